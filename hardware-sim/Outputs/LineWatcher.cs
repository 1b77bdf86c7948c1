using System.Diagnostics;

namespace NeuroStream.HardwareSim;

/// <summary>An oscilloscope on digital lines: it tells of each pulse when it ends.</summary>
/// <param name="prefix">What stands before a line's number in its name.</param>
/// <param name="tell">Hears of each pulse.</param>
internal sealed class LineWatcher(string prefix, Action<string> tell)
{
    private readonly long[] _roseAt = new long[32];
    private volatile int _levels;

    /// <summary>A bit for each line that is high.</summary>
    public int Levels => _levels;

    public void See(int levels)
    {
        int before = _levels;
        _levels = levels;
        foreach (int line in Lines(levels & ~before))
        {
            _roseAt[line] = Stopwatch.GetTimestamp();
        }

        foreach (int line in Lines(before & ~levels))
        {
            tell($"{prefix}{line}: high for {Stopwatch.GetElapsedTime(_roseAt[line]).TotalMilliseconds:0.00} ms");
        }
    }

    public void SeeHostLeave()
    {
        foreach (int line in Lines(_levels))
        {
            tell($"{prefix}{line}: LEFT HIGH, with nobody to end the pulse");
        }
    }

    private static IEnumerable<int> Lines(int bits) => Enumerable.Range(0, 32).Where(line => (bits & (1 << line)) != 0);
}
