using NeuroStream.Pipeline;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Server.BoothMonitor;

/// <summary>The latest sorted spikes, so that choosing other units redraws their intervals at once.</summary>
internal sealed class UnitHistory(LivePipeline pipeline) : IDisposable
{
    private const int MaxSpikes = 1 << 18;

    private readonly SpikeSubscription _sorted = pipeline.Subscribe(new SpikeSubscription { OfUnit = _ => true });
    private readonly SpanList<(long Sample, int Unit)> _spikes = new();
    private NoiseModel? _learntIn;

    /// <summary>The oldest first.</summary>
    public ReadOnlySpan<(long Sample, int Unit)> Spikes => _spikes.Span;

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

        // Merging and dropping keep the noise model. After learning or loading, earlier spikes were sorted by other waveforms.
        if (pipeline.Units?.Noise is var noise && !ReferenceEquals(noise, _learntIn))
        {
            _learntIn = noise;
            _spikes.RemoveFirst(CountBefore(pipeline.Status().Sorting.FromSample));
        }

        if (_spikes.Count > MaxSpikes)
        {
            _spikes.RemoveFirst(_spikes.Count - (3 * MaxSpikes / 4));
        }
    }

    /// <summary>No unit has the number 0, so the search always ends between two spikes.</summary>
    public int CountBefore(long sample) => ~_spikes.Span.BinarySearch((sample, 0));

    public void Dispose() => _sorted.Dispose();
}
