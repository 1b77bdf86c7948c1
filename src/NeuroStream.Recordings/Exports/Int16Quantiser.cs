using System.Runtime.CompilerServices;

namespace NeuroStream.Recordings.Exports;

/// <summary>Rows from <paramref name="StartRow"/> up to <paramref name="EndRow"/> in which a channel passed the range of int16.</summary>
internal readonly record struct ClippedSpan(long StartRow, long EndRow, int Channel);

/// <summary>Rounds microvolts to int16, keeps account of all that did not fit, and says which step would have been better.</summary>
/// <param name="stepUv">The same for all channels, since sorters take no gains.</param>
/// <param name="offsetsUv">What a stored 0 means on each channel.</param>
/// <param name="joinedRows">Clipped samples that are closer than this make one span.</param>
internal sealed class Int16Quantiser(double stepUv, double[] offsetsUv, int joinedRows)
{
    /// <summary>Reaches 3.3 mV either way, which holds most recordings.</summary>
    public const double UsualStepUv = 0.1;

    /// <summary>Rounding to this adds 0.14 µV RMS, which raises a noise of 3 µV by about 0.1 %. Artifacts do not justify more.</summary>
    public const double CoarsestStepUv = 0.5;

    private const int Limit = short.MaxValue;

    private readonly Range[] _ranges = [.. offsetsUv.Select(_ => new Range())];
    private readonly List<ClippedSpan> _clipped = [];

    public double StepUv => stepUv;

    public IReadOnlyList<double> OffsetsUv => offsetsUv;

    public IReadOnlyList<ClippedSpan> Clipped => _clipped;

    public long ClippedSamples { get; private set; }

    /// <summary>NaN and infinity, which are stored as 0.</summary>
    public long NotFiniteSamples { get; private set; }

    /// <summary>The largest excursion so far from a channel's offset.</summary>
    public double PeakUv => PeakAbout(offsetsUv);

    /// <summary>The finest step of 1, 2 or 5 times a power of ten that holds such a peak.</summary>
    public static double StepFor(double peakUv)
    {
        int exponent = (int)Math.Floor(Math.Log10(peakUv / Limit));
        int[] digits = [1, 2, 5, 10];
        return digits
            .Select(digit => exponent < 0 ? digit / Math.Pow(10, -exponent) : digit * Math.Pow(10, exponent))
            .First(step => step * (Limit + 0.25) >= peakUv);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Convert(long firstRow, ReadOnlySpan<float> microvolts, Span<short> stored)
    {
        double stepsPerUv = 1 / stepUv;
        for (int channel = 0; channel < offsetsUv.Length; channel++)
        {
            var range = _ranges[channel];
            double offsetUv = offsetsUv[channel];
            double lowestUv = range.LowestUv, highestUv = range.HighestUv, sumUv = range.SumUv;
            for (int at = channel; at < microvolts.Length; at += offsetsUv.Length)
            {
                double uv = microvolts[at];
                double steps = Math.Round((uv - offsetUv) * stepsPerUv);
                if (!(Math.Abs(steps) <= Limit))
                {
                    steps = Misfit(uv, steps, firstRow + (at / offsetsUv.Length), channel);
                    if (!double.IsFinite(uv))
                    {
                        stored[at] = 0;
                        continue;
                    }
                }

                stored[at] = (short)double.ConvertToIntegerNative<int>(steps);
                lowestUv = double.MinNative(lowestUv, uv);
                highestUv = double.MaxNative(highestUv, uv);
                sumUv += uv;
            }

            range.LowestUv = lowestUv;
            range.HighestUv = highestUv;
            range.SumUv = sumUv;
            range.Count += microvolts.Length / offsetsUv.Length;
        }
    }

    /// <summary>After the whole signal, a new quantiser that suits it better; null if this one will do.</summary>
    public Int16Quantiser? Better()
    {
        double peakUv = PeakUv;
        if (ClippedSamples == 0)
        {
            // A signal that uses under a hundredth of the range is very quiet, or is not in microvolts at all.
            return peakUv > 1e-20 && peakUv < stepUv * Limit / 100 ? new(StepFor(peakUv), offsetsUv, joinedRows) : null;
        }

        // Sorters ignore offsets, so they are used only where a DC-coupled amplifier leaves no other way.
        double[] means = [.. _ranges.Select(range => Math.Round(range.SumUv / Math.Max(1, range.Count)))];
        bool isShifted = peakUv > CoarsestStepUv * Limit && PeakAbout(means) <= CoarsestStepUv * Limit;
        bool restsOutside = means.Zip(_ranges).Any(pair => pair.Second.LowestUv * pair.Second.HighestUv > 0 && Math.Abs(pair.First) > CoarsestStepUv * Limit);
        double[] offsets = isShifted || restsOutside ? means : offsetsUv;
        double neededUv = Math.Max(PeakAbout(offsets), UsualStepUv * Limit);
        return new(Math.Min(StepFor(neededUv), CoarsestStepUv), offsets, joinedRows);
    }

    private double PeakAbout(double[] centresUv) =>
        _ranges.Zip(centresUv, (range, centre) => Math.Max(range.HighestUv - centre, centre - range.LowestUv)).Append(0).Max();

    private int Misfit(double uv, double steps, long row, int channel)
    {
        var range = _ranges[channel];
        if (!double.IsFinite(uv))
        {
            NotFiniteSamples++;
            range.Count--;
            return 0;
        }

        ClippedSamples++;
        if (range.LastClip is { } last && row - _clipped[last].EndRow < joinedRows)
        {
            _clipped[last] = _clipped[last] with { EndRow = row + 1 };
        }
        else
        {
            range.LastClip = _clipped.Count;
            _clipped.Add(new(row, row + 1, channel));
        }

        return steps > 0 ? Limit : -Limit;
    }

    private sealed class Range
    {
        public double LowestUv { get; set; } = double.PositiveInfinity;

        public double HighestUv { get; set; } = double.NegativeInfinity;

        public double SumUv { get; set; }

        public long Count { get; set; }

        public int? LastClip { get; set; }
    }
}
