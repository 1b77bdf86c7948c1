namespace NeuroStream.Devices.Lsl;

/// <summary>
/// How far a sender's stamps stray when nothing is lost. A stamp's lag is how many frames later it is than its place in the stream implies.
/// A loss only raises the lag, and does so once, so falls and steady creep measure the noise. Medians keep one mishap from deciding.
/// </summary>
internal sealed class StampJitter
{
    public const double WindowS = 0.25;

    private const int KeptWindows = 8;

    private readonly Queue<double> _falls = new();
    private readonly Queue<double> _creeps = new();
    private double? _windowStartS;
    private double _highest = double.NegativeInfinity;
    private double _lowest = double.PositiveInfinity;
    private double? _lowestBefore;
    private double _fall;

    /// <summary>A rise of the lag by up to this many frames is no sign of a loss.</summary>
    public double ToleranceFrames { get; private set; } = 0.5;

    public bool IsKnown => _creeps.Count >= 2;

    public void Add(double stampS, double lag)
    {
        _highest = Math.Max(_highest, lag);
        _lowest = Math.Min(_lowest, lag);
        _fall = Math.Max(_fall, _highest - lag);
        _windowStartS ??= stampS;
        if (stampS - _windowStartS < WindowS)
        {
            return;
        }

        double fall = AddAndGetMedian(_falls, _fall);
        double creep = _lowestBefore is { } before ? AddAndGetMedian(_creeps, Math.Abs(_lowest - before)) : 0;
        ToleranceFrames = 0.5 + Math.Max(fall, 3 * creep);
        _lowestBefore = _lowest;
        _windowStartS = stampS;
        _highest = lag;
        _lowest = double.PositiveInfinity;
        _fall = 0;
    }

    private static double AddAndGetMedian(Queue<double> recent, double value)
    {
        recent.Enqueue(value);
        if (recent.Count > KeptWindows)
        {
            recent.Dequeue();
        }

        Span<double> sorted = [.. recent];
        sorted.Sort();
        return sorted[(sorted.Length - 1) / 2];
    }
}
