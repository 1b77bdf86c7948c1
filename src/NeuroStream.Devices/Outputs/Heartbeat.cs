using System.Diagnostics;

namespace NeuroStream.Devices.Outputs;

/// <summary>Triggers get no answer, so a device is asked something harmless now and then, and must answer that.</summary>
/// <param name="device">What to call it in a message.</param>
internal sealed class Heartbeat(string device)
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(250);

    private long _askedAt = Stopwatch.GetTimestamp();

    /// <summary>How long any output's device may take to answer.</summary>
    public static TimeSpan Patience { get; } = TimeSpan.FromSeconds(2);

    /// <summary>Says whether to ask now. Call it after taking what has arrived.</summary>
    public bool IsDue(bool awaitsAnswer)
    {
        var since = Stopwatch.GetElapsedTime(_askedAt);
        if (awaitsAnswer && since > Patience)
        {
            throw Silent();
        }

        return !awaitsAnswer && since > Interval;
    }

    public void NoteAsked() => _askedAt = Stopwatch.GetTimestamp();

    /// <param name="hasAnswered">Takes what has arrived, and says whether that was all.</param>
    public void Await(Func<bool> hasAnswered)
    {
        if (!WaitFor(hasAnswered, Patience, CancellationToken.None))
        {
            throw Silent();
        }
    }

    public static bool WaitFor(Func<bool> condition, TimeSpan time, CancellationToken cancellation)
    {
        for (long began = Stopwatch.GetTimestamp(); Stopwatch.GetElapsedTime(began) < time; Thread.Sleep(1))
        {
            cancellation.ThrowIfCancellationRequested();
            if (condition())
            {
                return true;
            }
        }

        return condition();
    }

    private IOException Silent() => new($"the {device} has not answered for {Patience.TotalSeconds} s; check its port and its cable");
}
