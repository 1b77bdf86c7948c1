using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Referencing;

internal sealed class NoReference<T>(GroupSignals<T> group) : IReference
    where T : unmanaged, ILanes<T>
{
    public void Run()
    {
        for (int strip = 0; strip < group.Filtered.Strips; strip++)
        {
            group.Filtered.Newest(strip).CopyTo(group.Denoised.Newest(strip));
        }
    }
}
