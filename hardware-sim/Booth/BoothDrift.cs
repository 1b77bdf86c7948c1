namespace NeuroStream.HardwareSim;

/// <summary>A steady change in what the electrodes see of the units. The noise stays as it is.</summary>
/// <param name="UmPerMinute">How fast they slide along the probe. The ordinary units of a booth with no layout stay in place.</param>
/// <param name="GainPerMinute">The factor by which their spikes grow or fade.</param>
internal sealed record BoothDrift(double UmPerMinute, double GainPerMinute = 1)
{
    /// <summary>A unit's size on a channel, as a multiple of its size there at the start.</summary>
    public float GainOf(Unit unit, int channel, double minutes) =>
        (float)(Math.Pow(GainPerMinute, minutes) * (unit.ShareOn is { } share ? share(channel, UmPerMinute * minutes) / share(channel, 0) : 1));
}
