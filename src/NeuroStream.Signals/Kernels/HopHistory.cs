using System.Numerics;
using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Kernels;

/// <summary>One value a hop for each channel, back to so many hops ago. Hops are named by their count from the first.</summary>
internal readonly struct HopHistory<T>
    where T : unmanaged, ILanes<T>
{
    private readonly LaneArray<T> _values;
    private readonly int _kept;

    public HopHistory(int channels, int mostHopsAgo)
    {
        // With a power of two, the count may wrap around.
        _kept = (int)BitOperations.RoundUpToPowerOf2((uint)mostHopsAgo + 1);
        _values = new(VectorWidths.Strips<T>(channels) * _kept);
    }

    public ref T this[int strip, int hop]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref _values[(strip * _kept) + (hop & (_kept - 1))];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float At(int channel, int hop) => Lane.Of(ref this[Lane.Strip<T>(channel), hop], channel);
}
