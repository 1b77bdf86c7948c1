using NeuroStream.Pipeline.Clocks;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

// Trials and notes from clients. They are refused as the controls are.
internal sealed partial class LivePipeline
{
    private const int MaxOpenTrials = 10_000;

    private volatile string? _ignoredClockNote;

    /// <summary>Marks a trial or an event. With a trial trigger, a trial without a sample describes a triggered one instead.</summary>
    /// <param name="kind">What it is.</param>
    /// <param name="name">A note's text, a line's name or a trial's label.</param>
    /// <param name="attributes">Such as level and type.</param>
    /// <param name="sample">Null for now.</param>
    /// <param name="attachTo">Which triggered trial is meant.</param>
    /// <returns>Its sample, or null if it waits for the next trigger or for the second clock, or reports a sync edge.</returns>
    public long? Mark(
        MarkerKind kind, string name, IReadOnlyDictionary<string, string>? attributes = null, long? sample = null, AttachTo attachTo = AttachTo.Nearest)
    {
        lock (_gate)
        {
            var parts = Running();
            long now = _broadcast.Now;
            var marker = MarkerLimits.Check(new(sample ?? now, kind, name), attributes, now, parts.Source.Info);
            if (kind == MarkerKind.Trial && parts.Denoiser.Outputs.OpenTrials >= MaxOpenTrials)
            {
                throw new PipelineStateException($"{MaxOpenTrials} trials are waiting for their windows, which is the limit; mark them nearer their time.");
            }

            if (parts.Acquisition.SecondClock is { } clock && LiveClock.IsFor(marker))
            {
                return sample is null && attachTo == AttachTo.Nearest
                    ? clock.Take(marker)
                    : throw new InputException($"{ClockPair.TimeKey} alone says where the marker belongs; leave out its sample and attach_to.");
            }

            if (marker.Attributes.ContainsKey(ClockPair.TimeKey))
            {
                _ignoredClockNote = $"Markers have come with {ClockPair.TimeKey}, which places nothing without --sync-ttl or --sync-channel.";
            }

            if (kind == MarkerKind.Trial && sample is null && parts.Acquisition.Trigger is { } trigger)
            {
                long? start = trigger.Describe(marker, attachTo);
                foreach (var due in trigger.TakeDue())
                {
                    parts.Acquisition.Deliver(due);
                }

                return start;
            }

            if (attachTo != AttachTo.Nearest)
            {
                throw new InputException("Only a trial without a sample can attach to a triggered one, and serve needs --trial-ttl or --trial-channel.");
            }

            if (marker.Sample >= now)
            {
                RequireRoomAhead();
            }

            parts.Acquisition.Deliver(marker);
            return marker.Sample;
        }
    }

    /// <summary>Completes once a marker that was sent for this sample is on disk, if its recording had already closed.</summary>
    public Task LateMarkersStored(long sample) => _broadcast.Markers.LateMarkersStored(sample);

    /// <summary>Ask before taking a marker whose sample has yet to come.</summary>
    public void RequireRoomAhead()
    {
        if (!_broadcast.Markers.HasRoomAhead)
        {
            throw new PipelineStateException(
                $"Markers that wait for their samples fill the limit of {MemoryBudget.EventBytes >> 20} MiB; send them nearer their time.");
        }
    }
}
