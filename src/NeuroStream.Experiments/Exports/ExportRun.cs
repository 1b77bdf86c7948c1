using System.Text.Json;
using NeuroStream.Experiments.Quality;
using NeuroStream.Pipeline;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Exports;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Exports;

/// <summary>A recording and how to denoise it, which an export plays as often as it needs. Each play gives the same signals.</summary>
internal sealed class ExportRun(string name, Recording recording, QualityOptions options)
{
    private readonly HashSet<string> _noted = [];

    public string Name => name;

    public Recording Recording => recording;

    public QualityOptions Options => options;

    public SpikeTrains Trains => field ??= new(options.Replay.AllUnits(), recording.Info.ChannelCount);

    /// <summary>False for a stream of field potentials, in which the denoiser has nothing to find.</summary>
    public bool CanHoldSpikes => recording.Info.SampleRateHz > 2 * options.Profile.Filter.HighHz;

    /// <summary>The settings that replaced the first ones during a session, each from its sample on.</summary>
    public IEnumerable<ProfileChange> ProfileChanges => (options.Replay.Steps ?? [])
        .Where(step => step is { Step: DenoiserStep.Reconfigure, Profile: not null })
        .Select(step => new ProfileChange(Math.Max(0, step.Sample), JsonElement.Parse(step.Profile!.ToJson())));

    /// <summary>True for an export that holds trials, whose window is then worth fitting.</summary>
    public bool ScoresTrials { get; init; }

    public required Action<string> Note { get; init; }

    public required Action<string> Warn { get; init; }

    /// <summary>Hears each further share of the export that is done.</summary>
    public Action<double> OnShare { get; init; } = _ => { };

    public CancellationToken Cancellation { get; init; }

    /// <summary>Plays the recording as <c>process</c> does, so that health, trials and artifacts are the same as there.</summary>
    /// <param name="share">Of the whole export.</param>
    /// <param name="observers">Follow it too.</param>
    public Findings Assess(double share, params IStreamObserver[] observers)
    {
        var findings = new Findings(recording.Info);
        using var session = new SessionQuality(name, recording, options);
        NoteOnce(session.Notes);
        using var noTable = new CsvOutput(TextWriter.Null);
        RunListeners listeners = new([findings, .. observers], findings.OnGraded, findings.OnArtifact);
        findings.Summary = session.Run(null, noTable, frames => OnShare(share * frames / recording.FrameCount), Cancellation, listeners);
        if (!ScoresTrials)
        {
            return findings;
        }

        if (session.Refit())
        {
            findings.Trials.Clear();
            findings.Summary = session.Run(null, noTable, _ => { }, Cancellation, new([], findings.OnGraded));
        }

        NoteOnce(session.WindowNote is { } note ? [note] : []);
        if (session.WindowWarning is { } warning)
        {
            Warn(warning);
        }

        return findings;
    }

    /// <summary>Plays the recording, through the denoiser only if an observer taps it.</summary>
    /// <param name="share">Of the whole export.</param>
    /// <param name="observers">Follow it.</param>
    public void Play(double share, params IStreamObserver[] observers)
    {
        bool isTapped = Array.Exists(observers, observer => observer.Taps != DenoiserTaps.None);
        using var source = recording.OpenSource();
        using var replay = new Replay(source, isTapped ? options.Profile : null, options.Replay);
        NoteOnce(isTapped ? [.. options.Notes, .. replay.Notes] : []);
        replay.Run([.. observers, new FrameCounter(frames => OnShare(share * frames / recording.FrameCount))], Cancellation);
    }

    /// <summary>The same description, with the settings of the denoiser.</summary>
    public ExportManifest WithProfile(ExportManifest manifest) =>
        manifest with { Profile = JsonElement.Parse(options.Profile.ToJson()), ProfileChanges = [.. ProfileChanges] };

    /// <summary>Says what an export lacks because the stream is too slow for the denoiser.</summary>
    public void WarnOfNoSpikes(string lacked) => Warn(
        $"{recording.Info.Name} at {recording.Info.SampleRateHz} Hz is too slow for spikes up to {options.Profile.Filter.HighHz} Hz, "
        + $"so the export has no {lacked}.");

    private void NoteOnce(IEnumerable<string> notes) => notes.Where(_noted.Add).ToList().ForEach(Note);
}
