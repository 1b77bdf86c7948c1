using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>Gives each trial's rates and artifact score as soon as its window has settled, live and in replay alike.</summary>
internal sealed class TrialTracker(StreamInfo stream, TrialSettings settings, Action<TrialResult> onResult) : IStreamObserver
{
    /// <summary>How long after its start a trial may be marked and still be seen whole.</summary>
    public const double LateS = 10;

    private readonly OutputHistory _history = new(stream.ChannelCount);
    private readonly PriorityQueue<OpenTrial, (long End, long Index)> _open = new();
    private long _added;
    private long _longestWindow;
    private long _nextTrim;

    /// <summary>Applies to trials added from now on.</summary>
    public TrialSettings Settings { get; set; } = settings;

    /// <summary>Gives trials windows of their own, in place of <see cref="Settings"/>.</summary>
    public Func<Marker, TrialSettings>? SettingsOf { get; init; }

    /// <summary>Is shown the same trials and outputs.</summary>
    public TrialSurvey? Survey { get; set; }

    /// <summary>False to ignore the source's own trials, when a table gives them through <see cref="Add"/>.</summary>
    public bool FollowsMarkers { get; init; } = true;

    /// <summary>Adds a trial, in any order, at any time up to <see cref="LateS"/> after its start.</summary>
    /// <returns>Its <see cref="TrialResult.Index"/>.</returns>
    public long Add(Marker trial)
    {
        Survey?.Add(trial);
        Open(trial, _added);
        return _added++;
    }

    /// <summary>Applies <see cref="Settings"/> to the trials that have no result yet.</summary>
    public void MoveOpenWindows()
    {
        OpenTrial[] open = [.. _open.UnorderedItems.Select(item => item.Element)];
        _open.Clear();
        Array.ForEach(open, trial => Open(trial.Marker, trial.Index));
    }

    public void OnMarker(Marker marker)
    {
        if (FollowsMarkers && marker.Kind == MarkerKind.Trial)
        {
            Add(marker);
        }
    }

    public void OnOutput(DenoiserOutput output)
    {
        _history.Add(output);
        Survey?.OnOutput(output);
        Close(output.SettledSample);
        if (output.SettledSample >= _nextTrim)
        {
            _nextTrim = output.SettledSample + stream.FramesInSeconds(1);
            long keepFrom = output.SettledSample - stream.FramesInSeconds(LateS - Math.Min(0, Settings.OffsetS));
            _history.ForgetBefore(_open.TryPeek(out var next, out _) ? Math.Min(keepFrom, next.End - _longestWindow) : keepFrom);
        }
    }

    /// <summary>Closes the trials that the signal did not outlast.</summary>
    public void OnEnd() => Close(long.MaxValue);

    private void Open(Marker trial, long index)
    {
        var window = SettingsOf?.Invoke(trial) ?? Settings;
        long start = trial.Sample + stream.FramesInSeconds(window.OffsetS);
        long length = Math.Max(1, stream.FramesInSeconds(window.WindowS));
        _longestWindow = Math.Max(_longestWindow, length);
        _open.Enqueue(new(trial, index, start, start + length, window.MaxArtifactScore), (start + length, index));
    }

    private void Close(long settledSample)
    {
        while (_open.TryPeek(out var trial, out _) && trial.End <= settledSample)
        {
            _open.Dequeue();
            onResult(Measure(trial));
        }
    }

    private TrialResult Measure(OpenTrial trial)
    {
        long from = Math.Max(trial.Start, _history.StartSample);
        long to = Math.Max(from, Math.Min(trial.End, _history.EndSample));
        double goodFrames = (double)(to - from) * stream.ChannelCount, lostFrames = 0;
        foreach (ref readonly var span in _history.Unusable)
        {
            long frames = Math.Max(0, Math.Min(span.EndSample, to) - Math.Max(span.StartSample, from));
            goodFrames -= span.Cause == UnusableCause.Excluded ? frames : 0;
            lostFrames += span.Cause is UnusableCause.Excluded or UnusableCause.WarmUp or UnusableCause.Blanked ? 0 : frames;
        }

        double score = to == from ? double.NaN : ArtifactScore.Of(_history.MeanExcessPower(from, to), goodFrames > 0 ? lostFrames / goodFrames : 1);
        return new()
        {
            Trial = trial.Marker,
            Index = trial.Index,
            WindowStartSample = trial.Start,
            WindowEndSample = trial.End,
            SpikeCounts = _history.CountSpikes(from, to),
            UsableS = Array.ConvertAll(_history.CountUsable(from, to), frames => frames / stream.SampleRateHz),
            Units = _history.CountUnits(from, to, stream.SampleRateHz),
            ArtifactScore = score,
            IsContaminated = score > trial.MaxScore,
            IsComplete = from == trial.Start && to == trial.End,
        };
    }

    private readonly record struct OpenTrial(Marker Marker, long Index, long Start, long End, double MaxScore);
}
