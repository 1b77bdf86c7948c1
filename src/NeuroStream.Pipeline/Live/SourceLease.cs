using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>
/// Opens a source on a thread of its own, and closes it however the run ends, even when it opens only after the run was stopped.
/// Closing is what puts a device's own program back as it was found.
/// </summary>
internal sealed class SourceLease : IAsyncDisposable
{
    /// <summary>Longer than an adapter may take to undo its changes, since the process ends soon after.</summary>
    private static readonly TimeSpan s_patience = TimeSpan.FromSeconds(15);

    public SourceLease(Func<CancellationToken, ISignalSource> open, CancellationToken stop) => Source = OpenAsync(open, stop);

    public Task<ISignalSource> Source { get; }

    /// <summary>The thread that reads a file. One that is stuck keeps the file open until it returns; a device is closed regardless.</summary>
    public Task Reader { get; set; } = Task.CompletedTask;

    public async ValueTask DisposeAsync()
    {
        var closing = CloseAsync();
        if (Reader.IsCompleted && await Task.WhenAny(closing, Task.Delay(s_patience)) == closing)
        {
            await closing;
        }
    }

    private static async Task<ISignalSource> OpenAsync(Func<CancellationToken, ISignalSource> open, CancellationToken stop)
    {
        ISignalSource? source = null;
        await DedicatedThread.Run("connect", () => source = open(stop));
        return source!;
    }

    private async Task CloseAsync()
    {
        await Task.WhenAll(Source, Reader).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (Source.IsCompletedSuccessfully)
        {
            await DedicatedThread.Run("disconnect", (await Source).Dispose);
        }
    }
}
