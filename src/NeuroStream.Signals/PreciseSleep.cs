using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace NeuroStream.Signals;

/// <summary>
/// Sleeps for less than a millisecond without spinning. <see cref="Thread.Sleep(int)"/> counts whole milliseconds,
/// and on Windows lasts about 15. It may wake early; callers check the clock.
/// </summary>
internal sealed partial class PreciseSleep : IDisposable
{
    private const uint HighResolution = 0x2;
    private const uint AllAccess = 0x1F0003;

    // Invalid before Windows 10 version 1803.
    private readonly SafeWaitHandle? _timer = OperatingSystem.IsWindows() ? CreateWaitableTimerExW(0, 0, HighResolution, AllAccess) : null;

    public void For(TimeSpan time)
    {
        if (_timer is null)
        {
            _ = usleep((uint)Math.Ceiling(time.TotalMicroseconds));
        }
        else if (!_timer.IsInvalid && SetWaitableTimer(_timer, -Math.Max(1, time.Ticks), 0, 0, 0, 0) != 0)
        {
            _ = WaitForSingleObject(_timer, uint.MaxValue);
        }
        else
        {
            Thread.Sleep((int)Math.Ceiling(time.TotalMilliseconds));
        }
    }

    public void Dispose() => _timer?.Dispose();

    [LibraryImport("libc")]
    private static partial int usleep(uint microseconds);

    [LibraryImport("kernel32")]
    private static partial SafeWaitHandle CreateWaitableTimerExW(nint attributes, nint name, uint flags, uint access);

    /// <remarks>A negative due time is relative, in ticks of 100 ns.</remarks>
    [LibraryImport("kernel32")]
    private static partial int SetWaitableTimer(SafeWaitHandle timer, in long dueTime, int periodMs, nint routine, nint argument, int resume);

    [LibraryImport("kernel32")]
    private static partial uint WaitForSingleObject(SafeWaitHandle handle, uint milliseconds);
}
