using System.Globalization;

namespace NeuroStream.Reports;

/// <summary>Maps values to pixels, and picks round ticks.</summary>
internal sealed class Axis
{
    // Browsers draw nothing of a path that strays too far.
    private const double FarPixels = 1e5;

    private readonly bool _isLog;
    private readonly double _low, _high;

    /// <param name="range">The ends, exactly; by default a little beyond <paramref name="data"/>.</param>
    /// <param name="data">What is drawn.</param>
    /// <param name="isLog">Whether equal ratios take equal room.</param>
    public Axis((double Min, double Max)? range, Extent data, bool isLog)
    {
        _isLog = isLog;
        bool isGiven = range is { } given && double.IsFinite(Warp(given.Min)) && double.IsFinite(Warp(given.Max));
        var (min, max) = isGiven ? range!.Value : (isLog ? data.MinPositive : data.Min, data.Max);
        (_low, _high) = (Math.Min(Warp(min), Warp(max)), Math.Max(Warp(min), Warp(max)));
        if (!double.IsFinite(_high - _low))
        {
            (_low, _high) = (0, 1);
        }
        else if (_high - _low <= 1e-12 * Math.Abs(_high) + 1e-200)
        {
            double half = Math.Abs(_high) < 1e-100 ? 1 : Math.Abs(_high) / 10;
            (_low, _high) = (_low == 0 && !isLog ? 0 : _low - half, _high + half);
        }
        else if (!isGiven && !data.IsTight)
        {
            double margin = (_high - _low) * 0.04;
            (_low, _high) = (_low == 0 && !isLog && !data.HasMarks ? 0 : _low - margin, _high + margin);
        }
    }

    public double Length { get; set; }

    /// <summary>True when values rise towards pixel 0, as on an ordinary y axis.</summary>
    public bool IsFlipped { get; init; }

    /// <summary>NaN for what cannot be drawn.</summary>
    public double Pixel(double value)
    {
        double share = (Warp(value) - _low) / (_high - _low);
        return double.IsFinite(share) ? Math.Clamp((IsFlipped ? 1 - share : share) * Length, -FarPixels, FarPixels) : double.NaN;
    }

    /// <summary>Like <see cref="Pixel"/>, but what lies off the axis, infinity included, goes to its nearer end.</summary>
    public double PixelWithin(double value) => Pixel(Math.Clamp(value, Unwarp(_low), Unwarp(_high)));

    public bool Shows(double value) => Pixel(value) is > -0.5 and var pixel && pixel < Length + 0.5;

    public (double Value, string Label)[] Ticks(double spacingPixels)
    {
        int most = Math.Max(2, (int)(Length / spacingPixels));
        return [.. (_isLog && _high - _low > 0.7 ? LogTicks(most) : EvenTicks(most)).Where(Shows).Select(value => (value, Label(value)))];
    }

    private static string Label(double value) =>
        (value + 0.0).ToString(value == 0 || Math.Abs(value) is >= 1e-4 and < 1e7 ? "0.##########" : "0.######e0", CultureInfo.InvariantCulture)
            .Replace('-', '−');

    private IEnumerable<double> EvenTicks(int most)
    {
        double low = Unwarp(_low), rough = (Unwarp(_high) - low) / most, decade = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        double step = decade * (rough / decade) switch { < 1.2 => 1, < 2.6 => 2, < 6.5 => 5, _ => 10 };
        return Enumerable.Range(0, (2 * most) + 2).Select(index => (Math.Floor(low / step) + index) * step);
    }

    private IEnumerable<double> LogTicks(int most)
    {
        int stride = (int)Math.Ceiling((_high - _low) / most), first = (int)Math.Floor(_low);
        double[] multiples = (_high - _low) * 3 <= most + 1 || _high - _low < 2 ? [1, 2, 5] : [1];
        return Enumerable.Range(first, (int)Math.Ceiling(_high) - first + 1)
            .Where(power => power % stride == 0)
            .SelectMany(power => multiples.Select(multiple => multiple * Math.Pow(10, power)));
    }

    private double Warp(double value) => _isLog ? Math.Log10(value) : value;

    private double Unwarp(double value) => _isLog ? Math.Pow(10, value) : value;
}

/// <summary>The span of the finite values drawn along one axis.</summary>
internal sealed class Extent
{
    public double Min { get; private set; } = double.PositiveInfinity;

    public double MinPositive { get; private set; } = double.PositiveInfinity;

    public double Max { get; private set; } = double.NegativeInfinity;

    /// <summary>A picture fills the axis, so it gets no margin.</summary>
    public bool IsTight { get; set; }

    /// <summary>Marks at zero need a margin too, or half of each would be cut off.</summary>
    public bool HasMarks { get; set; }

    public double[] Include(params IEnumerable<double> values)
    {
        double[] all = [.. values];
        foreach (double value in all.Where(double.IsFinite))
        {
            (Min, Max) = (Math.Min(Min, value), Math.Max(Max, value));
            MinPositive = value > 0 ? Math.Min(MinPositive, value) : MinPositive;
        }

        return all;
    }
}
