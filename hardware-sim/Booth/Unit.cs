namespace NeuroStream.HardwareSim;

/// <summary>A neuron. Its largest site comes first, and rates are in spikes a frame.</summary>
internal sealed record Unit(int Index, float[] Shape, (int Channel, float SizeUv)[] Sites, double RestingRate, double DrivenRate)
{
    /// <summary>Sites that see under a tenth of it. They are drawn, and are not in the truth.</summary>
    public (int Channel, float SizeUv)[] FarSites { get; init; } = [];

    public SpikeShape Kind { get; init; }

    /// <summary>Null for the ordinary units of a booth with no layout.</summary>
    public BoothUnits? Group { get; init; }

    /// <summary>How much of it a channel sees once it has moved so many µm along the probe; null if it has no place.</summary>
    public Func<int, double, double>? ShareOn { get; init; }

    public double Wait { get; set; }

    public long BusyUntil { get; set; }
}
