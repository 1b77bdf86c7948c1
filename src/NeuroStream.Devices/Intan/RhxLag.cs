namespace NeuroStream.Devices.Intan;

/// <summary>
/// How far the samples received are behind those that RHX has acquired, within one run. RHX's own count settles it;
/// while RHX gives none, the host's clock carries it on.
/// </summary>
/// <param name="rateHz">The sample rate.</param>
/// <param name="writeS">How much RHX gathers before it sends, which is no sign of trouble.</param>
/// <param name="clock">The host's clock.</param>
internal sealed class RhxLag(double rateHz, double writeS, TimeProvider clock)
{
    /// <summary>A fifth of what makes RHX stop its recording.</summary>
    private const double LimitS = 3;

    /// <summary>A lag that shrinks by less than this between looks is not catching up.</summary>
    private const double LeastGainS = 0.1;

    /// <summary>Far more than two crystals differ by, so that drift never adds up to a lag.</summary>
    private const double DriftAllowance = 0.001;

    private long? _counter;
    private long _countedAt;
    private double _previousS;

    public double BehindS { get; private set; }

    public void Reset()
    {
        _counter = null;
        BehindS = 0;
        _previousS = 0;
    }

    /// <summary>Takes RHX's latest count, which like the stream's wraps at 32 bits.</summary>
    public void Correct(uint acquired, long received) => Set((int)(acquired - (uint)received) / rateHz, received);

    /// <summary>Looks again. A reader that was held up and is catching up does no harm, so it takes two looks to tell.</summary>
    public bool IsDangerous(long received)
    {
        double passedS = (1 - DriftAllowance) * clock.GetElapsedTime(_countedAt).TotalSeconds;
        Set(_counter is { } before ? BehindS + passedS - ((received - before) / rateHz) : 0, received);
        bool isDangerous = Math.Min(_previousS, BehindS) > LimitS + writeS && BehindS > _previousS - LeastGainS;
        _previousS = BehindS;
        return isDangerous;
    }

    private void Set(double behindS, long received)
    {
        BehindS = Math.Max(0, behindS);
        _counter = received;
        _countedAt = clock.GetTimestamp();
    }
}
