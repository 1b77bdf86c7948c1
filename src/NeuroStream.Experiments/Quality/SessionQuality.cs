using NeuroStream.Analysis.Quality;
using NeuroStream.Pipeline;
using NeuroStream.Pipeline.Clocks;
using NeuroStream.Pipeline.Rules;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Quality;

internal sealed record QualityOptions(DenoiserProfile Profile)
{
    public ReplayOptions Replay { get; init; } = new();

    /// <summary>Null for the profile's window, as it is.</summary>
    public TrialWindows? Windows { get; init; }

    /// <summary>Where the settings came from.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>Null for the recording's own trials, or those of the trigger.</summary>
    public TrialTable? Trials { get; init; }

    /// <summary>What to call <see cref="Trials"/> in the summary.</summary>
    public string? TrialsName { get; init; }

    /// <summary>Counted with the recording's own.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Also collect what a report's figures need, which takes longer.</summary>
    public bool TakesPictures { get; init; }

    /// <summary>Makes an observer for each run, such as one that tries closed-loop rules.</summary>
    public Func<ReplayFacts, IStreamObserver>? Follower { get; init; }

    /// <summary>With a recording's settings. Set <see cref="Trials"/> first.</summary>
    public QualityOptions With(SessionSettings settings) => this with
    {
        Profile = settings.Profile,
        Replay = Replay with { Steps = settings.Steps, Trigger = Trials is null ? Replay.Trigger : null },
        Windows = settings.With(Trials).Windows,
        Notes = settings.Notes,
    };
}

/// <summary>Replays one recording into its tables and a judged summary, in memory that does not grow with its length.</summary>
internal sealed class SessionQuality : IDisposable
{
    private const int ChannelsPictured = 32;
    private const int NotesKept = 500;

    private readonly string _name;
    private readonly Recording _recording;
    private readonly QualityOptions _options;
    private ISignalSource _source;
    private Replay _replay;
    private TrialWindows _windows;
    private TrialSurvey? _survey;

    /// <exception cref="InputException">The options do not suit the recording.</exception>
    public SessionQuality(string name, Recording recording, QualityOptions options)
    {
        (_name, _recording, _options) = (name, recording, options);
        _windows = options.Windows ?? new(options.Profile.Trials, WindowOrigin.Named);
        CheckTrigger();
        _source = recording.OpenSource();
        try
        {
            _replay = new(_source, options.Profile, options.Replay);
        }
        catch
        {
            _source.Dispose();
            throw;
        }
    }

    /// <summary>Where the settings and the trials' times came from, and steps that cannot help with this recording.</summary>
    public IReadOnlyList<string> Notes => [.. _options.Notes, .. _options.Trials?.Notes ?? [], .. _replay.Notes];

    /// <summary>After a run, says why the trial window is not the default one.</summary>
    public string? WindowNote => _survey is null ? null : _windows.Note;

    /// <summary>After a run, says that windows reach into the next trials.</summary>
    public string? WindowWarning => _survey is null ? null : WindowFit.OverlapWarning(_windows, _survey);

    /// <summary>What a report's figures are drawn from, after a run that took pictures.</summary>
    public SessionPictures? Pictures { get; private set; }

    /// <summary>After a run, says which columns of the trials' table had to take another name.</summary>
    public string? ColumnNote { get; private set; }

    /// <param name="spikesCsv">Null to keep no list of events.</param>
    /// <param name="trialsCsv">Gets a header even when there are no trials.</param>
    /// <param name="onFrames">Hears how many more frames have been read.</param>
    /// <param name="cancellation">Stops the run between blocks.</param>
    /// <param name="listeners">Follow this run too.</param>
    public SessionSummary Run(
        Stream? spikesCsv, CsvOutput trialsCsv, Action<int> onFrames, CancellationToken cancellation, RunListeners? listeners = null)
    {
        var (stream, profile) = (_recording.Info, _options.Profile with { Trials = _windows.Usual });
        var expected = _options.Trials?.Trials ?? _recording.OwnTrials();
        var meter = new SessionMeter(stream, profile, _recording.EndSample);
        int[] unitNumbers = [.. _options.Replay.AllUnits().Select(unit => unit.Number)];
        var units = unitNumbers.Length > 0 ? new UnitMeter(stream, _recording.EndSample) : null;
        var rows = new TrialCsvWriter(trialsCsv, stream, _options.Trials, expected, unitNumbers);
        var trials = expected.Count > 0 || _options.Replay.Trigger is not null ? new TrialMeter(stream, profile.Trials, expected) : null;
        var camera = _options.TakesPictures ? new Camera(_recording, profile, meter) : null;

        meter.Artifacts.OnDirty = listeners?.OnArtifact;
        List<IStreamObserver> observers = [new FrameCounter(onFrames), meter, .. listeners?.Observers ?? []];
        if (units is not null)
        {
            observers.Add(units);
        }

        if (spikesCsv is not null)
        {
            observers.Add(new SpikeCsvWriter(spikesCsv, stream.SampleRateHz, units is not null || _options.Replay.Units is not null));
        }

        if (_options.Follower is { } follow)
        {
            observers.Add(follow(new(_windows, _options.Trials?.Trials, _options.Replay.Trigger, _replay.DelayFrames)));
        }

        if (trials is not null)
        {
            observers.AddRange(trials, Track(trials, rows, camera?.Responses, units, listeners));
        }

        observers.AddRange(camera?.Observers(withTrials: trials is not null) ?? []);
        _replay.Run(observers, cancellation);
        Pictures = camera?.Develop(trials?.Scores ?? [], units?.Timeline());
        ColumnNote = rows.Note;
        return Summarise(meter, units, trials?.Summarise() ?? new());
    }

