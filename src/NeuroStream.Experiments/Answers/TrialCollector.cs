using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>All that answers need of one trial.</summary>
internal sealed class CollectedTrial(Marker marker)
{
    public Marker Marker => marker;

    /// <summary>Null when the denoiser is not run.</summary>
    public TrialResult? Result { get; set; }

    public double[] SpikeTimesS { get; set; } = [];

    /// <summary>The unreferenced mean of the usable channels, with NaN where there was none.</summary>
    public double[]? Piece { get; set; }
}

/// <summary>Gathers each trial's spikes and raw sweep as they pass, and hands them on once both are there. It only copies, so it suits a live stream.</summary>
internal sealed class TrialCollector : IStreamObserver
{
    private readonly AnswerPlan _plan;
    private readonly Action<CollectedTrial> _onTrial;
    private readonly EpochCutter<CollectedTrial> _cutter;
    private readonly TrialTracker? _tracker;
    private readonly OutputHistory _history;
    private readonly bool[] _counts;
    private readonly Dictionary<long, CollectedTrial> _open = [];
    private readonly long _keptFrames;
    private long _nextTrim;

    /// <param name="plan">What to cut.</param>
    /// <param name="isDenoised">False when no output will come, so that there are sweeps alone.</param>
    /// <param name="onTrial">Called on whichever thread completes a trial.</param>
    public TrialCollector(AnswerPlan plan, bool isDenoised, Action<CollectedTrial> onTrial)
    {
        (_plan, _onTrial) = (plan, onTrial);
        int late = plan.Stream.FramesIn(1000 * TrialTracker.LateS), frames = plan.EndFrame - plan.FirstFrame;
        _cutter = new(plan.Stream, plan.Channels, plan.FirstFrame, frames, late) { ReusesEpochs = true };
        _tracker = isDenoised ? new(plan.Stream, plan.Trials, OnResult) { SettingsOf = plan.TrialsOf } : null;
        _history = new(plan.Stream.ChannelCount);
        _counts = new bool[plan.Stream.ChannelCount];
        Array.ForEach([.. plan.Settings.Channels?.In(plan.Stream) ?? Enumerable.Range(0, _counts.Length)], channel => _counts[channel] = true);
        _keptFrames = (long)late + frames + plan.Stream.FramesIn(1000 * plan.PsthBins * plan.PsthBinS);
    }

    /// <summary>False to ignore the source's own trials, when a table gives them through <see cref="Add"/>.</summary>
    public bool FollowsMarkers { get; init; } = true;

    public void Add(Marker marker)
    {
        var trial = new CollectedTrial(marker);
        _cutter.Request(marker.Sample, trial);
        if (_tracker is not null)
        {
            _open[_tracker.Add(marker)] = trial;
        }
    }

    public void OnMarker(Marker marker)
    {
        if (FollowsMarkers && marker.Kind == MarkerKind.Trial)
        {
            Add(marker);
        }
    }

    public void OnRaw(SignalBlock block)
    {
        _cutter.Process(block);
        if (_tracker is null)
        {
            TakeSweeps(long.MaxValue);
        }
    }

    public void OnOutput(DenoiserOutput output)
    {
        _history.Add(output);
        _tracker?.OnOutput(output);
        TakeSweeps(output.SettledSample);
        if (output.SettledSample >= _nextTrim)
        {
            _nextTrim = output.SettledSample + _plan.Stream.FramesIn(1000);
            _history.ForgetBefore(output.SettledSample - _keptFrames);
        }
    }

    public void OnEnd()
    {
        _tracker?.OnEnd();
        _cutter.Flush();
        TakeSweeps(long.MaxValue);
    }

    private void OnResult(TrialResult result)
    {
        _open.Remove(result.Index, out var trial);
        long start = result.Trial.Sample;
        var spikes = _history.Spikes(start + _plan.Stream.FramesIn(1000 * _plan.PsthStartS), result.WindowEndSample).ToArray();
        trial!.Result = result;
        trial.SpikeTimesS = [.. spikes.Where(spike => _counts[spike.Channel]).Select(spike => (spike.Sample - start) / _plan.Stream.SampleRateHz)];
        if (trial.Piece is not null)
        {
            _onTrial(trial);
        }
    }

    private void TakeSweeps(long settledSample)
    {
        while (_cutter.TryTake(out var epoch, settledSample))
        {
            epoch.Tag.Piece = epoch.Mean(UsableChannels(epoch.FirstSample, epoch.FirstSample + epoch.FrameCount));
            if (_tracker is null || epoch.Tag.Result is not null)
            {
                _onTrial(epoch.Tag);
            }
        }
    }

    /// <summary>Health is judged for spikes, so it gives way when channels were chosen or when it would leave none.</summary>
    private int[] UsableChannels(long from, long to)
    {
        HashSet<int> damaged = [], unhealthy = [];
        foreach (var span in _history.Unusable)
        {
            if (span.StartSample < to && span.EndSample > from
                && span.Cause is not (UnusableCause.WarmUp or UnusableCause.Gap or UnusableCause.Blanked))
            {
                (span.Cause == UnusableCause.Excluded ? unhealthy : damaged).Add(span.Channel);
            }
        }

        bool heedsHealth = _plan.Settings.Channels is null && !unhealthy.IsSupersetOf(_plan.Channels);
        damaged.UnionWith(heedsHealth ? unhealthy : []);
        return [.. _plan.Channels.Index().Where(pair => !damaged.Contains(pair.Item)).Select(pair => pair.Index)];
    }
}
