namespace NeuroStream.Signals;

/// <summary>Every setting that decides what the denoiser puts out. A new one holds the <c>default</c> profile.</summary>
public sealed record DenoiserProfile
{
    internal const int NewestVersion = 2;

    /// <summary>The newest version of the method: adaptive referencing, a bank of filters, the artifact gate and automatic channel health.</summary>
    public static DenoiserProfile Default { get; } = new();

    /// <summary>The published method: mean reference, a plain threshold and inter-electrode correlation. It never changes.</summary>
    public static DenoiserProfile Classic => Version1.ReleasedProfiles.Classic;

    /// <summary><see cref="Default"/> with shorter windows, for work that must react to a spike.</summary>
    public static DenoiserProfile ClosedLoop { get; } = new()
    {
        Name = "closed-loop",
        HopMs = 0.35,
        Filter = new() { LookAheadMs = 0.5 },
        Detection = new() { WaveformAfterMs = 0.7 },
        ArtifactGate = new() { LookAheadMs = 0.5 },
    };

    internal static IReadOnlyList<DenoiserProfile> BuiltIn { get; } =
        [Default, Classic, ClosedLoop, Version1.ReleasedProfiles.Default, Version1.ReleasedProfiles.ClosedLoop];

    /// <summary>For messages that say what may be chosen.</summary>
    internal static string BuiltInNames => string.Join(", ", BuiltIn.Select(profile => profile.Name));

    /// <summary>A label for logs and displays.</summary>
    public string Name { get; init; } = "default";

    /// <summary>Which version of the method the settings are for. A released version keeps its output for ever.</summary>
    public int Version { get; init; } = NewestVersion;

    /// <summary>The denoiser works in steps of at most this length. Shorter ones cut the delay and cost processor time.</summary>
    public double HopMs { get; init; } = 1;

    public FilterSettings Filter { get; init; } = new();

    public ReferenceSettings Reference { get; init; } = new();

    public DetectionSettings Detection { get; init; } = new();

    public AmplitudeRejectionSettings AmplitudeRejection { get; init; } = new();

    public CorrelationRejectionSettings CorrelationRejection { get; init; } = new();

    public ArtifactGateSettings ArtifactGate { get; init; } = new();

    public BlankingSettings Blanking { get; init; } = new();

    public ChannelSettings Channels { get; init; } = new();

    public TrialSettings Trials { get; init; } = new();

    /// <summary>
    /// Reads a profile. Keys that are left out keep the value of the built-in profile named by <c>"base"</c>,
    /// or else of <paramref name="basis"/>, or else of <see cref="Default"/>. A profile that names an earlier
    /// <c>"version"</c>, or that one saved, takes that version's values instead of the built-in profile's.
    /// </summary>
    /// <exception cref="InputException">A key is unknown or a value has the wrong type.</exception>
    public static DenoiserProfile FromJson(string json, DenoiserProfile? basis = null) => ProfileJson.Parse(json, basis);

    /// <summary>Every setting, on one line unless <paramref name="indented"/>.</summary>
    public string ToJson(bool indented = false) => ProfileJson.Write(this, indented);

    /// <summary>Reads a profile from a session's log. Version 1 logged no version.</summary>
    internal static DenoiserProfile FromLog(string json) => ProfileJson.Parse(json, basis: null, unstatedVersion: 1);

    /// <summary>The built-in profile of this name, in any letter case.</summary>
    internal static DenoiserProfile? Named(string? name) =>
        BuiltIn.FirstOrDefault(profile => profile.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
}
