using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>Samples from <paramref name="StartSample"/> up to <paramref name="EndSample"/> that the source did not deliver.</summary>
internal readonly record struct Gap(long StartSample, long EndSample, string Cause, bool IsEstimate)
{
    public long FrameCount => EndSample - StartSample;

    /// <summary>The gap before a block, if it does not start at <paramref name="expectedSample"/>.</summary>
    public static Gap? Before(SignalBlock block, long expectedSample) =>
        block.FirstSample == expectedSample ? null
        : block.FirstSample > expectedSample ? new Gap(expectedSample, block.FirstSample, block.GapCause ?? "samples are missing", block.GapIsEstimate)
        : throw new InvalidDataException($"{block.Info.Name}: sample numbers went back from {expectedSample} to {block.FirstSample}.");
}

/// <summary>
/// Follows a stream. For each block the calls come in the order below, never two at once.
/// Blocks and outputs are reused, so copy what must outlive the call.
/// </summary>
internal interface IStreamObserver
{
    /// <summary>What this observer needs copied out of the denoiser.</summary>
    DenoiserTaps Taps => DenoiserTaps.None;

    void OnGap(Gap gap)
    {
    }

    void OnMarker(Marker marker)
    {
    }

    void OnRaw(SignalBlock block)
    {
    }

    /// <summary>Outputs join end to end and trail the raw signal by the denoiser's delay.</summary>
    void OnOutput(DenoiserOutput output)
    {
    }

    /// <summary>Each channel's health, noise and threshold, after each second of signal and at the end.</summary>
    void OnChannels(long sample, ReadOnlySpan<ChannelStatus> channels)
    {
    }

    /// <summary>The source has ended and everything has been delivered. Not called after a fault or cancellation.</summary>
    void OnEnd()
    {
    }
}
