namespace NeuroStream.Signals.Sorting;

/// <summary>
/// Turns the denoised signal into one whose noise is nearly white and of size 1, so that plain distances between waveforms weigh the
/// evidence rightly. Nothing may write to its arrays.
/// </summary>
/// <param name="Mixes">One for each channel.</param>
internal sealed record NoiseModel(IReadOnlyList<NoiseModel.Mix> Mixes)
{
    public const int MostTaps = 16;

    /// <summary>What takes a channel's place: a weighted sum of channels, filtered.</summary>
    /// <param name="Channels">None for a channel that was out of use.</param>
    /// <param name="Weights">One for each of them.</param>
    /// <param name="Taps">A causal filter, the newest sample's tap first.</param>
    /// <param name="Power">The mean square of the noise that comes out. It is under 1, since what the band-pass removed is not brought back.</param>
    internal sealed record Mix(int[] Channels, float[] Weights, float[] Taps, float Power);
}
