using NeuroStream.Signals;

namespace NeuroStream.HardwareSim;

/// <summary>What the synthetic booth holds. The same options always give the same samples.</summary>
internal sealed record BoothOptions
{
    public int Seed { get; init; } = 1;

    /// <summary>A layout brings its own count.</summary>
    public int Channels { get => Layout?.Sites.Count ?? field; init; } = 16;

    /// <summary>Gives the stream sites, and every unit a footprint that falls off with distance.</summary>
    public BoothLayout? Layout { get; init; }

    /// <summary>Keeps the layout out of the stream, as when the user gives no probe. The samples are the same.</summary>
    public bool HideSites { get; init; }

    public double SampleRateHz { get; init; } = 24414.0625;

    /// <summary>Null for a booth that never ends.</summary>
    public double? DurationS { get; init; }

    /// <summary>Fill the lists of <see cref="SyntheticBooth.Truth"/>, which grow with every spike.</summary>
    public bool KeepTruth { get; init; }

    public BoothBackground Background { get; init; } = BoothBackground.White;

    /// <summary>RMS of an electrode's own noise; electrodes differ by up to a fifth.</summary>
    public double NoiseUv { get; init; } = 10;

    /// <summary>RMS of the ongoing field potential.</summary>
    public double FieldPotentialUv { get; init; } = 60;

    public double HumUv { get; init; } = 25;

    public double MainsHz { get; init; } = 60;

    /// <summary>By channel. Null breaks one electrode, chosen by the seed, on arrays of 8 or more.</summary>
    public IReadOnlyDictionary<int, ElectrodeFault>? Faults { get; init; }

    public int UnitsPerChannel { get; init; } = 2;

    public double SmallestSpikeUv { get; init; } = 55;

    public double LargestSpikeUv { get; init; } = 160;

    /// <summary>The share of units that are seen on 2 to 4 neighbouring sites, where there is no layout.</summary>
    public double MultiSiteShare { get; init; } = 0.2;

    /// <summary>Units besides those of <see cref="UnitsPerChannel"/>. With no layout, they take the channels to be in a line, 50 µm apart.</summary>
    public IReadOnlyList<BoothUnits> Units { get; init; } = [];

    /// <summary>Lets different units fire within 2 ms of each other on one site.</summary>
    public bool Overlaps { get; init; }

    public BoothDrift? Drift { get; init; }

    /// <summary>Lulls, a silent start and changes of gain.</summary>
    public IReadOnlyList<BoothSpell> Spells { get; init; } = [];

    public BoothBanks? Banks { get; init; }

    public BoothStimulation? Stimulation { get; init; }

    public BoothMuscle? Muscle { get; init; }

    /// <summary>Its channel is broken, besides those of <see cref="Faults"/>.</summary>
    public BoothDischarges? Discharges { get; init; }

    /// <summary>A contaminated trial draws one of these kinds.</summary>
    public ArtifactKinds Artifacts { get; init; } = ArtifactKinds.Chewing | ArtifactKinds.Bump | ArtifactKinds.Radio;

    public double ContaminatedShare { get; init; } = 0.3;

    /// <summary>Multiplies every artifact.</summary>
    public double ArtifactGain { get; init; } = 1;

    /// <summary>False leaves out the markers and the stimuli; artifacts come as before.</summary>
    public bool Trials { get; init; } = true;

    public double FirstTrialS { get; init; } = 2;

    public double TrialPeriodS { get; init; } = 1.5;

    /// <summary>From a trial's marker to its target sound.</summary>
    public double StimulusDelayS { get; init; } = 0.3;

    public double StimulusS { get; init; } = 1;

    /// <summary>Target-to-masker ratios. Each shuffled round has one go trial at each, and one no-go trial, under each masker.</summary>
    public IReadOnlyList<double> LevelsDb { get; init; } = [-40, -30, -20, -10, 0, 10, 20];

    /// <summary>False presents only the unmodulated masker.</summary>
    public bool BothMaskers { get; init; } = true;

    /// <summary>The knee of firing and of the evoked potential under the unmodulated masker.</summary>
    public double ThresholdDb { get; init; } = -15;

    /// <summary>How much lower the threshold is under the modulated masker.</summary>
    public double MaskingReleaseDb { get; init; } = 10;

    /// <summary>Responses grow in a straight line from the threshold and level off this far above it.</summary>
    public double DynamicRangeDb { get; init; } = 30;

    /// <summary>Depth of the full cortical evoked potential, 10 to 70 ms after the sound's onset.</summary>
    public double EvokedUv { get; init; } = 250;

    /// <summary>Height of the full brainstem response, 1 to 7 ms after the sound's onset.</summary>
    public double BrainstemUv { get; init; } = 8;

    public BoothFfr? Ffr { get; init; }

    /// <summary>A length that holds exactly this many trials.</summary>
    public BoothOptions WithTrials(int count) => this with { DurationS = FirstTrialS + (count * TrialPeriodS) };

