using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace NeuroStream.Signals.Kernels;

/// <summary>
/// Arithmetic along time, on rows of one channel each. It always works in eight lanes and never fuses a multiplication with an
/// addition, so every processor gives the same bits.
/// </summary>
internal static class RowKernel
{
    public const int Lanes = 8;

    public static int Padded(int count) => (count + Lanes - 1) / Lanes * Lanes;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float Dot(ReadOnlySpan<float> a, ReadOnlySpan<float> b)
    {
        ref float x = ref MemoryMarshal.GetReference(a), y = ref MemoryMarshal.GetReference(b[..a.Length]);
        var sums = Vector256<float>.Zero;
        int n = 0;
        for (; n + Lanes <= a.Length; n += Lanes)
        {
            sums += Load(ref x, n) * Load(ref y, n);
        }

        float sum = Total(sums);
        for (; n < a.Length; n++)
        {
            sum += a[n] * b[n];
        }

        return sum;
    }

    /// <summary>The sum of the products of packed rows, each of whole vectors, with the rows of a signal that begin at <paramref name="starts"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float Dot(ReadOnlySpan<float> rows, int frames, ReadOnlySpan<float> signal, ReadOnlySpan<int> starts)
    {
        Vector256<float> even = default, odd = default;
        for (int row = 0; row < starts.Length; row++)
        {
            ref float x = ref MemoryMarshal.GetReference(rows.Slice(row * frames, frames));
            ref float y = ref MemoryMarshal.GetReference(signal.Slice(starts[row], frames));
            int n = 0;
            for (; n + (2 * Lanes) <= frames; n += 2 * Lanes)
            {
                even += Load(ref x, n) * Load(ref y, n);
                odd += Load(ref x, n + Lanes) * Load(ref y, n + Lanes);
            }

            if (n + Lanes <= frames)
            {
                even += Load(ref x, n) * Load(ref y, n);
            }
        }

        return Total(even + odd);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(Span<float> sums, ReadOnlySpan<float> values, float scale)
    {
        ref float x = ref MemoryMarshal.GetReference(sums), y = ref MemoryMarshal.GetReference(values[..sums.Length]);
        int n = 0;
        for (; n + Lanes <= sums.Length; n += Lanes)
        {
            (Load(ref x, n) + (Load(ref y, n) * scale)).StoreUnsafe(ref x, (nuint)n);
        }

        for (; n < sums.Length; n++)
        {
            sums[n] += values[n] * scale;
        }
    }

    /// <summary>Writes the weighted sum of the rows of a signal that begin at <paramref name="starts"/>. With starts in a run, that is a filter.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Mix(Span<float> sums, ReadOnlySpan<float> signal, ReadOnlySpan<int> starts, ReadOnlySpan<float> weights)
    {
        int last = signal.Length - sums.Length;
        foreach (int start in starts)
        {
            if (start < 0 || start > last)
            {
                throw new ArgumentOutOfRangeException(nameof(starts));
            }
        }

        ref float x = ref MemoryMarshal.GetReference(signal), to = ref MemoryMarshal.GetReference(sums);
        weights = weights[..starts.Length];
        int n = 0;
        for (; n + (4 * Lanes) <= sums.Length; n += 4 * Lanes)
        {
            Vector256<float> a = default, b = default, c = default, d = default;
            for (int row = 0; row < starts.Length; row++)
            {
                ref float from = ref Unsafe.Add(ref x, starts[row] + n);
                var weight = Vector256.Create(weights[row]);
                a += Load(ref from, 0) * weight;
                b += Load(ref from, Lanes) * weight;
                c += Load(ref from, 2 * Lanes) * weight;
                d += Load(ref from, 3 * Lanes) * weight;
            }

            a.StoreUnsafe(ref to, (nuint)n);
            b.StoreUnsafe(ref to, (nuint)(n + Lanes));
            c.StoreUnsafe(ref to, (nuint)(n + (2 * Lanes)));
            d.StoreUnsafe(ref to, (nuint)(n + (3 * Lanes)));
        }

        // The last vector overlaps the one before it.
        for (; n < sums.Length && sums.Length >= Lanes; n += Lanes)
        {
            int at = Math.Min(n, sums.Length - Lanes);
            var sum = Vector256<float>.Zero;
            for (int row = 0; row < starts.Length; row++)
            {
                sum += Load(ref x, starts[row] + at) * weights[row];
            }

            sum.StoreUnsafe(ref to, (nuint)at);
        }

        for (; n < sums.Length; n++)
        {
            sums[n] = 0;
            for (int row = 0; row < starts.Length; row++)
            {
                sums[n] += signal[starts[row] + n] * weights[row];
            }
        }
    }

    /// <summary>Scales a row to a length of 1, unless it has none, and returns the length that it had.</summary>
    public static float Normalise(Span<float> values)
    {
        float length = MathF.Sqrt(Dot(values, values));
        foreach (ref float value in values)
        {
            value = length > 0 ? value / length : 0;
        }

        return length;
    }

    /// <summary>The first index of the largest value, or -1 if none passes the floor. Where it lies cannot be foreseen, so few branches ask.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Largest(ReadOnlySpan<float> values, float floor)
    {
        ref float x = ref MemoryMarshal.GetReference(values);
        var lanes = Vector256.Create(floor);

        // The last vector overlaps the one before it.
        for (int n = 0; n < values.Length && values.Length >= Lanes; n += Lanes)
        {
            lanes = Vector256.MaxNative(Load(ref x, Math.Min(n, values.Length - Lanes)), lanes);
        }

        float largest = FixedWidth.Largest(Vector128.MaxNative(lanes.GetLower(), lanes.GetUpper()));
        for (int n = 0; n < values.Length && values.Length < Lanes; n++)
        {
            largest = float.MaxNative(values[n], largest);
        }

        return largest > floor ? MemoryMarshal.Cast<float, int>(values).IndexOf(BitConverter.SingleToInt32Bits(largest)) : -1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Load(ref float first, int offset) => Vector256.LoadUnsafe(ref first, (nuint)offset);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Total(Vector256<float> lanes)
    {
        var half = lanes.GetLower() + lanes.GetUpper();
        return (half[0] + half[1]) + (half[2] + half[3]);
    }
}
