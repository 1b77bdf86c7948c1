namespace NeuroStream.HardwareSim;

internal enum FaultKind
{
    /// <summary>Packets are never sent.</summary>
    Loss,

    /// <summary>Nothing is sent for a while, and then everything at once.</summary>
    Stall,

    /// <summary>The link breaks for a while, and the device runs on.</summary>
    Disconnect,

    /// <summary>Packets arrive damaged.</summary>
    Malformed,

    /// <summary>Packets arrive in pieces, cut anywhere.</summary>
    Split,

    /// <summary>Acquisition stops for a while, and begins again with its counter at 0.</summary>
    Restart,

    /// <summary>The device's clock runs fast or slow throughout.</summary>
    Drift,
}

/// <summary>A fault that strikes the packets which start within its frames.</summary>
internal sealed record Fault(FaultKind Kind, long StartSample, int FrameCount)
{
    /// <summary>An endless series that takes the kinds in turn, at seeded times that average one in <paramref name="intervalS"/>.</summary>
    public static IEnumerable<Fault> Seeded(IEnumerable<FaultKind> kinds, int seed, double intervalS, double rateHz)
    {
        FaultKind[] events = [.. kinds.Where(kind => kind != FaultKind.Drift).Distinct()];
        var random = new Random(seed);
        double nowS = 0;
        for (int i = 0; events.Length > 0; i = (i + 1) % events.Length)
        {
            nowS += intervalS * (0.5 + random.NextDouble());
            double lengthS = (events[i] is FaultKind.Loss or FaultKind.Malformed ? 0.02 : 0.5) * (0.5 + random.NextDouble());
            yield return new(events[i], (long)(nowS * rateHz), (int)Math.Ceiling(Math.Min(lengthS, intervalS / 4) * rateHz));
        }
    }

    /// <summary>50 to 200 parts in a million either way, as between two ordinary crystals.</summary>
    public static double SeededDriftPpm(int seed)
    {
        var random = new Random(seed);
        return random.Next(50, 201) * (random.Next(2) == 0 ? 1 : -1);
    }
}
