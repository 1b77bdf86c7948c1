using NeuroStream.Analysis;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>Replays a recording to get what the analyses need of its trials.</summary>
/// <param name="open">Opens the recording at its start; each source is disposed here.</param>
/// <param name="trials">Null for the recording's own.</param>
/// <param name="profile">How to denoise.</param>
/// <param name="options">How to replay.</param>
internal sealed class SessionAnalysis(Func<ISignalSource> open, IReadOnlyList<Marker>? trials, DenoiserProfile profile, ReplayOptions options)
{
    /// <summary>What could not help or was left out. Show them to the user.</summary>
    public List<string> Notes { get; } = [];

    public DenoiserProfile Profile => profile;

    public IReadOnlyList<string> ChannelNames { get; init; } = [];

    public CancellationToken Cancellation { get; init; }

    public (Answers Answers, AnswerPlan Plan) FindThresholds(AnswerSettings settings)
    {
        using var source = open();

        // For spikes alone, the window that was asked for is theirs.
        var plan = settings is { OnlyMeasure: ResponseMeasure.Spikes, WindowMs: var (from, to) }
            ? new AnswerPlan(
                source.Info, profile with { Trials = profile.Trials with { OffsetS = from / 1000, WindowS = (to - from) / 1000 } }, settings)
            : new AnswerPlan(source.Info, profile, settings);

        // Field potentials are often stored at a rate too low for spikes.
        bool isDenoised = settings.OnlyMeasure != ResponseMeasure.Evoked || profile.Filter.HighHz < source.Info.SampleRateHz / 2;
        if (!isDenoised && settings.Channels is null && source.Info.ChannelCount > 1)
        {
            Notes.Add("The rate is too low to judge channel health, so broken channels are averaged in unless they are marked as bad.");
        }

        var book = new AnswerBook(plan);
        var collector = new TrialCollector(plan, isDenoised, book.Add) { FollowsMarkers = trials is null };
        foreach (var trial in trials ?? [])
        {
            collector.Add(trial);
        }

        using var replay = new Replay(source, isDenoised ? profile : null, options);
        Notes.AddRange(settings.OnlyMeasure == ResponseMeasure.Evoked ? [] : replay.Notes);
        replay.Run([collector], Cancellation);
        return (book.Estimate(), plan);
    }

    /// <summary>Each trial's rates and artifact score, in the order given. Trials that the recording does not hold whole are left out.</summary>
    public IReadOnlyList<TrialResult> Measure()
    {
        using var source = open();
        List<TrialResult> results = [];
        var tracker = new TrialTracker(source.Info, profile.Trials, results.Add) { FollowsMarkers = trials is null };
        foreach (var trial in trials ?? [])
        {
            tracker.Add(trial);
        }

        using var replay = new Replay(source, profile, options);
        Notes.AddRange(replay.Notes);
        replay.Run([tracker], Cancellation);
        if (results.RemoveAll(result => !result.IsComplete) is > 0 and int outside)
        {
            Notes.Add($"Trials left out for not lying wholly inside the recording: {outside} of {results.Count + outside}.");
        }

        return [.. results.OrderBy(result => result.Index)];
    }

    /// <summary>
    /// Scores the labelled trials in three passes: with the profile, which also finds the broken channels, and then
    /// with the published method, with and without its reference.
    /// </summary>
    public IReadOnlyList<(Marker Trial, CalibrationTrial Scores)> Score()
    {
        var all = Measure();
        TrialResult[] labelled = [.. all.Where(result => result.Trial.ContaminationLabel() is not null)];
        if (labelled.Length < all.Count)
        {
            Notes.Add($"{all.Count - labelled.Length} of {all.Count} trials are labelled neither contaminated nor clean and are left out.");
        }

        if (labelled.Length == 0)
        {
            return [];
        }

        int[] broken =
            [.. Enumerable.Range(0, all[0].UsableS.Count).Where(channel => all.Average(result => result.UsableS[channel]) < profile.Trials.WindowS / 2)];
        if (broken.Except(profile.Channels.Bad).Any())
        {
            Notes.Add($"Left out of every variant as broken: {(broken.Length == 1 ? "channel" : "channels")} {string.Join(", ", broken)}.");
        }

        var basis = profile with { Channels = profile.Channels with { Bad = [.. profile.Channels.Bad.Union(broken)] } };
        var scored = Array.ConvertAll(
            labelled, result => (Result: result, Scores: new CalibrationTrial(result.Trial.ContaminationLabel() == true, result.ArtifactScore)));
        foreach (bool referenced in (bool[])[true, false])
        {
            using var source = open();
            using var replay = new Replay(source, Calibration.ScoringProfile(referenced, basis), options);
            replay.Run([new EventScorer([.. scored.OrderBy(trial => trial.Result.WindowStartSample)], referenced)], Cancellation);
        }

        return [.. scored.Select(trial => (trial.Result.Trial, trial.Scores))];
    }

    /// <summary>Gives each event to every trial whose window holds it. The windows are of one length and in order of time.</summary>
    private sealed class EventScorer((TrialResult Result, CalibrationTrial Scores)[] trials, bool referenced) : IStreamObserver
    {
        private int _first;

        public void OnOutput(DenoiserOutput output)
        {
            foreach (ref readonly var detected in output.Events)
            {
                while (_first < trials.Length && trials[_first].Result.WindowEndSample <= detected.Sample)
                {
                    _first++;
                }

                for (int i = _first; i < trials.Length && trials[i].Result.WindowStartSample <= detected.Sample; i++)
                {
                    trials[i].Scores.Add(detected, referenced);
                }
            }
        }
    }
}
