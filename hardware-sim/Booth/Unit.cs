namespace NeuroStream.HardwareSim;

/// <summary>A neuron. Its largest site comes first, and rates are in spikes a frame.</summary>
internal sealed record Unit(int Index, float[] Shape, (int Channel, float SizeUv)[] Sites, double RestingRate, double DrivenRate)
{
    /// <summary>Sites that see under a tenth of it. They are drawn, and are not in the truth.</summary>
    public (int Channel, float SizeUv)[] FarSites { get; init; } = [];

    public SpikeShape Kind { get; init; }

    /// <summary>Null for the ordinary units of a booth with no layout.</summary>
    public BoothUnits? Group { get; init; }

    public double Wait { get; set; }
}
