namespace NeuroStream.Signals.Kernels;

/// <summary>Four sections of a band-pass, with their state in registers. Each waits on its own last result, so it takes four to fill the processor.</summary>
internal interface IFourSections<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Their numbers, which are read as needed, since AVX2 has too few registers to hold them.</summary>
    static abstract LaneArray<T> WeightsOf(ReadOnlySpan<Resonator> sections);

    void Load(in LaneArray<T> weights, ReadOnlySpan<T> state);

    /// <summary>Takes the input's step, and gives the output.</summary>
    T Next(T step);

    void Store(Span<T> state);
}
