using System.Globalization;
using NeuroStream.Signals;

namespace NeuroStream.HardwareSim;

/// <summary>What the booth planted. The lists stay empty without <see cref="BoothOptions.KeepTruth"/>, and cover the samples read so far.</summary>
internal sealed class BoothTruth
{
    private readonly BoothOptions _options;

    internal BoothTruth(BoothOptions options)
    {
        _options = options;
        var faults = options.Faults?.ToDictionary() ?? [];
        if (options.Discharges is { } discharges)
        {
            faults[discharges.Channel] = ElectrodeFault.Broken;
        }
        else if (options.Faults is null && options.Channels >= 8)
        {
            faults[new BoothRandom(options.Seed, "fault").Next(options.Channels)] = ElectrodeFault.Broken;
        }

        Faults = faults;
        BrokenChannels = [.. Faults.Keys.Order()];
    }

    public IReadOnlyDictionary<int, ElectrodeFault> Faults { get; }

    public IReadOnlyList<int> BrokenChannels { get; }

    /// <summary>By sample and then channel, with an entry for each site that sees a tenth of a spike or more.</summary>
    public List<TrueSpike> Spikes { get; } = [];

    public List<TrueArtifact> Artifacts { get; } = [];

    /// <summary>Stimulus pulses, muscle bursts and discharges, by their start.</summary>
    public List<TrueEpisode> Episodes { get; } = [];

    /// <summary>By <see cref="TrueSpike.Unit"/>. It is always filled.</summary>
    public IReadOnlyList<TrueUnit> Units { get; internal set; } = [];

    public List<TrueTrial> Trials { get; } = [];

    /// <summary>The knee of firing and of the evoked potential.</summary>
    public double ThresholdDb(bool modulatedMasker) => _options.ThresholdDb - (modulatedMasker ? _options.MaskingReleaseDb : 0);

    /// <summary>The level at which the animal's hit rate is halfway up.</summary>
    public double BehaviouralMidpointDb(bool modulatedMasker) => ThresholdDb(modulatedMasker) + 5;
}

/// <summary><paramref name="Sample"/> is the trough, or a positive peak. <paramref name="IsPrimary"/> marks the largest site.</summary>
internal readonly record struct TrueSpike(long Sample, int Channel, int Unit, float AmplitudeUv, bool IsPrimary)
{
    public int LargestChannel { get; init; }

    /// <summary>0 for a lone spike or the first of a burst.</summary>
    public int PlaceInBurst { get; init; }
}

/// <summary><paramref name="Group"/> tells which of <see cref="BoothOptions.Units"/> it belongs to, if any.</summary>
internal sealed record TrueUnit(SpikeShape Shape, int LargestChannel, float SizeUv, BoothUnits? Group);

/// <summary>A stimulus pulse ends as its line falls; its artifact lasts some milliseconds more.</summary>
internal readonly record struct TrueEpisode(long StartSample, long EndSample, EpisodeKind Kind);

internal readonly record struct TrueArtifact(long StartSample, long EndSample, ArtifactKinds Kind);

/// <summary>A no-go trial has no level. <paramref name="Strength"/> is the response as a share of its plateau.</summary>
internal sealed record TrueTrial(
    long Sample, double? LevelDb, bool ModulatedMasker, int Polarity, double Strength, bool Responded, ArtifactKinds Artifact)
{
    public bool Contaminated => Artifact != ArtifactKinds.None;

    /// <summary>What a behaviour program would log: everything but the strength and the artifact.</summary>
    public Marker ToMarker()
    {
        var attributes = new Dictionary<string, string>
        {
            ["type"] = LevelDb is null ? "nogo" : "go",
            ["level"] = LevelDb?.ToString(CultureInfo.InvariantCulture) ?? "",
            ["masker"] = ModulatedMasker ? "modulated" : "unmodulated",
            ["polarity"] = Polarity > 0 ? "1" : "-1",
            ["response"] = Responded ? "1" : "0",
        };
        return new(Sample, MarkerKind.Trial, "trial") { Attributes = attributes };
    }
}
