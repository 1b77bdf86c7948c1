using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Referencing;

/// <summary>The newest hop summed across a group's electrodes, in an order that is the same at every vector width.</summary>
internal sealed class CommonSum<T>(int channels, int hopFrames)
    where T : unmanaged, ILanes<T>
{
    private readonly PatchFrames<T> _kept = new(channels, hopFrames);
    private readonly PatchFrames<T> _stacked = new(channels > VectorWidths.PatchChannels ? VectorWidths.PatchChannels : 0, hopFrames);
    private readonly float[] _totals = new float[hopFrames];

    /// <summary>Each frame's sum over <see cref="Kept"/>.</summary>
    public ReadOnlySpan<float> Totals => _totals;

    /// <summary>A mean beyond this is not believed to be noise.</summary>
    public float LimitUv { get; set; } = float.PositiveInfinity;

    /// <summary>What a strip puts into the sum, laid out as <see cref="PatchFrames{T}.Strip"/> says.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Kept(int strip) => _kept.Strip(strip);

    /// <returns>The sum of the totals' squares.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float Add()
    {
        if (_kept.Patches == 1)
        {
            return SumKernel.Fold<T>(_kept.Patch(0), _totals);
        }

        SumKernel.Stack(_kept, _stacked.Patch(0));
        return SumKernel.Fold<T>(_stacked.Patch(0), _totals);
    }
}
