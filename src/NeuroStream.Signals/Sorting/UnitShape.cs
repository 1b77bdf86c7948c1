using System.Text.Json.Serialization;

namespace NeuroStream.Signals.Sorting;

/// <summary>A mean spike in the denoised signal. Nothing may write to its arrays.</summary>
/// <param name="Channels">Where it shows, the largest first.</param>
/// <param name="WaveformsUv">One for each of <paramref name="Channels"/>, all of one length.</param>
/// <param name="TroughIndex">Where in them the first channel has its trough, or the peak of a positive spike.</param>
internal sealed record UnitShape(int[] Channels, float[][] WaveformsUv, int TroughIndex)
{
    /// <summary>The SD of its spikes' sizes beyond what noise gives, as a share of its own.</summary>
    [JsonRequired]
    public float Spread { get; init; } = 0.1f;

    [JsonIgnore]
    public int Frames => WaveformsUv[0].Length;

    /// <summary>Negative for a trough.</summary>
    [JsonIgnore]
    public float AmplitudeUv => WaveformsUv[0][TroughIndex];
}
