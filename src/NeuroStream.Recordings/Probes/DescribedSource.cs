using NeuroStream.Signals;

namespace NeuroStream.Recordings.Probes;

/// <summary>A source's own samples, under a description that says more of its channels.</summary>
internal sealed class DescribedSource(ISignalSource source, StreamInfo info) : ISignalSource
{
    public StreamInfo Info => info;

    public bool IsLive => source.IsLive;

    public bool Read(SignalBlock block, CancellationToken cancellation) => source.Read(block, cancellation);

    public void Dispose() => source.Dispose();
}
