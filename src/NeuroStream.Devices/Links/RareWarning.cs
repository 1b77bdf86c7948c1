using System.Diagnostics;

namespace NeuroStream.Devices.Links;

/// <summary>A warning that could come again and again, and is logged at most once a minute.</summary>
internal sealed class RareWarning(Action<string> log)
{
    private long? _givenAt;
    private long _count;

    public void Give(string warning)
    {
        _count++;
        if (_givenAt is not { } last || Stopwatch.GetElapsedTime(last).TotalMinutes >= 1)
        {
            _givenAt = Stopwatch.GetTimestamp();
            log($"warning: {warning}{(_count > 1 ? $" This has happened {_count} times." : "")}");
        }
    }
}
