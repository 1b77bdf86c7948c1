using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>Samples from <paramref name="StartSample"/> up to <paramref name="EndSample"/> that the source did not deliver.</summary>
internal readonly record struct Gap(long StartSample, long EndSample, string Cause, bool IsEstimate)
{
    public long FrameCount => EndSample - StartSample;

    /// <summary>The gap before a block, if it does not start at <paramref name="expectedSample"/>.</summary>
    public static Gap? Before(SignalBlock block, long expectedSample)
    {
        if (block.FirstSample < expectedSample)
        {
            throw new InvalidDataException($"{block.Info.Name}: sample numbers went back from {expectedSample} to {block.FirstSample}.");
        }

        return block.FirstSample == expectedSample
            ? null
            : new Gap(expectedSample, block.FirstSample, block.GapCause ?? "samples are missing", block.GapIsEstimate);
    }
}

/// <summary>
/// Follows a stream, given to <see cref="Replay.Run"/> or to <see cref="LivePipeline.Attach"/>. The calls come in the
/// order below, never two at once; those from <see cref="OnGap"/> to <see cref="OnChannels"/> repeat for each block.
/// Where blocks are cut is not promised. Blocks and outputs are reused, so copy what must outlive the call.
/// </summary>
/// <remarks>
/// A replay calls on the thread that runs it, and ends with an observer's exception. A live pipeline calls in step with
/// the denoiser, so a slow observer delays spikes but never acquisition or the recording; one that throws is closed alone.
/// An observer attached while the stream runs starts with whichever call comes next, and its first outputs may lack its taps.
/// </remarks>
internal interface IStreamObserver
{
    /// <summary>What this observer needs copied out of the denoiser. It is read once, before <see cref="OnOpen"/>.</summary>
    DenoiserTaps Taps => DenoiserTaps.None;

    /// <param name="stream">What the source holds.</param>
    /// <param name="isLive">True if the source cannot wait, so that neither may the observer.</param>
    /// <exception cref="InputException">The stream does not suit the observer.</exception>
    void OnOpen(StreamInfo stream, bool isLive)
    {
    }

    /// <summary>Gaps and raw blocks join end to end. Samples that a live denoiser skipped to catch up are a gap too.</summary>
    void OnGap(Gap gap)
    {
    }

    /// <summary>
    /// Go by the marker's sample. Live, the source's markers can come some blocks early, and a client's come when it
    /// sends them. Those that no block carried come after the last block.
    /// </summary>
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

    /// <summary>A marked trial's result, after the output that settled its window, or just before the end.</summary>
    void OnTrial(TrialResult trial)
    {
    }

    /// <summary>Each channel's health, noise and threshold, after each second of signal and at the end.</summary>
    void OnChannels(long sample, ReadOnlySpan<ChannelStatus> channels)
    {
    }

    /// <summary>
    /// All that was acquired has been delivered. A live run gets here even when it is stopped or its source fails;
    /// a replay does not after a fault or cancellation.
    /// </summary>
    void OnEnd()
    {
    }

    /// <summary>The last call, made once however the watching ends, even if the source never opened.</summary>
    /// <param name="error">The failure that ended it, which may be the observer's own, or null.</param>
    void OnClose(Exception? error)
    {
    }
}
