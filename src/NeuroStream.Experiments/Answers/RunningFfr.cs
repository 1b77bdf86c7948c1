using NeuroStream.Analysis;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>The running polarity-difference average, or the plain one while only one polarity has been played.</summary>
internal sealed class RunningFfr(FfrDetector detector, int leadFrames)
{
    private readonly double[][] _sums = [new double[leadFrames + detector.ResponseFrames], new double[leadFrames + detector.ResponseFrames]];
    private readonly long[] _counts = new long[2];

    /// <summary>A sweep with missing samples is not counted.</summary>
    public void Add(ReadOnlySpan<double> sweep, int polarity)
    {
        if (!sweep.Contains(double.NaN))
        {
            SweepPile.AddScaled(_sums[polarity < 0 ? 1 : 0], sweep, 1);
            _counts[polarity < 0 ? 1 : 0]++;
        }
    }

    public FfrAnswer Detect()
    {
        double[][] means =
            [.. _sums.Zip(_counts).Where(pair => pair.Second > 0).Select(pair => Array.ConvertAll(pair.First, sum => sum / pair.Second))];
        if (means.Length == 0)
        {
            return new(0, 0, "no sweep yet");
        }

        try
        {
            var result = detector.Detect(means.Length == 2 ? FfrDetector.PolarityDifference(means[0], means[1]) : means[0], leadFrames);
            string summary = $"{(result.IsPresent ? "present" : "absent")}, SRCC {result.MeanSrcc:F3} at {result.LagMs:F1} ms";
            return new(_counts[0], _counts[1], means.Length == 2 ? summary : $"{summary}, from one polarity", result, detector.RateHz);
        }
        catch (InputException error)
        {
            return new(_counts[0], _counts[1], error.Message);
        }
    }
}
