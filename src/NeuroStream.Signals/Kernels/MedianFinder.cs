using System.Numerics;
using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Kernels;

/// <summary>
/// The exact median across channels, without a sort. Counting the values below a guess says how far off it is, so only the few
/// around the corrected guess need ranking. A poor guess costs time, and never changes the result.
/// </summary>
internal sealed class MedianFinder<T>(int channels)
    where T : unmanaged, ILanes<T>
{
    /// <summary>The window reaches about this many ranks either side.</summary>
    private const float WindowRanks = 5;

    /// <summary>Up to this many, ranking by comparing all pairs beats sorting.</summary>
    private const int FewValues = 48;

    private readonly LaneArray<T> _near = LaneArray<T>.ForChannels(channels);

    /// <summary>The distance between neighbouring ranks around recent medians.</summary>
    private float _spacing = 1;

    /// <param name="values">Finite, or positive infinity for a lane that does not count.</param>
    /// <param name="count">How many count.</param>
    /// <param name="guess">Such as their mean.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float Find(LaneArray<T> values, int count, float guess)
    {
        int lower = (count - 1) / 2, upper = count / 2;
        if (channels <= FewValues)
        {
            return Middle(values, channels, lower, upper);
        }

        float reach = WindowRanks * _spacing;
        for (int tries = 0; float.IsFinite(reach); tries++)
        {
            int off = upper - CountBelow(values.Span, guess);
            guess += off * _spacing;
            if (Math.Abs(off) > 4 * WindowRanks && tries < 4)
            {
                continue;
            }

            var (below, near) = Gather(values, guess - reach, guess + reach);
            if (below <= lower && upper < below + near)
            {
                _spacing = Math.Max(1e-9f, _spacing + (0.125f * ((2 * reach / near) - _spacing)));
                return Middle(_near, near, lower - below, upper - below);
            }

            reach = tries < 8 ? 3 * reach : float.PositiveInfinity;
        }

        float median = Middle(_near, Gather(values, float.NegativeInfinity, float.PositiveInfinity).Near, lower, upper);
        _spacing = count > FewValues ? Math.Max(1e-9f, (_near.Floats[upper + 8] - _near.Floats[upper - 8]) / 16) : 1;
        return median;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int CountBelow(ReadOnlySpan<T> values, float limit)
    {
        int below = 0;
        foreach (ref readonly T strip in values)
        {
            below += BitOperations.PopCount(T.LessBits(strip, T.Of(limit)));
        }

        return below;
    }

    /// <summary>Counts the values below a window, and copies out those in it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Below, int Near) Gather(LaneArray<T> values, float from, float to)
    {
        Span<float> floats = values.Floats, near = _near.Floats;
        ReadOnlySpan<T> strips = values.Span;
        int below = 0, count = 0;
        for (int strip = 0; strip < strips.Length;)
        {
            // One word of bits for several strips makes for fewer branches that cannot be foreseen.
            ulong inside = 0;
            int first = strip * T.Count;
            for (int shift = 0; shift < 64 && strip < strips.Length; shift += T.Count, strip++)
            {
                uint under = T.LessBits(strips[strip], T.Of(from));
                below += BitOperations.PopCount(under);
                inside |= (ulong)(T.LessBits(strips[strip], T.Of(to)) & ~under) << shift;
            }

            for (; inside != 0; inside &= inside - 1)
            {
                near[count++] = floats[first + BitOperations.TrailingZeroCount(inside)];
            }
        }

        return (below, count);
    }

    /// <summary>The mean of two ranks among the first values. More than a few are left sorted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float Middle(LaneArray<T> values, int count, int lower, int upper)
    {
        var near = values.Floats[..count];
        if (count > FewValues)
        {
            near.Sort();
            return (near[lower] + near[upper]) / 2;
        }

        // A value holds a rank if not too many lie on either side of it.
        float low = 0, high = 0;
        for (int first = 0; first < count; first += T.Count)
        {
            T strip = values[first / T.Count], below = default, above = default;
            foreach (float value in near)
            {
                below = T.TallyIfLess(below, T.Of(value), strip);
                above = T.TallyIfLess(above, strip, T.Of(value));
            }

            below = T.Counted(below);
            above = T.Counted(above);
            int atLower = first + BitOperations.TrailingZeroCount((ulong)(T.LessBits(below, T.Of(lower + 1)) & T.LessBits(above, T.Of(count - lower))));
            int atUpper = first + BitOperations.TrailingZeroCount((ulong)(T.LessBits(below, T.Of(upper + 1)) & T.LessBits(above, T.Of(count - upper))));
            low = atLower < count ? near[atLower] : low;
            high = atUpper < count ? near[atUpper] : high;
        }

        return (low + high) / 2;
    }
}
