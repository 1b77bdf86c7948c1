using System.Text.Json.Serialization;
using NeuroStream.Signals;

namespace NeuroStream.Analysis.Quality;

internal enum Grade
{
    Pass,
    Warn,
    Fail,
}

/// <summary>What one of <see cref="SessionRules"/> found.</summary>
internal sealed record Finding(Grade Grade, string Rule, string Text);

/// <summary>The numbers of one replayed session. This is <c>summary.json</c>, so names are for ever. NaN means that there was nothing to measure.</summary>
internal sealed record SessionSummary
{
    /// <summary>Comes first, where it marks a file as ours.</summary>
    public required string NeurostreamVersion { get; init; }

    public required string Recording { get; init; }

    public Grade Verdict { get; init; }

    public IReadOnlyList<Finding> Reasons { get; init; } = [];

    /// <summary>For ranking sessions; higher is worse.</summary>
    public double Trouble { get; init; }

    public string Format { get; init; } = "";

    /// <summary>The session's subject, experimenter and free fields.</summary>
    public IReadOnlyDictionary<string, string> Metadata { get; init; } = new Dictionary<string, string>();

    /// <summary>The first of the notes that were made while recording.</summary>
    public IReadOnlyList<RecordedNote> RecordedNotes { get; init; } = [];

    public int RecordedNoteCount { get; init; }

    /// <summary>Null unless the session was recorded with a sync line.</summary>
    public ClockFit? SecondClock { get; init; }

    public string Stream { get; init; } = "";

    public int Channels { get; init; }

    public long Frames { get; init; }

    public double SampleRateHz { get; init; }

    /// <summary>Gaps included.</summary>
    public double DurationS { get; init; }

    public int GoodChannels { get; init; }

    public int OpenChannels { get; init; }

    /// <summary>The geometry in words.</summary>
    public string Probe { get; init; } = "";

    public double MedianNoiseUv { get; init; }

    public long Spikes { get; init; }

    /// <summary>Spikes seen again on a neighbouring site. They count neither as spikes nor as rejected.</summary>
    public long Copies { get; init; }

    public long Rejected { get; init; }

    public IReadOnlyDictionary<string, long> RejectedByReason { get; init; } = new Dictionary<string, long>();

    /// <summary>Changes when any event's sample, channel or verdict does.</summary>
    public string EventsChecksum { get; init; } = "";

    /// <summary>All spikes over all channels' usable time.</summary>
    public double SpikeRateHz { get; init; }

    /// <summary>The share of the recorded time that scores above <see cref="SessionRules.ArtifactLimit"/>.</summary>
    public double ArtifactShare { get; init; }

    /// <summary>The share of the time of channels in use that was saturated, flat or not finite.</summary>
    public double LostShare { get; init; }

    /// <summary>The share of that time that was cut out around stimuli.</summary>
    public double BlankedShare { get; init; }

    public IReadOnlyList<ArtifactMoment> WorstArtifacts { get; init; } = [];

    public long GapCount { get; init; }

    public double GapS { get; init; }

    /// <summary>The longest ones, in order of time.</summary>
    public IReadOnlyList<GapSummary> Gaps { get; init; } = [];

    public TrialsSummary Trials { get; init; } = new();

    public IReadOnlyList<ChannelSummary> ByChannel { get; init; } = [];

    /// <summary>Of <see cref="Spikes"/>, those that belong to no unit; null when spikes were not sorted.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public long? UnsortedSpikes { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<UnitSummary>? ByUnit { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    public IReadOnlyList<string> Notes { get; init; } = [];

    public DenoiserProfile Profile { get; init; } = DenoiserProfile.Default;
}

internal sealed record RecordedNote(double TimeS, string Text);

internal sealed record ArtifactMoment(double TimeS, double ArtifactScore);

internal sealed record GapSummary(double StartS, double DurationS, string Cause, bool IsEstimate);

internal sealed record ChannelSummary
{
    public int Channel { get; init; }

    public string Name { get; init; } = "";

    public ProbeSite? Site { get; init; }

    public double SampleShift { get; init; }

    /// <summary>Good if it was for at least half the time, and else its commonest fault.</summary>
    public ChannelHealth Health { get; init; }

    public double ExcludedShare { get; init; }

    /// <summary>The part of <see cref="ExcludedShare"/> in which it was an open input.</summary>
    public double OpenShare { get; init; }

    public double UsableS { get; init; }

    public double NoiseUv { get; init; }

    /// <summary>The noise in the last quarter of the session over that in the first.</summary>
    public double NoiseDrift { get; init; }

    public double ThresholdUv { get; init; }

    public long Spikes { get; init; }

    public long Copies { get; init; }

    public long Rejected { get; init; }

    public double SpikeRateHz { get; init; }

    /// <summary>The mean size of its spikes, without their sign.</summary>
    public double AmplitudeUv { get; init; }

    /// <summary>Most of its large spikes point the way that the profile's polarity leaves out.</summary>
    public bool PointsOtherWay { get; init; }

    public Crowding? Crowding { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public long? UnsortedSpikes { get; init; }
}

/// <summary>What a channel did in its disturbed slices: those in which it was loud, or had events rejected.</summary>
/// <param name="TimeShare">Of its usable time.</param>
/// <param name="SpikeShare">Of its spikes.</param>
/// <param name="Skew">The mean skewness of the signal around those spikes, in their own direction.</param>
internal sealed record Crowding(double TimeShare, double SpikeShare, double Skew);

/// <summary>What a trial's window held, from best to worst.</summary>
internal enum SignalQuality
{
    Clean,

    /// <summary>Its artifact score is above the limit.</summary>
    Contaminated,

    /// <summary>No channel could detect spikes.</summary>
    Unusable,

    /// <summary>It overlaps a gap.</summary>
    Gap,

    /// <summary>The recording starts or ends within it.</summary>
    Partial,

    /// <summary>None of it lies within the recording.</summary>
    Outside,
}

internal sealed record TrialsSummary
{
    /// <summary>A table's name, <c>recording</c> or <c>trigger</c>; null when there is none of them.</summary>
    public string? Source { get; init; }

    public long Total { get; init; }

    public long Clean { get; init; }

    public long Contaminated { get; init; }

    public long Unusable { get; init; }

    public long Gap { get; init; }

    public long Partial { get; init; }

    public long Outside { get; init; }

    public IReadOnlyList<LevelSummary> ByLevel { get; init; } = [];

    /// <summary>The worst of those that are not clean.</summary>
    public IReadOnlyList<TrialSummary> Worst { get; init; } = [];
}

/// <summary>The trials at one level. The rate and its standard error are over the clean ones.</summary>
internal sealed record LevelSummary(string Label, double LevelDb, long Trials, long Clean, double SpikeRateHz, double SpikeRateSemHz);

/// <summary><paramref name="Trial"/> is its row in <c>trials.csv</c>, counted from 1.</summary>
internal sealed record TrialSummary(long Trial, double StartS, string Level, SignalQuality SignalQuality, double ArtifactScore);
