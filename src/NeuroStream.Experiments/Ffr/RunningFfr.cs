using NeuroStream.Analysis;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>The verdict on the trials so far. While only one polarity has been played, it is that of the plain average.</summary>
internal sealed class RunningFfr(FfrDetector detector, int leadFrames)
{
    private readonly SweepAverager _averager = new(leadFrames + detector.ResponseFrames);

    /// <summary>Trials without a stimulus are part of the plan, and need no note.</summary>
    public IEnumerable<string> Notes => _averager.LeftOut.Where(reason => reason.Key != SweepAverager.NoStimulus)
        .Select(reason => $"{Wording.Count(reason.Value, "trial")} left out of the FFR: {reason.Key}.");

    public void Add(Marker trial, ReadOnlySpan<double> sweepUv) => _averager.Add(trial, sweepUv);

    public FfrAnswer Detect()
    {
        SweepAverage? average = null;
        try
        {
            average = _averager.Average();
            if (average is null)
            {
                return new(0, 0, "no sweep yet");
            }

            var result = detector.Detect(average.Microvolts, leadFrames);
            string summary = $"{(result.IsPresent ? "present" : "absent")}, SRCC {result.MeanSrcc:F3} at {result.LagMs:F1} ms";
            string caveat = average.IsDifference ? "" : ", from one polarity";
            return new(average.PositiveTrials, average.NegativeTrials, summary + caveat, result, detector.RateHz);
        }
        catch (InputException error)
        {
            return new(average?.PositiveTrials ?? 0, average?.NegativeTrials ?? 0, error.Message);
        }
    }
}
