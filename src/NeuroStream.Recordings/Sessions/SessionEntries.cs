using System.Buffers;
using System.Text.Json;
using System.Text.Json.Serialization;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Recordings.Sessions;

/// <summary>A line of one of a session's logs. One of a type that this version does not know is read as this base type.</summary>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "type", IgnoreUnrecognizedTypeDiscriminators = true)]
[JsonDerivedType(typeof(MarkerEntry), "marker")]
[JsonDerivedType(typeof(FaultEntry), "fault")]
[JsonDerivedType(typeof(TrialResultEntry), "trial_result")]
[JsonDerivedType(typeof(FirstSampleEntry), "first_sample")]
[JsonDerivedType(typeof(GapEntry), "gap")]
[JsonDerivedType(typeof(DenoiserEntry), "denoiser")]
[JsonDerivedType(typeof(HealthEntry), "health")]
[JsonDerivedType(typeof(UnusableEntry), "unusable")]
[JsonDerivedType(typeof(UnitStateEntry), "unit_state")]
[JsonDerivedType(typeof(RulesEntry), "rules")]
[JsonDerivedType(typeof(RuleInputEntry), "rule_input")]
[JsonDerivedType(typeof(DecisionEntry), "decision")]
[JsonDerivedType(typeof(WithheldEntry), "withheld")]
[JsonDerivedType(typeof(Checkpoint), "checkpoint")]
internal record SessionEntry
{
    public static JsonSerializerOptions Json { get; } = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower, allowIntegerValues: false) },
    };

    public void WriteLineTo(IBufferWriter<byte> log)
    {
        log.Write(JsonSerializer.SerializeToUtf8Bytes(this, Json));
        log.Write("\n"u8);
    }
}

internal sealed record MarkerEntry(long Sample, MarkerKind Kind, string Name, IReadOnlyDictionary<string, string>? Attributes = null) : SessionEntry
{
    /// <summary>For a trial: whether it takes the place of one without attributes at its sample. The first release did not say.</summary>
    public bool? Replaces { get; init; }

    public static MarkerEntry Of(Marker marker, bool replaces = false) =>
        new(marker.Sample, marker.Kind, marker.Name, marker.Attributes.Count > 0 ? marker.Attributes : null)
        {
            Replaces = marker.Kind == MarkerKind.Trial ? replaces : null,
        };
}

internal sealed record FaultEntry(long Sample, DateTime TimeUtc, string Message) : SessionEntry;

/// <summary>What was served for the trial that starts at <paramref name="Sample"/>. The score is null if none of its window was seen.</summary>
internal sealed record TrialResultEntry(
    long Sample,
    long WindowStartSample,
    long WindowEndSample,
    IReadOnlyList<int> SpikeCounts,
    IReadOnlyList<double> UsableS,
    bool IsContaminated,
    bool IsComplete,
    double? ArtifactScore = null) : SessionEntry;

internal sealed record FirstSampleEntry(long Sample, DateTime TimeUtc) : SessionEntry;

/// <summary>
/// Samples from <paramref name="StartSample"/> up to <paramref name="EndSample"/> are missing before the stored frame <paramref name="Frame"/>.
/// If they were <paramref name="LostByRecorder"/>, the live denoiser may have seen them.
/// </summary>
internal sealed record GapEntry(long Frame, long StartSample, long EndSample, string Cause, bool IsEstimate, bool LostByRecorder) : SessionEntry;

internal enum DenoiserStep
{
    /// <summary>A new denoiser was made.</summary>
    Start,

    /// <summary>The running denoiser was told to forget its past.</summary>
    Restart,
    Reconfigure,

    /// <summary>Recorded samples were kept from the denoiser, which had fallen behind.</summary>
    Skip,

    /// <summary>The source ended and the last verdicts were given.</summary>
    Flush,

    /// <summary>A marker that the profile names for blanking reached the denoiser.</summary>
    Blank,

    /// <summary>Sorting began, went on with other units, or ended.</summary>
    Units,
}

/// <summary>Something done to the live denoiser, which a replay must do too.</summary>
/// <param name="Step">What was done.</param>
/// <param name="Sample">The next sample that the denoiser expected.</param>
/// <param name="AppliesFromSample">Where the step took effect; for a skip, where the denoiser went on; for a blank, the marker.</param>
/// <param name="SettledSample">Every event before this sample had been logged.</param>
/// <param name="Profile">Kept as JSON, so that a session opens whatever becomes of the settings.</param>
internal sealed record DenoiserEntry(DenoiserStep Step, long Sample, long AppliesFromSample, long SettledSample, JsonElement? Profile = null) : SessionEntry
{
    /// <summary>Written only when true: the service chose the profile's trial window.</summary>
    public bool? WindowIsFitted { get; init; }

    /// <summary>For a start, a restart or a change of units: the units file of those in use afterwards, if there are any.</summary>
    public JsonElement? Units { get; init; }
}

internal sealed record HealthEntry(long Sample, int Channel, ChannelHealth Health) : SessionEntry;

internal sealed record UnusableEntry(long StartSample, long EndSample, int Channel, UnusableCause Cause) : SessionEntry;

internal sealed record UnitStateEntry(long Sample, int Unit, UnitState State) : SessionEntry;

/// <summary>The CRC-32 of a file's bytes from its previous checksum up to the byte <paramref name="End"/>.</summary>
internal readonly record struct FileChecksum(long End, uint Crc32);

/// <summary>What had reached the disk at one moment. Only the last of a recording that was closed has an <paramref name="EndReason"/>.</summary>
internal sealed record Checkpoint(
    DateTime TimeUtc,
    long Frames,
    long NextSample,
    long SettledSample,
    IReadOnlyDictionary<string, FileChecksum> Files,
    string? EndReason = null,
    string? Failure = null) : SessionEntry;
