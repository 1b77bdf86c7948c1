using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>Says how many more frames of a replay have been read.</summary>
internal sealed class FrameCounter(Action<int> onFrames) : IStreamObserver
{
    public void OnRaw(SignalBlock block) => onFrames(block.FrameCount);
}
