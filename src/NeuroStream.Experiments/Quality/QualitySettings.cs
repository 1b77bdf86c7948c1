using NeuroStream.Pipeline;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Quality;

/// <summary>Everything but the recording that decides a session's results.</summary>
internal sealed record QualitySettings(
    ProfileChoice Profile, RecordingOptions Recording, TrialTriggerSettings? Trigger, string? TrialsPattern, TableSettings Tables, bool WithReports,
    bool WithSpikes)
{
    /// <summary>The options that the user gave of those that overrule a session's own settings.</summary>
    public IReadOnlyList<string> Named { get; init; } = [];

    /// <summary>A table of trials that is missing or unreadable costs a warning, not the session.</summary>
    public QualityOptions OptionsFor(ArchivedRecording archived, Recording recording, CancellationToken cancellation = default)
    {
        var options = new QualityOptions(Profile.For(recording.Info)) { TakesPictures = WithReports };
        bool wasAskedFor = TrialsPattern is not null;
        if (!wasAskedFor && (Trigger is not null || recording.OwnTrials().Count > 0))
        {
            return options;
        }

        if (archived.FindTable(TrialsPattern) is not { } table)
        {
            return wasAskedFor ? options with { Warnings = [$"There is no table of trials {TrialsPattern} beside the recording."] } : options;
        }

        try
        {
            var trials = RecordingTrials.Read(table, Tables, recording, RecordingTrials.Edges(recording, Trigger, cancellation));
            return options with { Trials = trials, TrialsName = Path.GetFileName(table) };
        }
        catch (InputException error)
        {
            return options with { Warnings = [$"The trials are left out. {error.Message.Replace(table, Path.GetFileName(table), StringComparison.Ordinal)}"] };
        }
    }
}
