namespace NeuroStream.Signals;

/// <summary>A Butterworth band-pass, run forward and then backward over a bounded look-ahead.</summary>
public sealed record FilterSettings
{
    public bool Enabled { get; init; } = true;

    public double LowHz { get; init; } = 300;

    public double HighHz { get; init; } = 6000;

    /// <summary>1 to 8; the band-pass has twice as many poles.</summary>
    public int Order { get; init; } = 4;

    /// <summary>0 to 10; 0 is purely causal.</summary>
    public double LookAheadMs { get; init; } = 1.5;

    /// <summary>50 or 60; 0 for no notch.</summary>
    public double NotchHz { get; init; }
}

public enum ReferenceMethod
{
    None,

    /// <summary>Subtract the mean of the other good electrodes.</summary>
    Mean,

    /// <summary>Subtract the median of the good electrodes.</summary>
    Median,

    /// <summary>Subtract what the other electrodes predict, fitted to each electrode's gain and lag.</summary>
    Adaptive,
}

public sealed record ReferenceSettings
{
    public ReferenceMethod Method { get; init; } = ReferenceMethod.Adaptive;

    /// <summary>Consecutive channels that share a reference; 0 for all of them.</summary>
    public int GroupSize { get; init; }
}

public enum DetectionMethod
{
    /// <summary>The referenced signal crosses the threshold.</summary>
    Threshold,

    /// <summary>A spike-shaped filter of the referenced signal peaks beyond the threshold.</summary>
    Matched,
}

public enum Polarity
{
    Negative,
    Positive,
    Both,
}

public sealed record DetectionSettings
{
    public bool Enabled { get; init; } = true;

    public DetectionMethod Method { get; init; } = DetectionMethod.Matched;

    public Polarity Polarity { get; init; } = Polarity.Negative;

    /// <summary>In standard deviations of the noise, estimated as median(|x|) / 0.6745.</summary>
    public double ThresholdSigma { get; init; } = 4.7;

    /// <summary>Count a spike on every site that sees it, as for multi-unit work, even where the geometry is known.</summary>
    public bool CountEachSite { get; init; }

    public double CensorMs { get; init; } = 0.5;

    public double WaveformBeforeMs { get; init; } = 1.1;

    public double WaveformAfterMs { get; init; } = 1;

    /// <summary>How much of the past the noise estimate covers.</summary>
    public double NoiseWindowS { get; init; } = 10;

    /// <summary>Leave spikes and artifacts out of the noise estimate.</summary>
    public bool NoiseFromQuietOnly { get; init; } = true;

    /// <summary>Hold the thresholds where they are; from a cold start, where they are after two seconds.</summary>
    public bool Frozen { get; init; }

    /// <summary>Each channel's noise while <see cref="Frozen"/>, 0 where not yet known. Freezing a running denoiser fills it in.</summary>
    public IReadOnlyList<float> FrozenNoiseUv { get; init; } = [];
}

/// <summary>Rejects an event whose waveform passes a limit either way.</summary>
public sealed record AmplitudeRejectionSettings
{
    public bool Enabled { get; init; }

    public double LimitSd { get; init; } = 7;
}

/// <summary>Rejects an event when enough electrodes, its own included, hold an event of like shape at about that time.</summary>
public sealed record CorrelationRejectionSettings
{
    public bool Enabled { get; init; }

    public double Correlation { get; init; } = 0.75;

    public int Electrodes { get; init; } = 6;

    public double WindowMs { get; init; } = 2.5;
}

/// <summary>Rejects an event that does not stand out from what is going on around it, on its own electrode and the others.</summary>
public sealed record ArtifactGateSettings
{
    public bool Enabled { get; init; } = true;

    /// <summary>In standard deviations of the noise at that moment.</summary>
    public double ThresholdSigma { get; init; } = 4.5;

    public double LookAheadMs { get; init; } = 1.2;
}

/// <summary>Cuts stimulus artifacts out of the signal before they can make the filter ring.</summary>
public sealed record BlankingSettings
{
    /// <summary>Cut out huge, sudden jumps that most electrodes make together, as electrical stimulation causes.</summary>
    public bool Automatic { get; init; } = true;

    /// <summary>The names of digital lines, whose every edge is blanked, and of other markers.</summary>
    public IReadOnlyList<string> Markers { get; init; } = [];

    /// <summary>How much is cut out from each of <see cref="Markers"/> on.</summary>
    public double DurationMs { get; init; } = 2;

    internal bool Names(Marker marker) => Markers.Count > 0 && Markers.Contains(marker.Name, StringComparer.OrdinalIgnoreCase);
}

public sealed record ChannelSettings
{
    /// <summary>Take dead, noisy, hum-ridden and saturated channels out of the reference and the detector.</summary>
    public bool AutomaticHealth { get; init; } = true;

    /// <summary>A value held for longer than this, and at least 12 samples, is a dropout; 0 takes flat signal as real.</summary>
    public double FlatMs { get; init; } = 0.4;

    /// <summary>Channels left out whatever their signal looks like.</summary>
    public IReadOnlyList<int> Bad { get; init; } = [];

    /// <summary>Channels kept in whatever their signal looks like.</summary>
    public IReadOnlyList<int> Good { get; init; } = [];
}

/// <summary>The part of a trial in which spikes are counted and artifacts scored.</summary>
public sealed record TrialSettings
{
    /// <summary>From the trial's start to the window's.</summary>
    public double OffsetS { get; init; } = 0.3;

    public double WindowS { get; init; } = 1;

    /// <summary>A trial whose artifact score is above this counts as contaminated.</summary>
    public double MaxArtifactScore { get; init; } = 0.5;
}
