namespace NeuroStream.Recordings.OpenEphys;

/// <summary>
/// The times that the GUI gives a stream's frames, on the clock that its streams share. They are -1 until the stream is
/// synchronised and sometimes out of order, so only those that agree with the rest are believed.
/// </summary>
internal sealed class SyncedClock
{
    private const int Probes = 1024;
    private const double ToleranceS = 0.005;
    private const double ToleranceShare = 0.001;

    private readonly ClockMap _toSeconds;
    private readonly ClockMap _toSample;

    private SyncedClock(List<(double Sample, double TimeS)> anchors, long endSample)
    {
        _toSeconds = new(anchors);
        _toSample = _toSeconds.Inverse();
        StartS = SecondsAt(0);
        EndS = SecondsAt(endSample);
        double frames = anchors[^1].Sample - anchors[0].Sample, seconds = anchors[^1].TimeS - anchors[0].TimeS;
        double jitterFrames = Middle.Of(anchors.Zip(anchors.Skip(1),
            (before, after) => Math.Abs(((after.TimeS - before.TimeS) * frames / seconds) - (after.Sample - before.Sample))));
        Measure = new((long)frames, seconds, 5 * jitterFrames);
    }

    public double StartS { get; }

    public double EndS { get; }

    public RateMeasure Measure { get; }

    /// <summary>Null if the times are no clock.</summary>
    public static SyncedClock? Read(Timeline timeline, long timeCount, Func<long, double> secondsAt, double rateHz)
    {
        long count = Math.Min(timeCount, timeline.FrameCount);
        int probes = (int)Math.Min(count, Probes);
        (double Sample, double TimeS)[] probed =
        [
            .. Enumerable.Range(0, probes)
                .Select(probe => (count - 1) * probe / Math.Max(1, probes - 1))
                .Select(frame => (Sample: (double)timeline.SampleOfFrame(frame), TimeS: secondsAt(frame)))
                .Where(probe => probe.TimeS is >= 0 and < 1e12 && (probe.TimeS > 0 || probe.Sample == 0)),
        ];
        double periodS = Middle.Of(probed.Zip(probed.Skip(Math.Max(1, probed.Length / 8)),
            (before, after) => (after.TimeS - before.TimeS) / (after.Sample - before.Sample)));
        if (periodS * rateHz is not (> 0.5 and < 2))
        {
            return null;
        }

        int typical = Enumerable.Range(0, probed.Length).OrderBy(i => probed[i].TimeS - (probed[i].Sample * periodS))
            .ElementAt(probed.Length / 2);
        List<(double, double)> anchors =
        [
            .. Agreeing(probed[..(typical + 1)].Reverse(), periodS).Reverse(),
            .. Agreeing(probed[typical..], periodS).Skip(1),
        ];
        return anchors.Count > 1 ? new(anchors, timeline.EndSample) : null;
    }

    public double SecondsAt(long sample) => _toSeconds.Convert(sample);

    public long? SampleAt(double seconds) => MarkerList.SampleAt(_toSample.Convert(seconds), rateHz: 1);

    /// <summary>The first, and each that agrees with the last one kept.</summary>
    private static IEnumerable<(double Sample, double TimeS)> Agreeing(
        IEnumerable<(double Sample, double TimeS)> probes, double periodS)
    {
        (double Sample, double TimeS)? kept = null;
        foreach (var probe in probes)
        {
            double expectedS = (probe.Sample - kept?.Sample ?? 0) * periodS, passedS = probe.TimeS - kept?.TimeS ?? 0;
            if (kept is null || (passedS / expectedS > 0
                && Math.Abs(passedS - expectedS) <= ToleranceS + (ToleranceShare * Math.Abs(expectedS))))
            {
                kept = probe;
                yield return probe;
            }
        }
    }
}
