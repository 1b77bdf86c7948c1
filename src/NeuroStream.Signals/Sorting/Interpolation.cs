using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Sorting;

/// <summary>Reading a row between its samples.</summary>
internal static class Interpolation
{
    /// <summary>The samples either side that a value rests on.</summary>
    public const int Reach = 4;

    private const int Taps = 2 * Reach;
    private const int Steps = 64;

    private static readonly int[] s_starts = [.. Enumerable.Range(0, Taps)];
    private static readonly float[][] s_weights = [.. Enumerable.Range(0, Steps).Select(step => Lagrange((double)step / Steps))];

    /// <summary>Fills <paramref name="values"/> with the row from position <paramref name="from"/> on. The row is 0 beyond its ends.</summary>
    public static void Read(ReadOnlySpan<float> row, double from, Span<float> values)
    {
        int place = (int)Math.Round(from * Steps), step = place & (Steps - 1);
        int first = ((place - step) / Steps) - Reach + 1, count = values.Length + Taps - 1;
        if (first >= 0 && first + count <= row.Length)
        {
            RowKernel.Mix(values, row[first..], s_starts, s_weights[step]);
            return;
        }

        Span<float> padded = stackalloc float[count];
        int start = Math.Max(0, first), end = Math.Min(row.Length, first + count);
        if (end > start)
        {
            row[start..end].CopyTo(padded[(start - first)..]);
        }

        RowKernel.Mix(values, padded, s_starts, s_weights[step]);
    }

    /// <summary>Where the parabola through three values peaks, from -0.5 to 0.5 around the middle one.</summary>
    public static float Peak(float before, float at, float after)
    {
        float bend = (2 * at) - before - after;
        return bend > 0 ? Math.Clamp((after - before) / (2 * bend), -0.5f, 0.5f) : 0;
    }

    private static float[] Lagrange(double fraction) =>
    [
        .. s_starts.Select(tap => (float)s_starts.Where(other => other != tap)
            .Aggregate(1.0, (weight, other) => weight * (Reach - 1 + fraction - other) / (tap - other))),
    ];
}
