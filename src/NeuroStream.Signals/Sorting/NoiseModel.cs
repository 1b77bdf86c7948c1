using System.Text.Json.Serialization;

namespace NeuroStream.Signals.Sorting;

/// <summary>
/// Turns the denoised signal into one whose noise is nearly white and of size 1, so that plain distances between waveforms weigh the
/// evidence rightly. Nothing may write to its arrays.
/// </summary>
/// <param name="Taps">A causal filter for every channel, the newest sample's tap first.</param>
/// <param name="Mixes">For each channel, the sum of channels that takes its place.</param>
internal sealed record NoiseModel(float[] Taps, IReadOnlyList<NoiseModel.Mix> Mixes)
{
    public const int MostTaps = 16;

    /// <summary>The mean square of the whitened noise. It is under 1, since what the band-pass removed is not brought back.</summary>
    [JsonRequired]
    public float Power { get; init; } = 1;

    /// <summary>For noise that is white and independent already.</summary>
    public static NoiseModel White(int channels, float noiseUv) =>
        new([1], [.. Enumerable.Range(0, channels).Select(channel => new Mix([channel], [1 / noiseUv]))]);

    /// <summary>Empty for a channel that was out of use.</summary>
    internal sealed record Mix(int[] Channels, float[] Weights);
}
