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
    /// <summary>Where the settings, the times and the windows came from, and steps that cannot help. Show them to the user.</summary>
    public List<string> Notes { get; } = [];

    /// <summary>What was left out, or may spoil a result. Show these too.</summary>
    public List<string> Warnings { get; } = [];

    public IReadOnlyList<string> ChannelNames { get; init; } = [];

    public CancellationToken Cancellation { get; init; }

    /// <summary>The trials' windows, which a run may replace with better ones. By default the profile's.</summary>
    public TrialWindows Windows { get; set; } = new(profile.Trials, WindowOrigin.Named);

    /// <summary>What to tell a user who needs levels, if the table of trials has no column for them.</summary>
    public string? LackOfLevels { get; init; }

    /// <summary>With the trial window in use.</summary>
    public DenoiserProfile Profile => profile with { Trials = Windows.Usual };

    public (Answers Answers, AnswerPlan Plan) FindThresholds(AnswerSettings settings)
    {
        bool isEvoked = settings.OnlyMeasure == ResponseMeasure.Evoked;

        // For spikes alone, the window that was asked for is theirs.
        if (settings is { OnlyMeasure: ResponseMeasure.Spikes, WindowMs: var (from, to) })
        {
            Windows = new(Windows.Usual with { OffsetS = from / 1000, WindowS = (to - from) / 1000 }, WindowOrigin.Named);
        }

        bool fitsEvoked = isEvoked && !settings.NamesEvokedWindow && Windows.Origin != WindowOrigin.Named;
        var run = Collect(settings, fitsEvoked);
        var survey = run.Survey;

        // An evoked potential with a window of its own needs the trial window only to judge contamination.
        bool usesWindows = !isEvoked || fitsEvoked || settings.DropContaminated;
        bool hasMoved = usesWindows && Refit(survey);
        if (run.Evoked is { } evoked)
        {
            double intervalS = survey.IntervalS();
            var present = run.Plan.Filter.WindowMs!.Value;
            var better = EvokedWindow.Refit(present, Windows, intervalS, evoked.DeflectionsS(intervalS), settings);
            Notes.AddRange(better is { Note: var note } ? [note] : []);
            settings = settings with { WindowMs = better?.WindowMs ?? present };
            hasMoved = better is not null || (hasMoved && settings.DropContaminated);
        }

        run = hasMoved ? Collect(settings, fitsEvoked: false) : run;
        Notes.AddRange(run.Notes);
        if (!run.IsDenoised && settings.Channels is null && run.Plan.Stream.ChannelCount > 1)
        {
            Warnings.Add("The rate is too low to judge channel health, so broken channels are averaged in unless they are marked as bad.");
        }

        if (!isEvoked || settings.DropContaminated)
        {
            NoteWindows(Windows, survey);
        }

        if (isEvoked && run.Plan.Filter.WindowMs is var (fromMs, toMs))
        {
            NoteWindows(Windows.Fitted(fromMs / 1000, toMs / 1000), survey);
        }

        return (run.Book.Estimate(), run.Plan);
    }

    /// <summary>Each trial's rates and artifact score, in the order given. Trials that the recording does not hold whole are left out.</summary>
    public IReadOnlyList<TrialResult> Measure()
    {
        var (results, survey, notes) = Track();
        if (Refit(survey))
        {
            (results, _, notes) = Track();
        }

        Notes.AddRange(notes);
        NoteWindows(Windows, survey);
        if (results.RemoveAll(result => !result.IsComplete) is > 0 and int outside)
        {
            Warnings.Add($"Trials left out for not lying wholly inside the recording: {outside} of {results.Count + outside}.");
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
            Warnings.Add($"{all.Count - labelled.Length} of {all.Count} trials are labelled neither contaminated nor clean and are left out.");
        }

        if (labelled.Length == 0)
        {
            return [];
        }

        int[] broken =
            [.. Enumerable.Range(0, all[0].UsableS.Count).Where(channel => all.Average(result => result.UsableS[channel]) < Windows.Usual.WindowS / 2)];
        if (broken.Except(profile.Channels.Bad).Any())
        {
            Warnings.Add($"Left out of every variant as broken: {(broken.Length == 1 ? "channel" : "channels")} {string.Join(", ", broken)}.");
        }

        var basis = profile with { Channels = profile.Channels with { Bad = [.. profile.Channels.Bad.Union(broken)] } };
        var scored = Array.ConvertAll(
            labelled, result => (Result: result, Scores: new CalibrationTrial(result.Trial.ContaminationLabel() == true, result.ArtifactScore)));
        foreach (bool referenced in (bool[])[true, false])
        {
            using var source = open();
            using var replay = new Replay(source, Calibration.ScoringProfile(referenced, basis), options with { Steps = null, Units = null });
            replay.Run([new EventScorer([.. scored.OrderBy(trial => trial.Result.WindowStartSample)], referenced)], Cancellation);
        }

        return [.. scored.Select(trial => (trial.Result.Trial, trial.Scores))];
    }

    private bool Refit(TrialSurvey survey)
    {
        var better = WindowFit.Refit(Windows, survey);
        Windows = better ?? Windows;
        return better is not null;
    }

    private void NoteWindows(TrialWindows windows, TrialSurvey survey)
    {
        if (windows.Note is { } note)
        {
            Notes.Add(note);
        }

        if (WindowFit.OverlapWarning(windows, survey) is { } warning)
        {
            Warnings.Add(warning);
        }
    }

    private (List<TrialResult> Results, TrialSurvey Survey, IReadOnlyList<string> Notes) Track()
    {
        using var source = open();
        List<TrialResult> results = [];
        var tracker = new TrialTracker(source.Info, Windows.Usual, results.Add)
        {
            FollowsMarkers = trials is null,
            SettingsOf = Windows.Own,
            Survey = new(source.Info),
        };
        foreach (var trial in trials ?? [])
        {
            tracker.Add(trial);
        }

        using var replay = new Replay(source, profile, options);
        var notes = replay.Notes;
        replay.Run([tracker], Cancellation);
        return (results, tracker.Survey, notes);
    }

    private Collection Collect(AnswerSettings settings, bool fitsEvoked)
    {
        using var source = open();
        var plan = new AnswerPlan(source.Info, Profile, settings) { TrialsOf = Windows.Own };

        // Field potentials are often stored at a rate too low for spikes.
        bool isDenoised = settings.OnlyMeasure != ResponseMeasure.Evoked || profile.Filter.HighHz < source.Info.SampleRateHz / 2;
        var book = new AnswerBook(plan);
        var collector = new TrialCollector(plan, isDenoised, book.Add) { FollowsMarkers = trials is null };
        var survey = new TrialSurvey(source.Info) { FollowsMarkers = trials is null };
        var evoked = fitsEvoked ? new EvokedSurvey(source.Info, plan.Channels, trials) : null;
        foreach (var trial in trials ?? [])
        {
            collector.Add(trial);
            survey.Add(trial);
        }

        using var replay = new Replay(source, isDenoised ? profile : null, options);
        var notes = settings.OnlyMeasure == ResponseMeasure.Evoked ? [] : replay.Notes;
        replay.Run(evoked is null ? [collector, survey] : [collector, survey, evoked], Cancellation);
        return new(plan, book, survey, evoked, isDenoised, notes);
    }

    private sealed record Collection(
        AnswerPlan Plan, AnswerBook Book, TrialSurvey Survey, EvokedSurvey? Evoked, bool IsDenoised, IReadOnlyList<string> Notes);

    /// <summary>Gives each event to every trial whose window holds it. The windows are in order of their starts.</summary>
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
                    if (detected.Sample < trials[i].Result.WindowEndSample)
                    {
                        trials[i].Scores.Add(detected, referenced);
                    }
                }
            }
        }
    }
}