    internal int Frames(double seconds) => (int)Math.Round(seconds * SampleRateHz);

    /// <summary>A wave that is given as a function of milliseconds, at the booth's rate.</summary>
    internal float[] Sampled(double seconds, Func<double, double> ofMs) =>
        [.. Enumerable.Range(0, Frames(seconds)).Select(n => (float)ofMs(n * 1000 / SampleRateHz))];

    internal void Check()
    {
        Require(DurationS is null or (>= 0 and < 1e12), "the duration must be 0 s or more");
        Require(FirstTrialS >= 0 && StimulusDelayS >= 0 && StimulusS > 0, "trial times must not be negative");
        Require(Frames(StimulusS) >= 1 && StimulusDelayS + StimulusS <= TrialPeriodS + 1e-9, "the stimulus must fit inside the trial period");
        Require(DynamicRangeDb > 0, "the dynamic range must be above 0 dB");
        Require(Faults is null || Faults.Keys.All(channel => channel >= 0 && channel < Channels), $"faulty channels must be 0 to {Channels - 1}");
        Require(Units.All(units => units is { Count: >= 0, Shapes.Count: > 0, ReachUm: > 0, RateHz: >= 0 }), "units need a shape, a reach and a rate");
        Require(Spells.All(spell => spell.StartS <= spell.EndS && double.IsFinite(spell.Gain)), "a spell needs a gain, and must not end before it starts");
        Require(Drift is null || (double.IsFinite(Drift.UmPerMinute) && Drift.GainPerMinute > 0), "drift needs a speed, and a gain above 0");
        Require(Banks is null or { ChannelsEach: > 0 }, "a bank must have a channel or more");
        Require(Muscle is null or { BurstsPerSecond: > 0 and <= 100 }, "muscle bursts must come up to 100 times a second");
        Require(Discharges is null or { PerSecond: > 0 and <= 1000 }, "discharges must come up to 1000 times a second");
        Require(Discharges is null || (Discharges.Channel >= 0 && Discharges.Channel < Channels), $"the discharging channel must be 0 to {Channels - 1}");
        Require(
            Stimulation is null || (Stimulation is { FirstS: >= 0, Pulses: > 0, PulseMs: > 0, PulseHz: > 0 } train
                && train.PulseMs < 1000 / train.PulseHz && train.Pulses / train.PulseHz <= train.PeriodS),
            "pulses must not overlap, and their train must fit inside its period");
    }

    private static void Require(bool holds, string rule)
    {
        if (!holds)
        {
            throw new InputException($"synthetic booth: {rule}.");
        }
    }
}

internal enum BoothBackground
{
    /// <summary>Flat up to the amplifier's corner.</summary>
    White,

    /// <summary>Power falls as 1/f from about 30 Hz.</summary>
    Pink,
}

internal enum ElectrodeFault
{
    /// <summary>An open circuit: loud noise and strong hum.</summary>
    Broken,

    /// <summary>Grounded.</summary>
    Dead,
    Hum,

    /// <summary>Drifting against the rail.</summary>
    Saturated,
}

[Flags]
internal enum ArtifactKinds
{
    None = 0,

    /// <summary>Rhythmic bursts from two jaw muscles.</summary>
    Chewing = 1,

    /// <summary>The headstage rings after a knock.</summary>
    Bump = 2,

    /// <summary>Clicks with the shape and size of spikes.</summary>
    Radio = 4,

    /// <summary>Three muscles with unlike patterns over the array.</summary>
    Grooming = 8,

    /// <summary>A large slow swing with crackle.</summary>
    CableWhip = 16,

    /// <summary>A gliding tone and its harmonics.</summary>
    MotorWhine = 32,

    /// <summary>Steps of millivolts that may reach the rail.</summary>
    StaticDischarge = 64,

    /// <summary>Muscle noise on a part of the array only.</summary>
    LocalBurst = 128,

    All = 255,
}

/// <summary>A frequency-following response: the stimulus itself, delayed, on every go trial, with the trial's polarity.</summary>
/// <param name="Stimulus">The waveform at the booth's rate, with a peak of about 1.</param>
/// <param name="AmplitudeUv">The response to a stimulus value of 1.</param>
/// <param name="LatencyMs">From the sound to the response.</param>
internal sealed record BoothFfr(IReadOnlyList<double> Stimulus, double AmplitudeUv = 3, double LatencyMs = 7)
{
    /// <summary>A 120 ms glide from 400 to 600 Hz with 5 ms ramps.</summary>
    public static double[] ToneGlide(double rateHz) =>
    [
        .. Enumerable.Range(0, (int)Math.Round(0.12 * rateHz)).Select(n => n / rateHz).Select(t =>
            Math.Min(1, Math.Min(t, 0.12 - t) / 0.005) * Math.Sin(Math.Tau * t * (400 + (100 * t / 0.12)))),
    ];
}
