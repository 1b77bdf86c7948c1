using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>
/// An observer that is one reader's bounded queue. It ends when the source does; dispose it to leave sooner.
/// </summary>
/// <remarks>
/// It must be thread-safe and never wait on a live source. In return a live pipeline gives it gaps, markers and raw blocks
/// as soon as they are known, from whichever thread knows, so that they reach the reader even when the denoiser is behind.
/// A call that was already on its way can therefore overlap <see cref="OnClose"/> or follow it.
/// </remarks>
internal abstract class Subscription : IStreamObserver, IDisposable
{
    private long _dropped;
    private long _allowedBytes = long.MaxValue;

    /// <summary>What is counted in <see cref="Dropped"/>, such as <c>spikes</c>.</summary>
    public abstract string Unit { get; }

    /// <summary>How many the reader has missed by being slow.</summary>
    public long Dropped => Interlocked.Read(ref _dropped);

    public virtual DenoiserTaps Taps => DenoiserTaps.None;

    internal Attachment? Attachment { get; set; }

    /// <summary>Its part of the memory for all clients. This must cover its reader's copies as well as its queue.</summary>
    protected long AllowedBytes => Volatile.Read(ref _allowedBytes);

    /// <summary>Called as others come and go. A queue that holds more is emptied when it next grows.</summary>
    public virtual void Allow(long bytes) => Volatile.Write(ref _allowedBytes, bytes);

    public void Dispose()
    {
        if (Attachment is null)
        {
            OnClose(null);
        }
        else
        {
            Attachment.Dispose();
        }
    }

    public virtual void OnOpen(StreamInfo stream, bool isLive)
    {
    }

    public virtual void OnGap(Gap gap)
    {
    }

    public virtual void OnMarker(Marker marker)
    {
    }

    public virtual void OnRaw(SignalBlock block)
    {
    }

    public virtual void OnOutput(DenoiserOutput output)
    {
    }

    public virtual void OnTrial(TrialResult trial)
    {
    }

    public virtual void OnChannels(long sample, ReadOnlySpan<ChannelStatus> channels)
    {
    }

    public virtual void OnEnd()
    {
    }

    public abstract void OnClose(Exception? error);

    /// <summary>What a running service says besides gaps and markers, such as a fault or a new profile. A replay has none.</summary>
    public virtual void OnEvent(PipelineEvent happened)
    {
    }

    /// <summary>The chosen channels in the order given, or null for all.</summary>
    protected static int[]? Choose(IReadOnlyList<int>? channels, StreamInfo stream)
    {
        var seen = new HashSet<int>();
        foreach (int channel in channels ?? [])
        {
            stream.CheckChannel(channel);
            if (!seen.Add(channel))
            {
                throw new InputException($"Channel {channel} is listed twice; list each once.");
            }
        }

        return seen.Count == 0 ? null : [.. channels!];
    }

    protected void CountDropped(long count) => Interlocked.Add(ref _dropped, count);
}

internal static class ChannelChecks
{
    /// <exception cref="InputException">The stream has no such channel.</exception>
    public static void CheckChannel(this StreamInfo stream, int channel)
    {
        if ((uint)channel >= (uint)stream.ChannelCount)
        {
            throw new InputException($"There is no channel {channel}; {stream.Name} has channels 0 to {stream.ChannelCount - 1}.");
        }
    }
}
