using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Version1;

/// <summary>
/// Removes what one reference cannot: further sources, such as a second muscle, each with its own pattern over the array.
/// While common noise is loud, it learns how concurrent samples covary within each patch of 16 channels, and subtracts from
/// each electrode what the others predict. Values are clipped first, so that a spike neither teaches nor spreads much.
/// </summary>
internal sealed class ResidualCanceller<T>
    where T : unmanaged, ILanes<T>
{
    private const int Size = VectorWidths.PatchChannels;
    private const float ClipSd = 5;

    /// <summary>In units of the quiet noise power. Patterns weaker than this are left alone.</summary>
    private const float Ridge = 2;

    private readonly GroupSignals<T> _group;
    private readonly int _hop;
    private readonly int _refitHops;
    private readonly float _decay;
    private readonly LaneArray<T> _covariances;
    private readonly LaneArray<T> _precisions;
    private readonly LaneArray<T> _diagonals;
    private readonly LaneArray<T> _clipped;
    private readonly LaneArray<T> _magnitudes = new(RowStrips);
    private int _hopsToRefit;

    public ResidualCanceller(GroupSignals<T> group)
    {
        int patches = (group.ChannelCount + Size - 1) / Size;
        _group = group;
        _hop = group.Timing.Hop;
        _refitHops = group.Timing.Hops(ReleasedTuning.RefitMs);
        _decay = group.Timing.Decay(ReleasedTuning.PatternMs);
        _covariances = new(patches * Size * RowStrips);
        _precisions = new(patches * Size * RowStrips);
        _diagonals = new(patches * RowStrips);
        _clipped = new(_hop * RowStrips);
    }

    private static int RowStrips => Size / T.Count;

    public void Run()
    {
        bool refits = --_hopsToRefit <= 0;
        _hopsToRefit = refits ? _refitHops : _hopsToRefit;
        for (int patch = 0; patch * Size < _group.ChannelCount; patch++)
        {
            int strips = Math.Min(RowStrips, _group.Denoised.Strips - (patch * RowStrips));
            Clip(patch, strips);
            Learn(patch);
            if (refits)
            {
                Invert(patch);
            }

            Subtract(patch, strips);
        }
    }

    // Scales the hop to noise SDs, and clips it at a level that rises with the patch's mean magnitude.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Clip(int patch, int strips)
    {
        var clipped = _clipped.Span;
        clipped.Clear();
        _magnitudes.Span.Clear();
        for (int part = 0; part < strips; part++)
        {
            int strip = (patch * RowStrips) + part;
            T toSd = _group.Noise.Denoised.Inverse[strip] * _group.Roster.Weights[strip], magnitude = default;
            var residual = _group.Denoised.Newest(strip);
            for (int n = 0; n < residual.Length; n++)
            {
                T scaled = residual[n] * toSd;
                clipped[(n * RowStrips) + part] = scaled;
                magnitude += T.Abs(scaled);
            }

            _magnitudes[part] = magnitude;
        }

        float total = 0, electrodes = 0;
        foreach (float magnitude in _magnitudes.Floats)
        {
            total += magnitude;
            electrodes += magnitude > 0 ? 1 : 0;
        }

        float levelSd = Gaussian.SdPerMeanMagnitude * total / (_hop * Math.Max(1, electrodes));
        T high = T.Of(Math.Min(1e4f, ClipSd * Math.Max(1, levelSd)));
        T low = default(T) - high;
        foreach (ref T value in clipped)
        {
            value = T.Max(low, T.Min(high, value));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Learn(int patch)
    {
        var covariance = _covariances.Span.Slice(patch * Size * RowStrips, Size * RowStrips);
        ReadOnlySpan<T> frames = _clipped.Span;
        ReadOnlySpan<float> values = _clipped.Floats;

        // Neighbouring frames say nearly the same, so every other one is enough.
        T decay = T.Of(_decay), weight = T.Of((1 - _decay) / ((_hop + 1) / 2));
        for (int part = 0; part < RowStrips; part++)
        {
            for (int row = 0; row < Size; row++)
            {
                T sum = T.Of(1e-12f);
                for (int n = 0; n < _hop; n += 2)
                {
                    sum = T.MulAdd(T.Of(values[(n * Size) + row]), frames[(n * RowStrips) + part], sum);
                }

                ref T entry = ref covariance[(row * RowStrips) + part];
                entry = T.MulAdd(decay, entry, weight * sum);
            }
        }
    }

    // Gauss-Jordan in place. The matrix is positive definite, so it needs no pivoting; the ridge grows with it to keep it so in float32.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Invert(int patch)
    {
        var rows = _precisions.Span.Slice(patch * Size * RowStrips, Size * RowStrips);
        var entries = _precisions.Floats.Slice(patch * Size * Size, Size * Size);
        _covariances.Span.Slice(patch * Size * RowStrips, rows.Length).CopyTo(rows);
        for (int k = 0; k < Size; k++)
        {
            entries[(k * Size) + k] += Ridge + (1e-3f * entries[(k * Size) + k]);
        }

        Span<float> factors = stackalloc float[Size];
        for (int k = 0; k < Size; k++)
        {
            for (int row = 0; row < Size; row++)
            {
                factors[row] = -entries[(row * Size) + k];
            }

            float perPivot = -1 / factors[k];
            for (int part = 0; part < RowStrips; part++)
            {
                // The pivot's column is replaced by the inverse's, with masks rather than writes to single lanes.
                T unit = Identity.Rows[(k * RowStrips) + part], others = T.Of(1) - unit;
                T pivot = T.MulAdd(rows[(k * RowStrips) + part], others, unit) * T.Of(perPivot);
                for (int row = 0; row < Size; row++)
                {
                    ref T entry = ref rows[(row * RowStrips) + part];
                    entry = T.MulAdd(T.Of(factors[row]), pivot, entry * others);
                }

                rows[(k * RowStrips) + part] = pivot;
            }
        }

        for (int k = 0; k < Size; k++)
        {
            _diagonals.Floats[(patch * Size) + k] = entries[(k * Size) + k];
            entries[(k * Size) + k] = 0;
        }
    }

    // With P the inverse covariance, the others predict electrode c as −Σ P[c, j] z[j] / P[c, c] over j ≠ c.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Subtract(int patch, int strips)
    {
        ReadOnlySpan<T> precision = _precisions.Span.Slice(patch * Size * RowStrips, Size * RowStrips);
        ReadOnlySpan<float> values = _clipped.Floats;
        for (int part = 0; part < strips; part++)
        {
            int strip = (patch * RowStrips) + part;
            T scale = _group.Noise.Denoised.SigmaUv[strip] * _group.Roster.Weights[strip] / _diagonals[strip];
            var residual = _group.Denoised.Newest(strip);
            for (int n = 0; n < residual.Length; n++)
            {
                var frame = values.Slice(n * Size, Size);
                T even = default, odd = default;
                for (int row = 0; row < Size; row += 2)
                {
                    even = T.MulAdd(T.Of(frame[row]), precision[(row * RowStrips) + part], even);
                    odd = T.MulAdd(T.Of(frame[row + 1]), precision[((row + 1) * RowStrips) + part], odd);
                }

                residual[n] = T.MulAdd(scale, even + odd, residual[n]);
            }
        }
    }

    private static class Identity
    {
        public static readonly LaneArray<T> Rows = Create();

        private static LaneArray<T> Create()
        {
            var rows = new LaneArray<T>(Size * RowStrips);
            for (int k = 0; k < Size; k++)
            {
                rows.Floats[(k * Size) + k] = 1;
            }

            return rows;
        }
    }
}
