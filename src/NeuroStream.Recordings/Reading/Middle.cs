namespace NeuroStream.Recordings;

internal static class Middle
{
    /// <summary>The median, or of an even number of values the upper of the middle two. NaN if there are none.</summary>
    public static double Of(IEnumerable<double> values)
    {
        List<double> ordered = [.. values];
        ordered.Sort();
        return ordered.Count > 0 ? ordered[ordered.Count / 2] : double.NaN;
    }
}
