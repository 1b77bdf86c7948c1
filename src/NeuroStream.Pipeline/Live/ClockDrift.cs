namespace NeuroStream.Pipeline;

/// <summary>
/// How much faster a device's clock runs than this machine's. Blocks are only ever late, never early,
/// so the least late block of each ten seconds shows the clocks' offset free of queueing.
/// </summary>
internal sealed class ClockDrift(double sampleRateHz)
{
    private const double WindowS = 10;

    private (double TimeS, double LagS)? _first;
    private (double TimeS, double LagS)? _best;
    private double _windowEndS;

    /// <summary>In parts per million; NaN for the first half minute.</summary>
    public double Ppm { get; private set; } = double.NaN;

    /// <summary>After a gap of unknown length, earlier blocks say nothing about later ones.</summary>
    public void Restart() => (_first, _best) = (null, null);

    public void Add(long endSample, double arrivedS)
    {
        double lagS = arrivedS - (endSample / sampleRateHz);
        _windowEndS = _best is null ? arrivedS + WindowS : _windowEndS;
        var best = _best is { } earlier && earlier.LagS <= lagS ? earlier : (TimeS: arrivedS, LagS: lagS);
        _best = best;
        if (arrivedS < _windowEndS)
        {
            return;
        }

        var first = _first ??= best;
        _best = null;
        if (best.TimeS - first.TimeS >= WindowS)
        {
            Ppm = 1e6 * (first.LagS - best.LagS) / (best.TimeS - first.TimeS);
        }
    }
}
