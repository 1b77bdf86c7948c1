using System.Runtime.InteropServices;

namespace NeuroStream.Cli;

/// <summary>
/// A device does not wait for a suspended reader: its samples are lost, and RHX soon stops its own recording too. Suspended in
/// mid-pulse, the service would also leave an output high.
/// </summary>
internal sealed class SuspendGuard : IDisposable
{
    private readonly Lock _gate = new();
    private PosixSignalRegistration? _registration;

    /// <summary>Makes Ctrl-Z do nothing from now on. Any thread may call it. Windows has no such key.</summary>
    public void Begin()
    {
        lock (_gate)
        {
            if (!OperatingSystem.IsWindows())
            {
                _registration ??= PosixSignalRegistration.Create(PosixSignal.SIGTSTP, Refuse);
            }
        }
    }

    public void Dispose() => _registration?.Dispose();

    private static void Refuse(PosixSignalContext signal)
    {
        signal.Cancel = true;
        BackgroundLog.Note("Ctrl-Z is ignored, because a device or an output cannot wait. Ctrl-C stops the service.");
    }
}
