namespace NeuroStream.Signals;

/// <summary>Every setting that decides what the denoiser puts out. A new one holds the <c>default</c> profile.</summary>
public sealed record DenoiserProfile
{
    /// <summary>Adaptive referencing, a matched filter, the artifact gate and automatic channel health.</summary>
    public static DenoiserProfile Default { get; } = new();

    /// <summary>The published method: mean reference, a plain threshold and inter-electrode correlation.</summary>
    public static DenoiserProfile Classic { get; } = new()
    {
        Name = "classic",
        Filter = new() { LookAheadMs = 4 },
        Reference = new() { Method = ReferenceMethod.Mean },
        Detection = new() { Method = DetectionMethod.Threshold, ThresholdSigma = 3.9, NoiseFromQuietOnly = false },
        CorrelationRejection = new() { Enabled = true },
        ArtifactGate = new() { Enabled = false },
        Channels = new() { AutomaticHealth = false },
    };

    /// <summary><see cref="Default"/> with shorter windows, for work that must react to a spike.</summary>
    public static DenoiserProfile ClosedLoop { get; } = new()
    {
        Name = "closed-loop",
        HopMs = 0.35,
        Filter = new() { LookAheadMs = 0.5 },
        Detection = new() { WaveformAfterMs = 0.7 },
        ArtifactGate = new() { LookAheadMs = 0.5 },
    };

    internal static IReadOnlyList<DenoiserProfile> BuiltIn { get; } = [Default, Classic, ClosedLoop];

    /// <summary>For messages that say what may be chosen.</summary>
    internal static string BuiltInNames => string.Join(", ", BuiltIn.Select(profile => profile.Name));

    /// <summary>A label for logs and displays.</summary>
    public string Name { get; init; } = "default";

    /// <summary>The denoiser works in steps of at most this length. Shorter ones cut the delay and cost processor time.</summary>
    public double HopMs { get; init; } = 1;

    public FilterSettings Filter { get; init; } = new();

    public ReferenceSettings Reference { get; init; } = new();

    public DetectionSettings Detection { get; init; } = new();

    public AmplitudeRejectionSettings AmplitudeRejection { get; init; } = new();

    public CorrelationRejectionSettings CorrelationRejection { get; init; } = new();

    public ArtifactGateSettings ArtifactGate { get; init; } = new();

    public ChannelSettings Channels { get; init; } = new();

    public TrialSettings Trials { get; init; } = new();

    /// <summary>
    /// Reads a profile. Keys that are left out keep the value of the built-in profile named by <c>"base"</c>,
    /// or else of <paramref name="basis"/>, or else of <see cref="Default"/>.
    /// </summary>
    /// <exception cref="InputException">A key is unknown or a value has the wrong type.</exception>
    public static DenoiserProfile FromJson(string json, DenoiserProfile? basis = null) => ProfileJson.Parse(json, basis ?? Default);

    /// <summary>Every setting, on one line unless <paramref name="indented"/>.</summary>
    public string ToJson(bool indented = false) => ProfileJson.Write(this, indented);
}
