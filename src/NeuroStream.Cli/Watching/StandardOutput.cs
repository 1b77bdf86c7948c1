using System.Runtime.InteropServices;

namespace NeuroStream.Cli;

/// <summary>The console hides a broken pipe, so <c>watch | head</c> would never end by itself.</summary>
internal static class StandardOutput
{
    private const int Descriptor = 1;
    private const short Writable = 0x4, Error = 0x8, HungUp = 0x10;

    private static readonly TimeSpan s_interval = TimeSpan.FromMilliseconds(200);

    /// <summary>Cancels <paramref name="work"/> once nothing reads the output. On Windows it never does.</summary>
    public static IAsyncDisposable CancelWhenClosed(CancellationTokenSource work) => new Timer(
        _ =>
        {
            var output = new PollRequest { Descriptor = Descriptor, Wanted = Writable };
            if (!OperatingSystem.IsWindows() && Poll(ref output, 1, 0) > 0 && (output.Happened & (Error | HungUp)) != 0)
            {
                work.Cancel();
            }
        },
        null,
        s_interval,
        s_interval);

    [DllImport("libc", EntryPoint = "poll")]
    private static extern int Poll(ref PollRequest requests, nuint count, int timeoutMs);

    [StructLayout(LayoutKind.Sequential)]
    private struct PollRequest
    {
        public int Descriptor;
        public short Wanted;
        public short Happened;
    }
}
