using System.Collections.Concurrent;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>Turns the denoiser's outputs into what observers see: spikes first, then trial results, counts and events.</summary>
internal sealed class OutputStage
{
    private const int MaxWaitingMarkers = 100_000;

    private readonly StreamInfo _stream;
    private readonly Broadcast _broadcast;
    private readonly UnusableMerger _unusable;
    private readonly TrialTracker _trials;
    private readonly ConcurrentQueue<Marker> _newMarkers = new();
    private readonly DenoiserOutput _blank = new(0);
    private long _trialsAdded;

    public OutputStage(StreamInfo stream, TrialSettings trials, Broadcast broadcast)
    {
        _stream = stream;
        _broadcast = broadcast;
        _unusable = new(stream, broadcast.Publish);
        _trials = new(stream, trials, OnTrial);
        broadcast.Audience.Trials = _trials;
    }

    public long SettledSample { get; private set; }

    public long Spikes { get; private set; }

    public long Copies { get; private set; }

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
            _newMarkers.Enqueue(marker);
        }
        else if (_broadcast.Audience.HasObserversInStep)
        {
            _newMarkers.Enqueue(marker);
            if (_newMarkers.Count > MaxWaitingMarkers)
            {
                _broadcast.Audience.CloseObserversInStep(
                    new PipelineStateException($"More than {MaxWaitingMarkers} markers are waiting for the denoiser, which is the limit."));
            }
        }
    }

    /// <summary>Delivers the markers that wait for a block, without one.</summary>
    public void PublishMarkers()
    {
        while (_newMarkers.TryDequeue(out var marker))
        {
            _broadcast.Audience.OnMarker(marker);
        }
    }

    /// <summary>Trials marked so far keep the settings they were marked under.</summary>
    public void Use(TrialSettings settings)
    {
        PublishMarkers();
        _trials.Settings = settings;
    }

    /// <summary>Shows the trials and outputs to a survey from now on, or to none.</summary>
    public void Feed(TrialSurvey? survey) => _trials.Survey = survey;

    public void MoveOpenWindows() => _trials.MoveOpenWindows();

    /// <summary>Gives observers the block that is about to be denoised, with the markers that have come since the last.</summary>
    public void Publish(SignalBlock block)
    {
        while (_newMarkers.TryDequeue(out var marker))
        {
            block.Markers.Add(marker);
        }

        _broadcast.Audience.OnBlock(block);
    }

    public void Publish(DenoiserOutput output)
    {
        _broadcast.Audience.OnOutput(output);
        SettledSample = output.SettledSample;
        foreach (ref readonly var spike in output.Events)
        {
            Spikes += spike.Verdict == Verdict.Spike ? 1 : 0;
            Copies += spike.Verdict == Verdict.Copy ? 1 : 0;
            RejectedEvents += spike.Verdict is Verdict.Spike or Verdict.Copy ? 0 : 1;
        }

        foreach (var change in output.HealthChanges)
        {
            _broadcast.Publish(new HealthEvent(change));
        }

        _unusable.OnOutput(output);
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
        _broadcast.Audience.OnEnd();
    }

    private void OnTrial(TrialResult trial)
    {
        Trials++;
        _broadcast.Publish(trial);
    }
}
