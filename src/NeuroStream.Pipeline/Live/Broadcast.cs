namespace NeuroStream.Pipeline;

/// <summary>What a device's adapter last said of its link, and when, by <see cref="System.Diagnostics.Stopwatch"/>.</summary>
internal sealed record SourceNote(string Text, long SaidAt);

/// <summary>Where every part of a running pipeline says what happened. Any thread may call it, and it never waits.</summary>
internal sealed class Broadcast
{
    private long _now;
    private volatile Recorder? _recorder;
    private volatile SourceNote? _sourceNote;

    /// <param name="clientBytes">What all subscriptions together may hold.</param>
    public Broadcast(long clientBytes)
    {
        Audience = Audience.ForService(clientBytes);
        Faults = new((fault, isActive) => Publish(new FaultEvent(Now, fault, isActive)));
        Markers = new(() => Now);
    }

    public Audience Audience { get; }

    public MarkerRouter Markers { get; }

    public FaultBoard Faults { get; }

    /// <summary>The sample after the last one acquired.</summary>
    public long Now
    {
        get => Volatile.Read(ref _now);
        set => Volatile.Write(ref _now, value);
    }

    /// <summary>The open recording, which logs the faults, states of units and trial results that are published.</summary>
    public Recorder? Recorder
    {
        get => _recorder;
        set => _recorder = value;
    }

    /// <summary>Set before the run, if at all.</summary>
    public Rules.ClosedLoop? Loop { get; set; }

    /// <summary>Set when the source is open.</summary>
    public SampleClock? Clock { get; set; }

    public SourceNote? SourceNote
    {
        get => _sourceNote;
        set => _sourceNote = value;
    }

    public void Publish(PipelineEvent happened)
    {
        Loop?.OnEvent(happened);
        if (happened is MarkerEvent marked)
        {
            Markers.Add(marked.Marker);
        }
        else if (happened is FaultEvent fault)
        {
            Recorder?.Add(fault);
        }
        else if (happened is UnitStateEvent changed)
        {
            Recorder?.Add(changed);
        }

        Audience.Announce(happened);
    }

    public void Publish(TrialResult trial)
    {
        Recorder?.Add(trial);
        Audience.OnTrial(trial);
    }
}
