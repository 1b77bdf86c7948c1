namespace NeuroStream.Signals;

/// <summary>An event is a spike, or was rejected for this reason.</summary>
public enum Verdict
{
    Spike,

    /// <summary>Its waveform passed the amplitude limit.</summary>
    Amplitude,

    /// <summary>Too many electrodes held an event of like shape.</summary>
    Correlated,

    /// <summary>It did not stand out from noise that reached the other electrodes too.</summary>
    Artifact,

    /// <summary>It did not stand out from a burst of noise on its own electrode.</summary>
    Noise,

    /// <summary>It was a side lobe of a much larger event on the same electrode.</summary>
    Echo,

    /// <summary>It was a spike that is counted on a neighbouring site, where it was larger.</summary>
    Copy,
}

/// <summary>A detected event. <see cref="Sample"/> is its trough, or its peak if it is positive.</summary>
public readonly record struct SpikeEvent(long Sample, int Channel, float AmplitudeUv, Verdict Verdict)
{
    /// <summary>The index of <see cref="Sample"/> in the event's waveform.</summary>
    public int TroughIndex { get; internal init; }

    /// <summary>The number of the unit that fired it; null if it is unsorted, is no spike, or no units are in use.</summary>
    internal int? Unit { get; init; }

    /// <summary>The waveform's largest excursion in noise SDs: what amplitude rejection compares with its limit.</summary>
    internal float PeakSd { get; init; }

    /// <summary>What correlation rejection compares with its limit; 0 when that step is off.</summary>
    internal int CorrelatedElectrodes { get; init; }

    /// <summary>Of the trough, at half its depth; 0 where copies are not looked for.</summary>
    internal int WidthFrames { get; init; }

    internal int WaveformStart { get; init; }

    internal int WaveformFrames { get; init; }
}

public enum ChannelHealth
{
    Good,

    /// <summary>Flat, grounded, or giving no numbers.</summary>
    Dead,
    Noisy,
    Hum,
    Saturated,

    /// <summary>Left out by the operator.</summary>
    MarkedBad,

    /// <summary>An input with no electrode on it, by the probe's description or by its signal.</summary>
    Open,
}

/// <summary>A channel's present state. Noise and threshold are 0 until they are known.</summary>
public readonly record struct ChannelStatus(ChannelHealth Health, float NoiseUv, float ThresholdUv)
{
    /// <summary>Most of the channel's large spikes point the way that <see cref="DetectionSettings.Polarity"/> leaves out.</summary>
    internal bool PointsOtherWay { get; init; }
}

public readonly record struct HealthChange(long Sample, int Channel, ChannelHealth Health);

public enum UnusableCause
{
    /// <summary>The noise is not known yet.</summary>
    WarmUp,

    /// <summary>The channel's health is not good.</summary>
    Excluded,

    /// <summary>The source delivered no samples.</summary>
    Gap,

    /// <summary>NaN, infinity or an impossible voltage.</summary>
    NotFinite,

    /// <summary>The signal hit the rail.</summary>
    Saturated,

    /// <summary>Held values or zero padding.</summary>
    Flat,

    /// <summary>A stimulus artifact was cut out.</summary>
    Blanked,
}

/// <summary>Samples from <see cref="StartSample"/> up to <see cref="EndSample"/> in which a channel could not detect spikes.</summary>
public readonly record struct UnusableSpan(long StartSample, long EndSample, int Channel, UnusableCause Cause);

/// <summary>A stretch of loud common noise, with its power beyond what chance gives, as a multiple of the quiet power.</summary>
public readonly record struct ArtifactSpan(long StartSample, long EndSample, float ExcessPower);

/// <summary>Consecutive frames of the filtered and denoised signals.</summary>
public readonly record struct SignalRun(long FirstSample, int FrameCount);

/// <summary>What the denoiser copies out besides its events. None of it changes them.</summary>
[Flags]
public enum DenoiserTaps
{
    None = 0,
    Waveforms = 1,
    Filtered = 2,
    Denoised = 4,
}

internal static class ResultNames
{
    /// <summary>The word used in tables and JSON, such as <c>spike</c> or <c>marked_bad</c>.</summary>
    public static string Label<T>(this T value)
        where T : struct, Enum => Names<T>.ByValue[value];

    private static class Names<T>
        where T : struct, Enum
    {
        public static readonly Dictionary<T, string> ByValue =
            Enum.GetValues<T>().ToDictionary(value => value, value => System.Text.Json.JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString()));
    }
}
