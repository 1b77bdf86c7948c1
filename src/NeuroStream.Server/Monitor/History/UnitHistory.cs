using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Server.BoothMonitor;

/// <summary>The latest sorted spikes, so that choosing other units redraws their intervals at once.</summary>
internal sealed class UnitHistory(LivePipeline pipeline) : IDisposable
{
    private const int MaxSpikes = 1 << 18;

    private readonly SpikeSubscription _sorted = pipeline.Subscribe(new SpikeSubscription { OfUnit = _ => true });
    private readonly SpanList<(long Sample, int Unit)> _spikes = new();

    public long EndSample { get; private set; }

    public void CatchUp()
    {
        if (_sorted.TryRead(out var batch))
        {
            EndSample = batch.SettledSample;
            foreach (ref readonly var spike in batch.Events)
            {
                _spikes.Add((spike.Sample, spike.Unit!.Value));
            }
        }

        if (_spikes.Count > MaxSpikes)
        {
            _spikes.RemoveFirst(_spikes.Count - (3 * MaxSpikes / 4));
        }
    }

    /// <summary>The oldest first.</summary>
    public ReadOnlySpan<(long Sample, int Unit)> From(long sample) => _spikes.Span[_spikes.CountBefore(sample, static spike => spike.Sample)..];

    public void Dispose() => _sorted.Dispose();
}
