using System.Threading.Channels;

namespace NeuroStream.Cli;

/// <summary>
/// The running service's log, with the time of day. Writing to a terminal can block for ever (a click in a Windows console is enough),
/// so acquisition only queues its lines, and the oldest are dropped when too many wait.
/// </summary>
internal static class BackgroundLog
{
    private static readonly Channel<string> s_lines = Channel.CreateBounded<string>(
        new BoundedChannelOptions(1000) { FullMode = BoundedChannelFullMode.DropOldest });
    private static readonly Task s_writing = Task.Run(WriteAsync);

    public static void Note(string message) => s_lines.Writer.TryWrite($"{DateTime.Now:HH:mm:ss} {message}");

    /// <summary>Waits a moment for the last lines.</summary>
    public static Task CloseAsync()
    {
        s_lines.Writer.TryComplete();
        return Task.WhenAny(s_writing, Task.Delay(TimeSpan.FromSeconds(2)));
    }

    private static async Task WriteAsync()
    {
        await foreach (string line in s_lines.Reader.ReadAllAsync())
        {
            Log.Note(line);
        }
    }
}
