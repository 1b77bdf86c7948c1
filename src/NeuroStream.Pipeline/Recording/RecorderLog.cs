using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>Everything but samples and markers that waits for the disk. Any thread adds to one page while the recorder's thread writes the other.</summary>
internal sealed class RecorderLog(long firstSample)
{
    private const int TriggerLineBytes = 64;

    private readonly Lock _gate = new();
    private Page _filling = new();
    private Page _writing = new();
    private long _settledSample;
    private bool _isClosed;

    public void Add(DenoiserOutput output)
    {
        lock (_gate)
        {
            if (HasRoom(_filling.OutputBytes < MemoryBudget.SpikeLogBytes))
            {
                AddFromFirstSample(output);
                _settledSample = output.SettledSample;
            }
        }
    }

    /// <param name="item">A fault, a trial result, a unit's state or a denoiser action.</param>
    /// <param name="bytes">About how much memory it holds.</param>
    public void Add(object item, int bytes)
    {
        lock (_gate)
        {
            if (HasRoom(_filling.ItemBytes < MemoryBudget.EventBytes))
            {
                _filling.Items.Add((item, _filling.Spikes.Count, _settledSample));
                _filling.ItemBytes += bytes;
            }
        }
    }

    /// <summary>Adds a line to the log of triggers: the entry, or without one the decision, which allocates nothing.</summary>
    public void AddToTriggers(in Decision decision, SessionEntry? entry)
    {
        lock (_gate)
        {
            if (HasRoom(_filling.ItemBytes < MemoryBudget.EventBytes))
            {
                _filling.Triggers.Add((decision, entry));
                _filling.ItemBytes += TriggerLineBytes + ((entry as RulesEntry)?.State.Length ?? 0);
            }
        }
    }

    /// <summary>Ignores whatever comes later.</summary>
    public void Close()
    {
        lock (_gate)
        {
            _isClosed = true;
        }
    }

    /// <returns>False if something was lost for want of room.</returns>
    public bool WriteTo(SessionWriter writer)
    {
        long settledSample;
        lock (_gate)
        {
            _writing.Clear();
            (_filling, _writing) = (_writing, _filling);
            settledSample = _settledSample;
        }

        foreach (var (decision, entry) in _writing.Triggers.Span)
        {
            writer.WriteToTriggers(entry ?? DecisionEntry.Of(decision));
        }

        int written = 0;
        foreach (var (item, spikesBefore, settledBefore) in _writing.Items)
        {
            writer.WriteSpikes(_writing.Spikes.Span[written..spikesBefore], settledBefore);
            written = spikesBefore;
            Write(item, writer);
        }

        writer.WriteSpikes(_writing.Spikes.Span[written..], settledSample);
        writer.WriteHealth(_writing.Health.Span);
        writer.WriteUnusable(_writing.Unusable.Span);
        return !_writing.HasLost;
    }

    /// <summary>The denoiser runs a little behind, so its first outputs are about signal from before a recording that began mid-stream.</summary>
    private void AddFromFirstSample(DenoiserOutput output)
    {
        foreach (ref readonly var spike in output.Events)
        {
            if (spike.Sample >= firstSample)
            {
                _filling.Spikes.Add(spike);
            }
        }

        foreach (var change in output.HealthChanges)
        {
            _filling.Health.Add(change with { Sample = Math.Max(change.Sample, firstSample) });
        }

        foreach (var span in output.Unusable)
        {
            if (span.EndSample > firstSample)
            {
                _filling.Unusable.Add(span with { StartSample = Math.Max(span.StartSample, firstSample) });
            }
        }
    }

    private bool HasRoom(bool isUnderLimit)
    {
        _filling.HasLost |= !isUnderLimit;
        return isUnderLimit && !_isClosed;
    }

    private void Write(object item, SessionWriter writer)
    {
        switch (item)
        {
            case TrialResult result when result.Trial.Sample >= firstSample:
                writer.WriteTrialResult(new(
                    result.Trial.Sample, result.WindowStartSample, result.WindowEndSample, result.SpikeCounts, result.UsableS, result.IsContaminated,
                    result.IsComplete, result.ArtifactScore));
                break;
            case FaultEvent fault:
                writer.WriteFault(Math.Max(fault.Sample, firstSample), fault.IsActive ? fault.Fault.Message : $"Over: {fault.Fault.Message}");
                break;
            case UnitStateEvent changed:
                writer.WriteUnitState(Math.Max(changed.Sample, firstSample), changed.Unit, changed.State);
                break;
            case DenoiserAction action:
                writer.WriteDenoiserStep(action.Step, action.Sample, action.AppliesFromSample, action.Profile, action.IsWindowFitted, action.Units);
                break;
        }
    }

    private sealed class Page
    {
        public SpanList<SpikeEvent> Spikes { get; } = new();

        public SpanList<HealthChange> Health { get; } = new();

        public SpanList<UnusableSpan> Unusable { get; } = new();

        public SpanList<(Decision Decision, SessionEntry? Entry)> Triggers { get; } = new();

        public List<(object Item, int SpikesBefore, long SettledBefore)> Items { get; } = [];

        public long ItemBytes { get; set; }

        public bool HasLost { get; set; }

        public long OutputBytes => 40L * (Spikes.Count + Health.Count + Unusable.Count);

        public void Clear()
        {
            Spikes.Clear();
            Health.Clear();
            Unusable.Clear();
            Triggers.Clear();
            Items.Clear();
            ItemBytes = 0;
            HasLost = false;
        }
    }
}
