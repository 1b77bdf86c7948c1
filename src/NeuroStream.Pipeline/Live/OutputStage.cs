using System.Collections.Concurrent;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>Turns the denoiser's outputs into what clients see: spikes first, then events, trial results and counts.</summary>
internal sealed class OutputStage
{
    private readonly StreamInfo _stream;
    private readonly Broadcast _broadcast;
    private readonly UnusableMerger _unusable;
    private readonly TrialTracker _trials;
    private readonly ConcurrentQueue<Marker> _newTrials = new();
    private readonly DenoiserOutput _blank = new(0);
    private long _trialsAdded;

    public OutputStage(StreamInfo stream, TrialSettings trials, Broadcast broadcast)
    {
        (_stream, _broadcast) = (stream, broadcast);
        _unusable = new(stream, broadcast.Publish);
        _trials = new(stream, trials, OnTrial);
    }

    public long SettledSample { get; private set; }

    public long Spikes { get; private set; }

    public long RejectedEvents { get; private set; }

    public long Trials { get; private set; }

    /// <summary>Trials that were marked and have no result yet.</summary>
    public long OpenTrials => Interlocked.Read(ref _trialsAdded) - Trials;

    /// <summary>Any thread may call it.</summary>
    public void Add(Marker marker)
    {
        if (marker.Kind == MarkerKind.Trial)
        {
            Interlocked.Increment(ref _trialsAdded);
            _newTrials.Enqueue(marker);
        }
    }

    /// <summary>Trials marked so far keep the settings they were marked under.</summary>
    public void Use(TrialSettings settings)
    {
        TakeNewTrials();
        _trials.Settings = settings;
    }

    public void Publish(DenoiserOutput output)
    {
        _broadcast.Subscribers.OnOutput(output);
        SettledSample = output.SettledSample;
        foreach (ref readonly var spike in output.Events)
        {
            Spikes += spike.Verdict == Verdict.Spike ? 1 : 0;
            RejectedEvents += spike.Verdict == Verdict.Spike ? 0 : 1;
        }

        foreach (var change in output.HealthChanges)
        {
            _broadcast.Publish(new HealthEvent(change));
        }

        _unusable.OnOutput(output);
        TakeNewTrials();
        _trials.OnOutput(output);
    }

    /// <summary>Stands in for a broken denoiser, so that rates and trials know that this time was unusable.</summary>
    public void PublishBlank(long endSample)
    {
        if (endSample <= SettledSample)
        {
            return;
        }

        _blank.SettledSample = SettledSample;
        _blank.Clear();
        _blank.SettledSample = endSample;
        for (int channel = 0; channel < _stream.ChannelCount; channel++)
        {
            _blank.UnusableList.Add(new(SettledSample, endSample, channel, UnusableCause.Gap));
        }

        Publish(_blank);
    }

    public void Finish()
    {
        _unusable.OnEnd();
        TakeNewTrials();
        _trials.OnEnd();
        _broadcast.Subscribers.OnEnd();
    }

    private void TakeNewTrials()
    {
        while (_newTrials.TryDequeue(out var trial))
        {
            _trials.Add(trial);
        }
    }

    private void OnTrial(TrialResult trial)
    {
        Trials++;
        _broadcast.Publish(trial);
    }
}
