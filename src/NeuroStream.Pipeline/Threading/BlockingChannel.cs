using System.Diagnostics.CodeAnalysis;
using System.Threading.Channels;

namespace NeuroStream.Pipeline;

/// <summary>
/// A bounded channel on which a dedicated thread can sleep without spinning, allocating or waiting for the thread pool.
/// Complete it to wake the thread for good.
/// </summary>
internal sealed class BlockingChannel<T>
{
    private readonly Channel<T> _channel;
    private readonly Signal _ready = new();
    private readonly Action _wake;

    /// <param name="capacity">The most items held.</param>
    /// <param name="isAwaited">True if the reader is a task, whose code must never run on the writer's thread.</param>
    public BlockingChannel(int capacity, bool isAwaited = false)
    {
        _channel = Channel.CreateBounded<T>(new BoundedChannelOptions(capacity) { AllowSynchronousContinuations = !isAwaited });
        _wake = _ready.Set;
    }

    public ChannelWriter<T> Writer => _channel.Writer;

    public ChannelReader<T> Reader => _channel.Reader;

    /// <returns>False once the channel is complete and empty.</returns>
    [SuppressMessage("Reliability", "CA2012", Justification = "The result is taken once, after completion.")]
    public bool WaitToRead()
    {
        var more = Reader.WaitToReadAsync().ConfigureAwait(false).GetAwaiter();
        if (!more.IsCompleted)
        {
            more.UnsafeOnCompleted(_wake);
            _ready.Wait();
        }

        return more.GetResult();
    }
}
