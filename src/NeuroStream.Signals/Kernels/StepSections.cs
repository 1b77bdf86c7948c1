using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Kernels;

/// <summary>Four sections in the form of <see cref="Resonator"/>, which is precise at any corner.</summary>
internal unsafe struct StepSections<T> : IFourSections<T>
    where T : unmanaged, ILanes<T>
{
    private T* _weights;
    private T _d0, _d1, _d2, _d3, _d4, _y1, _y2, _y3, _y4;

    /// <summary>The output's last step.</summary>
    public readonly T LastStep
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _weights[8] * _d4;
    }

    public static LaneArray<T> WeightsOf(ReadOnlySpan<Resonator> sections)
    {
        var weights = new LaneArray<T>(9);
        for (int section = 0; section < 4; section++)
        {
            weights[2 * section] = T.Of(sections[section].Inertia);
            weights[(2 * section) + 1] = T.Of(sections[section].Spring);
        }

        weights[8] = T.Of(sections[0].Gain * sections[1].Gain * sections[2].Gain * sections[3].Gain);
        return weights;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Load(in LaneArray<T> weights, ReadOnlySpan<T> state)
    {
        state = state[..(4 * ResonatorKernel.StateLength)];
        _weights = (T*)Unsafe.AsPointer(ref weights[0]);
        _d0 = state[0];
        _d1 = state[1];
        _y1 = state[2];
        _d2 = state[4];
        _y2 = state[5];
        _d3 = state[7];
        _y3 = state[8];
        _d4 = state[10];
        _y4 = state[11];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Next(T step)
    {
        T e1 = T.MulAdd(_weights[0], _d1, T.MulAdd(_weights[1], _y1, _d0)) + step;
        _y1 += _d1;
        T e2 = T.MulAdd(_weights[2], _d2, T.MulAdd(_weights[3], _y2, _d1)) + e1;
        _y2 += _d2;
        T e3 = T.MulAdd(_weights[4], _d3, T.MulAdd(_weights[5], _y3, _d2)) + e2;
        _y3 += _d3;
        T e4 = T.MulAdd(_weights[6], _d4, T.MulAdd(_weights[7], _y4, _d3)) + e3;
        _y4 += _d4;
        _d0 = step;
        _d1 = e1;
        _d2 = e2;
        _d3 = e3;
        _d4 = e4;
        return _weights[8] * (_y4 + e4);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Store(Span<T> state)
    {
        state = state[..(4 * ResonatorKernel.StateLength)];
        state[0] = _d0;
        state[1] = ResonatorKernel.Flush(_d1);
        state[2] = ResonatorKernel.Flush(_y1);
        state[4] = ResonatorKernel.Flush(_d2);
        state[5] = ResonatorKernel.Flush(_y2);
        state[7] = ResonatorKernel.Flush(_d3);
        state[8] = ResonatorKernel.Flush(_y3);
        state[10] = ResonatorKernel.Flush(_d4);
        state[11] = ResonatorKernel.Flush(_y4);
    }
}
