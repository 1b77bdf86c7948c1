using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Referencing;

/// <summary>Writes the next hop of a group's denoised signal from its filtered one. Every channel is referenced, good or not.</summary>
internal interface IReference
{
    /// <returns>Null for the adaptive reference, which each version of the method makes for itself.</returns>
    static IReference? Plain<T>(ReferenceMethod method, GroupSignals<T> group, CommonSum<T> common)
        where T : unmanaged, ILanes<T> => method switch
        {
            ReferenceMethod.Adaptive => null,
            ReferenceMethod.Mean => new MeanReference<T>(group),
            ReferenceMethod.Median => new MedianReference<T>(group, common),
            _ => new NoReference<T>(group),
        };

    void Run();
}
