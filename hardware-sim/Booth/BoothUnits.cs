namespace NeuroStream.HardwareSim;

internal enum SpikeShape
{
    /// <summary>A trough 0.2 to 0.4 ms wide at half depth, and a slow rebound.</summary>
    Usual,

    /// <summary>Fast-spiking: 0.1 to 0.16 ms wide, with an early rebound.</summary>
    Narrow,

    /// <summary>0.45 to 0.65 ms wide.</summary>
    Wide,

    /// <summary>An axon's: a short trough between two peaks of about half its size.</summary>
    Triphasic,

    /// <summary>The usual shape, upside down.</summary>
    Positive,
}

/// <summary>A group of like units, each near a site and seen around it on that shank.</summary>
internal sealed record BoothUnits(int Count)
{
    /// <summary>The units take these in turn.</summary>
    public IReadOnlyList<SpikeShape> Shapes { get; init; } = [SpikeShape.Usual];

    /// <summary>On the unit's largest site.</summary>
    public double SmallestUv { get; init; } = 55;

    public double LargestUv { get; init; } = 160;

    /// <summary>The distance at which a spike has half its size. Far beyond, it falls as the cube of the distance.</summary>
    public double ReachUm { get; init; } = 30;

    /// <summary>Spikes or bursts a second at rest; units differ by up to 45 %.</summary>
    public double RateHz { get; init; } = 5.5;

    /// <summary>Whether sounds raise the rate.</summary>
    public bool IsDriven { get; init; } = true;

    /// <summary>Above 1, a unit fires this many spikes at a time, 3 to 6 ms apart.</summary>
    public int SpikesPerBurst { get; init; } = 1;

    /// <summary>Each spike of a burst has this share of the size of the one before.</summary>
    public double BurstShrink { get; init; } = 0.8;

    /// <summary>The site that they are all near. Null spreads them evenly.</summary>
    public int? NearChannel { get; init; }

    public static BoothUnits Shaped(int count, params SpikeShape[] shapes) => new(count) { Shapes = shapes };

    /// <summary>Near the threshold on any one site, but spread over several.</summary>
    public static BoothUnits Faint(int count) => new(count) { SmallestUv = 28, LargestUv = 42, ReachUm = 45 };

    /// <summary>One unit that most sites of a dense probe see, and so looks like common noise.</summary>
    public static BoothUnits Giant(int? nearChannel = null) => new(1) { SmallestUv = 300, LargestUv = 300, ReachUm = 80, NearChannel = nearChannel };

    public static BoothUnits Bursting(int count) => new(count) { SmallestUv = 130, LargestUv = 220, RateHz = 1.5, IsDriven = false, SpikesPerBurst = 4 };
}
