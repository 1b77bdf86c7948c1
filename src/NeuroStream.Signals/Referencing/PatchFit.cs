using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Referencing;

/// <summary>
/// A ridge regression of each channel of a patch on the patch's witnesses. Each lane solves its own, with its own ridge for each
/// witness, by conjugate gradients. Matrices have a row for each witness.
/// </summary>
internal sealed class PatchFit<T>(GroupSignals<T> group, Witnesses<T> witnesses, PatchFrames<T> frames, PatchFit<T>.Workspace work)
    where T : unmanaged, ILanes<T>
{
    private const int Size = VectorWidths.PatchChannels;

    /// <summary>Keeps decaying sums out of the denormal range and divisors above 0.</summary>
    private const float Tiny = 1e-12f;

    /// <summary>Of a witness's own power. It keeps the equations solvable in float32 however loud the noise.</summary>
    private const float LeastRidge = 1e-3f;

    private readonly int _rows = witnesses.Channels.Length;
    private readonly int[] _starts = [.. witnesses.Channels.Select(frames.StartOf)];
    private readonly int _firstStrip = witnesses.Patch * Parts;
    private readonly int _parts = Math.Min(Parts, group.Denoised.Strips - (witnesses.Patch * Parts));
    private readonly LaneArray<T> _amongWitnesses = new(Size * Parts);
    private readonly LaneArray<T> _withOtherWitnesses = new(witnesses.AreThePatch ? 0 : Size * Parts);
    private readonly LaneArray<T> _weights = new(Size * Parts);

    /// <summary>What the sums would be for a signal of 1. It grows to 1 as their memory fills.</summary>
    private float _filled;

    /// <summary>Whether any channel is worth predicting.</summary>
    public bool IsUseful { get; private set; }

    private static int Parts => Size / T.Count;

    private LaneArray<T> WithWitnesses => witnesses.AreThePatch ? _amongWitnesses : _withOtherWitnesses;

    /// <summary>Takes in every few frames of a hop, since neighbouring frames say nearly the same.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Learn(int stride, float decay)
    {
        var patch = frames.Patch(witnesses.Patch);
        _filled = (decay * _filled) + (1 - decay);
        if (witnesses.AreThePatch)
        {
            AddProducts(_amongWitnesses, patch, patch, stride, decay);
            return;
        }

        var gathered = work.Gathered(frames.Frames);
        for (int row = 0; row < _rows; row++)
        {
            var values = frames.Floats[_starts[row]..];
            for (int n = 0; n < frames.Frames; n += stride)
            {
                gathered.Floats[(n * Size) + row] = values[n * Size];
            }
        }

        AddProducts(_amongWitnesses, gathered.Span, gathered.Span, stride, decay);
        AddProducts(_withOtherWitnesses, gathered.Span, patch, stride, decay);
    }

    /// <param name="ridge">As a multiple of each witness's noise power. Patterns weaker than this are left alone.</param>
    /// <param name="leastBenefit">A channel is left alone unless the fit removes this share of its noise power.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(float ridge, float leastBenefit)
    {
        IsUseful = false;
        for (int part = 0; part < _parts; part++)
        {
            SetRidges(part, ridge);
            Descend(part);
            T benefit = default;
            for (int row = 0; row < _rows; row++)
            {
                benefit = T.MulAdd(work.Solution[row], WithWitnesses[(row * Parts) + part], benefit);
            }

            T sigma = group.Noise.Denoised.SigmaUv[_firstStrip + part];
            T least = T.MulAdd(sigma * sigma, T.Of(leastBenefit * _filled), T.Of(1e3f * Tiny));
            IsUseful |= T.LessBits(least, benefit) != 0;
            for (int row = 0; row < _rows; row++)
            {
                _weights[(part * Size) + row] = T.IfLess(least, benefit, work.Solution[row], default);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Subtract()
    {
        for (int part = 0; part < _parts && IsUseful; part++)
        {
            var weights = _weights.Span.Slice(part * Size, _rows);
            PatchKernel.Subtract(weights, frames.Floats, _starts, group.Denoised.Newest(_firstStrip + part));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddProducts(LaneArray<T> matrix, ReadOnlySpan<T> ofWitnesses, ReadOnlySpan<T> columns, int stride, float decay)
    {
        var values = System.Runtime.InteropServices.MemoryMarshal.Cast<T, float>(ofWitnesses);
        float weight = (1 - decay) / ((frames.Frames + stride - 1) / stride);
        for (int part = 0; part < Parts; part++)
        {
            PatchKernel.AddProducts(matrix.Span[part..], values, columns[part..], (frames.Frames, stride), decay, weight);
        }
    }

    // A witness that must not be used gets a step of 0, so its weight stays 0.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetRidges(int part, float ridge)
    {
        T never = T.Of(float.PositiveInfinity);
        for (int row = 0; row < _rows; row++)
        {
            float sigmaUv = group.Noise.Denoised.SigmaUv.Floats[witnesses.Channels[row]];
            float power = _amongWitnesses.Floats[(row * Size) + row];
            T reluctance = witnesses.Reluctance[(row * Parts) + part];
            T added = T.MulAdd(T.Of(sigmaUv * sigmaUv * _filled), T.Of(ridge) + reluctance, T.Of((LeastRidge * power) + Tiny));
            work.Ridges[row] = T.IfLess(reluctance, never, added, default);
            work.Steps[row] = sigmaUv > 0 ? T.IfLess(reluctance, never, T.Of(1) / added, default) : default;
        }
    }

    // Scaled by the ridges, the matrix is the identity plus a few sources, and each step finds about one of them.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Descend(int part)
    {
        Span<T> solution = work.Solution.Span[.._rows], residual = work.Residual.Span[.._rows];
        Span<T> direction = work.Direction.Span[.._rows], product = work.Product.Span[.._rows], steps = work.Steps.Span[.._rows];
        T size = default;
        for (int row = 0; row < solution.Length; row++)
        {
            solution[row] = default;
            residual[row] = WithWitnesses[(row * Parts) + part];
            direction[row] = residual[row] * steps[row];
            size = T.MulAdd(residual[row], direction[row], size);
        }

        for (int round = 0; round < Tuning.Local.Sources; round++)
        {
            T length = size / (Multiply(direction, product) + T.Of(Tiny));
            T nextSize = default;
            for (int row = 0; row < solution.Length; row++)
            {
                solution[row] = T.MulAdd(length, direction[row], solution[row]);
                residual[row] -= length * product[row];
                nextSize = T.MulAdd(residual[row] * steps[row], residual[row], nextSize);
            }

            T kept = nextSize / (size + T.Of(Tiny));
            for (int row = 0; row < solution.Length; row++)
            {
                direction[row] = T.MulAdd(kept, direction[row], residual[row] * steps[row]);
            }

            size = nextSize;
        }
    }

    /// <returns>The direction's dot product with the result.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private T Multiply(ReadOnlySpan<T> direction, Span<T> product)
    {
        T dot = default;
        for (int row = 0; row < product.Length; row++)
        {
            T weighed = LaneStatistics.Weigh(direction, _amongWitnesses.Floats.Slice(row * Size, direction.Length));
            T sum = T.MulAdd(work.Ridges[row], direction[row], weighed);
            product[row] = sum;
            dot = T.MulAdd(direction[row], sum, dot);
        }

        return dot;
    }

    /// <summary>Scratch memory that a group's fits share.</summary>
    internal sealed class Workspace
    {
        private LaneArray<T>? _gathered;

        public LaneArray<T> Ridges { get; } = new(Size);

        public LaneArray<T> Steps { get; } = new(Size);

        public LaneArray<T> Solution { get; } = new(Size);

        public LaneArray<T> Residual { get; } = new(Size);

        public LaneArray<T> Direction { get; } = new(Size);

        public LaneArray<T> Product { get; } = new(Size);

        public LaneArray<T> Gathered(int frames) => _gathered ??= new(frames * Parts);
    }
}
