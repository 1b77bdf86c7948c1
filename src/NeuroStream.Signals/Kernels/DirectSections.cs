using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Kernels;

/// <summary>
/// Four sections in direct form, y[n] = x[n] − x[n−2] − a₁y[n−1] − a₂y[n−2]. That is quicker than <see cref="StepSections{T}"/>,
/// but in float32 it is precise only while no pole is close to the unit circle.
/// </summary>
internal unsafe struct DirectSections<T> : IFourSections<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>It keeps rounding errors under 5e-4 of the signal. A corner at 1/200 of the sample rate comes so close.</summary>
    private const float LeastMargin = 1e-3f;

    private const int StateLength = 9;

    private T* _weights;

    /// <summary>The input's last step, and each section's last two outputs.</summary>
    private T _step, _a1, _a2, _b1, _b2, _c1, _c2, _d1, _d2;

    // The denominator at 0 Hz and at half the sample rate, and how far the poles lie inside the circle.
    public static bool IsPreciseFor(Resonator section) =>
        -section.Spring >= LeastMargin
        && 2 + (2 * section.Inertia) - section.Spring >= LeastMargin
        && 1 + section.Spring - section.Inertia >= 10 * LeastMargin;

    public static LaneArray<T> WeightsOf(ReadOnlySpan<Resonator> sections)
    {
        var weights = new LaneArray<T>(9);
        for (int section = 0; section < 4; section++)
        {
            weights[2 * section] = T.Of(1 + sections[section].Inertia);
            weights[(2 * section) + 1] = T.Of(sections[section].Spring - sections[section].Inertia);
        }

        // Each section but the first takes its input upside down.
        weights[8] = T.Of(-sections[0].Gain * sections[1].Gain * sections[2].Gain * sections[3].Gain);
        return weights;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Load(in LaneArray<T> weights, ReadOnlySpan<T> state)
    {
        state = state[..StateLength];
        _weights = (T*)Unsafe.AsPointer(ref weights[0]);
        _step = state[0];
        _a1 = state[1];
        _a2 = state[2];
        _b1 = state[3];
        _b2 = state[4];
        _c1 = state[5];
        _c2 = state[6];
        _d1 = state[7];
        _d2 = state[8];
    }

    // What is known early is added first, so that a frame passes through quickly.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Next(T step)
    {
        T d = T.MulAdd(_weights[7], _d2, _c2);
        T c = T.MulAdd(_weights[5], _c2, _b2);
        T b = T.MulAdd(_weights[3], _b2, _a2);
        T a = T.MulAdd(_weights[1], _a2, _step);
        _a2 = _a1;
        _b2 = _b1;
        _c2 = _c1;
        _d2 = _d1;
        _step = _weights[8] * step;
        _a1 = T.MulAdd(_weights[0], _a1, a + _step);
        _b1 = T.MulAdd(_weights[2], _b1, b - _a1);
        _c1 = T.MulAdd(_weights[4], _c1, c - _b1);
        _d1 = T.MulAdd(_weights[6], _d1, d - _c1);
        return _d1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Store(Span<T> state)
    {
        state = state[..StateLength];
        state[0] = _step;
        state[1] = ResonatorKernel.Flush(_a1);
        state[2] = ResonatorKernel.Flush(_a2);
        state[3] = ResonatorKernel.Flush(_b1);
        state[4] = ResonatorKernel.Flush(_b2);
        state[5] = ResonatorKernel.Flush(_c1);
        state[6] = ResonatorKernel.Flush(_c2);
        state[7] = ResonatorKernel.Flush(_d1);
        state[8] = ResonatorKernel.Flush(_d2);
    }
}
