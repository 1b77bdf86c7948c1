using System.Runtime.InteropServices;

namespace NeuroStream.Cli;

/// <summary>A device does not wait for a suspended reader: its samples are lost, and RHX soon stops its own recording too.</summary>
internal static class SuspendGuard
{
    /// <summary>Makes Ctrl-Z do nothing until the result is disposed. Windows has no such key.</summary>
    public static IDisposable? Begin() => OperatingSystem.IsWindows() ? null : PosixSignalRegistration.Create(PosixSignal.SIGTSTP, Refuse);

    private static void Refuse(PosixSignalContext signal)
    {
        signal.Cancel = true;
        BackgroundLog.Note("Ctrl-Z is ignored, because a device or an output cannot wait. Ctrl-C stops the service.");
    }
}
