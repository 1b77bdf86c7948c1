using System.Diagnostics;

namespace NeuroStream.Devices.Outputs;

/// <summary>A warning that could come with every trigger, and is logged at most once a minute.</summary>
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
