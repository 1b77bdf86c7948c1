using NeuroStream.Signals;

namespace NeuroStream.Recordings.Probes;

/// <summary>A source's own samples, under a description that says more of its channels.</summary>
internal sealed class DescribedSource(ISignalSource source, StreamInfo info) : ISignalSource, IReceivingSource
{
    public StreamInfo Info => info;

    public bool IsLive => source.IsLive;

    public long ReceivedSample => (source as IReceivingSource)?.ReceivedSample ?? 0;

    public bool Read(SignalBlock block, CancellationToken cancellation) => source.Read(block, cancellation);

    public void Dispose() => source.Dispose();
}
