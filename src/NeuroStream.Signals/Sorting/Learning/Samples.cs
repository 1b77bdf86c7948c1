namespace NeuroStream.Signals.Sorting;

internal static class Samples
{
    /// <summary>At most so many of the items, evenly spaced.</summary>
    public static T[] Evenly<T>(this IReadOnlyList<T> items, int most)
    {
        int count = Math.Min(most, items.Count);
        return [.. Enumerable.Range(0, count).Select(index => items[(int)((long)index * items.Count / count)])];
    }

    /// <summary>0 if there are none.</summary>
    public static float Median(this IEnumerable<float> values)
    {
        float[] sorted = [.. values];
        Array.Sort(sorted);
        return sorted.Length == 0 ? 0 : sorted[sorted.Length / 2];
    }

    /// <summary>The SD, by a measure that outliers hardly move.</summary>
    public static float Scatter(this IReadOnlyCollection<float> values)
    {
        float median = values.Median();
        return Gaussian.SdPerMedianMagnitude * values.Select(value => Math.Abs(value - median)).Median();
    }
}
