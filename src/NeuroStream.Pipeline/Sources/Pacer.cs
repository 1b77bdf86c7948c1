namespace NeuroStream.Pipeline;

/// <summary>Holds frames back until they are due. Each is due at a time counted from the start, so late wake-ups never add up to drift.</summary>
internal sealed class Pacer(double framesPerSecond, TimeProvider clock, Action<TimeSpan> sleep)
{
    private const double LongestSleepS = 0.02;

    private long _start = clock.GetTimestamp();
    private long _frames;

    /// <summary>Counts from now, after a pause.</summary>
    public void Restart()
    {
        _start = clock.GetTimestamp();
        _frames = 0;
    }

    /// <summary>Returns when the last of these frames would have been sampled.</summary>
    public void Wait(int frames, CancellationToken cancellation)
    {
        _frames += frames;
        double dueS = _frames / framesPerSecond;
        while (dueS - clock.GetElapsedTime(_start).TotalSeconds is > 1e-6 and var earlyS)
        {
            cancellation.ThrowIfCancellationRequested();
            sleep(TimeSpan.FromSeconds(Math.Min(earlyS, LongestSleepS)));
        }
    }
}
