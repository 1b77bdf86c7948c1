using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>
/// One reader's bounded queue. The pipeline's threads fill it through the <c>On</c> methods and never wait for it.
/// It ends when the source does; dispose it to leave sooner.
/// </summary>
internal abstract class Subscription : IDisposable
{
    private long _dropped;

    /// <summary>What is counted in <see cref="Dropped"/>, such as <c>spikes</c>.</summary>
    public abstract string Unit { get; }

    /// <summary>How many the reader has missed by being slow.</summary>
    public long Dropped => Interlocked.Read(ref _dropped);

    internal virtual DenoiserTaps Taps => DenoiserTaps.None;

    internal Subscribers? Owner { get; set; }

    public void Dispose()
    {
        Owner?.Remove(this);
        Complete(null);
    }

    /// <summary>Called once the stream is known, before any signal.</summary>
    /// <exception cref="InputException">What was asked for does not suit the stream.</exception>
    internal virtual void Open(StreamInfo stream, bool isLive)
    {
    }

    internal abstract void Complete(Exception? error);

    internal virtual void OnRaw(SignalBlock block)
    {
    }

    internal virtual void OnOutput(DenoiserOutput output)
    {
    }

    internal virtual void OnEvent(PipelineEvent happened)
    {
    }

    internal virtual void OnTrial(TrialResult trial)
    {
    }

    /// <summary>The last output has been given.</summary>
    internal virtual void OnEnd()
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