    /// <summary>After a run: takes a better trial window if that one cannot be right. If so, run again.</summary>
    public bool Refit()
    {
        if (_survey is null || WindowFit.Refit(_windows, _survey) is not { } better)
        {
            return false;
        }

        _windows = better;
        Dispose();
        _source = _recording.OpenSource();
        _replay = new(_source, _options.Profile, _options.Replay);
        return true;
    }

    public void Dispose()
    {
        _replay.Dispose();
        _source.Dispose();
    }

    private void CheckTrigger()
    {
        if (_options.Replay.Trigger?.TtlLine is not { } line)
        {
            return;
        }

        string[] lines =
            [.. _recording.Markers.Where(marker => marker.Kind is MarkerKind.TtlRise or MarkerKind.TtlFall).Select(marker => marker.Name).Distinct()];
        if (!lines.Contains(line, StringComparer.OrdinalIgnoreCase))
        {
            string remedy = lines.Length == 0
                ? "it has no digital events, so give the trials with --trials"
                : $"use one of {string.Join(", ", lines.Take(20))}";
            throw new InputException($"--trial-ttl: {_name} has no line \"{line}\"; {remedy}.");
        }
    }

    private TrialTracker Track(TrialMeter meter, TrialCsvWriter rows, ResponseCatcher? responses, UnitMeter? units, RunListeners? listeners)
    {
        _survey = new(_recording.Info);
        var tracker = new TrialTracker(_recording.Info, _windows.Usual, OnResult)
        {
            FollowsMarkers = _options.Trials is null,
            SettingsOf = _windows.Own,
            Survey = _survey,
        };
        foreach (var trial in _options.Trials?.Trials ?? [])
        {
            tracker.Add(trial);
        }

        return tracker;

        void OnResult(TrialResult result)
        {
            var graded = meter.Add(result);
            rows.Add(graded);
            responses?.Add(graded);
            units?.Add(graded);
            listeners?.OnTrial(graded);
        }
    }

    private SessionSummary Summarise(SessionMeter meter, UnitMeter? units, TrialsSummary trials)
    {
        List<string> warnings = [.. _recording.Warnings, .. _options.Warnings];
        if (_options.Replay.Trigger is not null && trials.Total == 0)
        {
            warnings.Add("The trigger started no trial; check its line or its threshold.");
        }

        if (_recording.Markers.Count(marker => marker.Name == LiveClock.UnplacedName) is > 0 and int unplaced)
        {
            warnings.Add($"The second clock could not place {Wording.Count(unplaced, "event")}, so trials may be missing; see the notes.");
        }

        List<string> notes = [.. Notes, .. _options.Trials?.Warnings ?? []];
        notes.AddRange(new[] { WindowNote, ColumnNote }.OfType<string>());
        if (WindowWarning is { } overlap)
        {
            (WindowFit.MostlyOverlaps(_windows, _survey!) ? warnings : notes).Add(overlap);
        }

        var recordedNotes = _recording.Markers.Where(marker => marker.Kind == MarkerKind.Note)
            .Select(note => new RecordedNote(Math.Round(note.Sample / _recording.Info.SampleRateHz, 3), note.Name)).ToList();
        var summary = meter.Summarise(new()
        {
            NeurostreamVersion = Product.Version,
            Recording = _name,
            Format = _recording.Format,
            Metadata = _recording.Metadata,
            RecordedNotes = [.. recordedNotes.Take(NotesKept)],
            RecordedNoteCount = recordedNotes.Count,
            SecondClock = ClockFits.Of(ClockPair.In(_recording.Markers), _recording.EndSample, _recording.Info.SampleRateHz),
            Trials = trials with { Source = _options.TrialsName ?? (_options.Replay.Trigger is not null ? "trigger" : trials.Total > 0 ? "recording" : null) },
            Warnings = warnings,
            Notes = notes,
            Profile = _options.Profile with { Trials = _windows.Usual },
        });
        return SessionRules.Judge(units?.Summarise(summary) ?? summary);
    }

    private sealed class Camera(Recording recording, DenoiserProfile profile, SessionMeter meter)
    {
        private readonly TraceCatcher _traces = new(recording.Info, meter.Artifacts, recording.FrameCount);
        private readonly WaveformCatcher _waveforms = new(
            recording.Info, profile.Detection, Figures.SpreadChannels(recording.Info.ChannelCount, ChannelsPictured));

        public ResponseCatcher Responses { get; } = new(recording.Info, profile.Trials, Figures.SpreadChannels(recording.Info.ChannelCount, ChannelsPictured));

        public IStreamObserver[] Observers(bool withTrials) => withTrials ? [_traces, _waveforms, Responses] : [_traces, _waveforms];

        public SessionPictures Develop(IReadOnlyList<TrialSummary> scores, UnitTimeline? units) =>
            new(meter.Timeline(), _traces.Excerpts(), _waveforms.Pictures(), Responses.Pictures(), scores, units);
    }
}
