using NeuroStream.Pipeline;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Cli.Quality;

/// <summary>Everything but the recording that decides a session's results.</summary>
internal sealed record QualitySettings(
    DenoiserProfile Profile, RecordingOptions Recording, TrialTriggerSettings? Trigger, string? TrialsPattern, TableSettings Tables, bool WithReports,
    bool WithSpikes);
