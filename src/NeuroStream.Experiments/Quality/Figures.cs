namespace NeuroStream.Experiments.Quality;

internal static class Figures
{
    /// <summary>Five significant digits, which keeps a summary readable.</summary>
    public static double Round(double value) =>
        double.IsNormal(value) ? Math.Round(value, Math.Clamp(4 - (int)Math.Floor(Math.Log10(Math.Abs(value))), 0, 15)) : value;

    /// <summary>Every channel, or as many as a figure has room for, spread evenly.</summary>
    public static int[] SpreadChannels(int channelCount, int most) =>
        [.. Enumerable.Range(0, Math.Min(most, channelCount)).Select(index => index * channelCount / Math.Min(most, channelCount))];
}
