namespace NeuroStream.Devices.Links;

/// <summary>Pauses between attempts: none at first, since each moment costs samples, then doubling from 50 ms to 0.5 s.</summary>
internal sealed class BackOff
{
    private int _nextMs;

    public TimeSpan Next()
    {
        int pauseMs = _nextMs;
        _nextMs = Math.Clamp(2 * pauseMs, 50, 500);
        return TimeSpan.FromMilliseconds(pauseMs);
    }

    public void Reset() => _nextMs = 0;

    public static void Sleep(TimeSpan pause, CancellationToken cancellation)
    {
        cancellation.WaitHandle.WaitOne(pause);
        cancellation.ThrowIfCancellationRequested();
    }
}
