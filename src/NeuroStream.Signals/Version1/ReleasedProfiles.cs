namespace NeuroStream.Signals.Version1;

/// <summary>The profiles of version 1. Every setting is spelt out, so that a later default cannot reach them.</summary>
internal static class ReleasedProfiles
{
    public static DenoiserProfile Default { get; } = new()
    {
        Name = "default-1",
        Version = 1,
        HopMs = 1,
        Filter = new() { Enabled = true, LowHz = 300, HighHz = 6000, Order = 4, LookAheadMs = 1.5, NotchHz = 0 },
        Reference = new() { Method = ReferenceMethod.Adaptive, GroupSize = 0 },
        Detection = new()
        {
            Enabled = true,
            Method = DetectionMethod.Matched,
            Polarity = Polarity.Negative,
            ThresholdSigma = 4.6,
            CountEachSite = true,
            CensorMs = 1,
            WaveformBeforeMs = 1.1,
            WaveformAfterMs = 1,
            NoiseWindowS = 10,
            NoiseFromQuietOnly = true,
            Frozen = false,
        },
        AmplitudeRejection = new() { Enabled = false, LimitSd = 7 },
        CorrelationRejection = new() { Enabled = false, Correlation = 0.75, Electrodes = 6, WindowMs = 2.5 },
        ArtifactGate = new() { Enabled = true, ThresholdSigma = 4.5, LookAheadMs = 1.5 },
        Blanking = new() { Automatic = false, DurationMs = 2 },
        Channels = new() { AutomaticHealth = true, FlatMs = 0.4 },
        Trials = new() { OffsetS = 0.3, WindowS = 1, MaxArtifactScore = 0.5 },
    };

    public static DenoiserProfile ClosedLoop { get; } = Default with
    {
        Name = "closed-loop-1",
        HopMs = 0.35,
        Filter = Default.Filter with { LookAheadMs = 0.5 },
        Detection = Default.Detection with { WaveformAfterMs = 0.7 },
        ArtifactGate = Default.ArtifactGate with { LookAheadMs = 0.5 },
    };

    public static DenoiserProfile Classic { get; } = Default with
    {
        Name = "classic",
        Filter = Default.Filter with { LookAheadMs = 4 },
        Reference = Default.Reference with { Method = ReferenceMethod.Mean },
        Detection = Default.Detection with { Method = DetectionMethod.Threshold, ThresholdSigma = 3.9, NoiseFromQuietOnly = false },
        CorrelationRejection = Default.CorrelationRejection with { Enabled = true },
        ArtifactGate = Default.ArtifactGate with { Enabled = false },
        Channels = Default.Channels with { AutomaticHealth = false },
    };

    /// <summary>What version 1 wrote when it saved a profile. It had no key for the version, so these tell its files.</summary>
    public static IReadOnlyList<string> SavedKeys { get; } =
    [
        "name", "hopMs", "filter", "reference", "detection", "amplitudeRejection", "correlationRejection", "artifactGate", "channels", "trials",
    ];
}
