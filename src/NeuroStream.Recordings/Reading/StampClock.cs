namespace NeuroStream.Recordings;

/// <summary>
/// Finds the gaps of a stream that has time stamps and no sample numbers, and places events by them. Lost samples only ever move
/// the stamps forward, and for good. Stamps that also step back are jittering, and then only a lasting shift is a gap.
/// </summary>
internal sealed class StampClock
{
    private const int WindowFrames = 8192;
    private const int WindowProbes = 128;
    private const int MaxAnchors = 4096;
    private const int MaxStrayJumps = 256;
    private const int LeastBackSteps = 4;
    private const double MaxJitterS = 0.05;

    private readonly Func<long, Stamp> _stampAt;
    private readonly long _stampCount;
    private readonly double _rateHz;
    private readonly double _resolution;
    private readonly double _originS;
    private readonly long _windowStamps;
    private readonly List<Stamp> _anchors = [];

    /// <param name="frameCount">The frames stored.</param>
    /// <param name="stampCount">At least one.</param>
    /// <param name="stampAt">The stamps in order, beginning with that of frame 0.</param>
    /// <param name="rateHz">Close enough to the true rate that two stamps in a row agree to half a sample.</param>
    /// <param name="warnings">Hears of jitter and of stamps that are out of order.</param>
    /// <param name="resolution">The rounding of a time as a share of its size, where that can reach a sample.</param>
    public StampClock(
        long frameCount, long stampCount, Func<long, Stamp> stampAt, double rateHz, ICollection<string> warnings,
        double resolution = 0)
    {
        _stampAt = stampAt;
        _rateHz = rateHz;
        _resolution = resolution;
        _stampCount = CountBeforePadding(stampCount, stampAt);
        _originS = double.IsFinite(stampAt(0).TimeS) ? stampAt(0).TimeS : 0;
        _windowStamps = Math.Max(8, (long)((double)WindowFrames * _stampCount / Math.Max(1, frameCount)));

        var jumps = FindJumps(0.5, out double jitterFrames);
        JitterFrames = jitterFrames;
        if (JitterFrames > 0)
        {
            double leastFrames = 3 * JitterFrames;
            jumps = FindJumps(leastFrames, out _);
            warnings.Add($"The time stamps jitter by about {1e6 * JitterFrames / rateHz:0} µs, "
                + $"so a gap of under {Math.Ceiling(leastFrames)} frames would not be seen.");
        }

        var lasting = jumps.Count > Timeline.MaxStretches ? jumps : Lasting(jumps, warnings);
        Timeline = Timeline.FromSteadyStarts(frameCount, Starts(lasting), rateHz, warnings);
        Timeline.IsEstimate = true;
        Anchor(lasting.Count > Timeline.MaxStretches ? [] : lasting);
        WasReset = lasting.Exists(jump => jump.Frames < 0);
    }

    public Timeline Timeline { get; }

    public bool WasReset { get; }

    /// <summary>How far the stamps commonly step back; 0 for a steady clock.</summary>
    public double JitterFrames { get; }

    /// <summary>The longest run of frames with no gap, measured by the stamps.</summary>
    public RateMeasure Measure { get; private set; }

    /// <summary>Whether stamps that each mark a jump go back about as often as forward, and never far.</summary>
    public static bool Jitters(int stampCount, Func<long, Stamp> stampAt, double rateHz)
    {
        double StepS(int index) =>
            stampAt(index).TimeS - stampAt(index - 1).TimeS - ((stampAt(index).Frame - stampAt(index - 1).Frame) / rateHz);
        double[] back =
            [.. Enumerable.Range(1, Math.Max(0, stampCount - 1)).Select(StepS).Where(stepS => stepS * rateHz < -0.5)];
        return back.Length >= LeastBackSteps && back.Length > stampCount / 4 && back.Length < stampCount * 3 / 4
            && back.All(stepS => stepS > -MaxJitterS);
    }

    /// <summary>The nearest sample to a time, or null if that is no number or absurd.</summary>
    public long? SampleAt(double seconds) => SampleAt(seconds, notBefore: long.MinValue);

    /// <summary>As <see cref="SampleAt(double)"/>. Where a reset gave a time more than once, it is the first from this sample on.</summary>
    public long? SampleAt(double seconds, long notBefore)
    {
        var anchor = _anchors[WasReset
            ? Holder(seconds, notBefore)
            : Bisection.LastAtMost(_anchors, seconds, each => each.TimeS)];
        return Timeline.SampleOfFrame(anchor.Frame) + MarkerList.SampleAt(seconds - anchor.TimeS, _rateHz);
    }

    /// <summary>Zeros at the end were never written, and say nothing of time.</summary>
    private static long CountBeforePadding(long count, Func<long, Stamp> stampAt) =>
        count > 2 && stampAt(count - 1).TimeS == 0 && stampAt(count - 2).TimeS == 0
            ? Bisection.CountWhile(count, index => index == 0 || stampAt(index).TimeS != 0)
            : count;

    /// <summary>After the clock was reset, a time belongs to the first anchor whose frames reach it.</summary>
    private int Holder(double seconds, long notBefore)
    {
        for (int i = 0; i < Math.Min(_anchors.Count - 1, 2 * MaxAnchors); i++)
        {
            double frames = (seconds - _anchors[i].TimeS) * _rateHz;
            if (frames >= 0 && frames < _anchors[i + 1].Frame - _anchors[i].Frame
                && Timeline.SampleOfFrame(_anchors[i].Frame) + frames >= notBefore)
            {
                return i;
            }
        }

        return _anchors.Count - 1;
    }

    private List<Jump> FindJumps(double leastFrames, out double jitterFrames)
    {
        List<Jump> jumps = [];
        List<double> backSteps = [];
        var before = _stampAt(0);
        double behind = 0;
        for (long index = 1; index < _stampCount; index++)
        {
            var stamp = _stampAt(index);
            if (!double.IsFinite(stamp.TimeS))
            {
                continue;
            }

            double step = ((stamp.TimeS - before.TimeS) * _rateHz) - (stamp.Frame - before.Frame);
            double rounding = Math.Abs(stamp.TimeS) * _resolution * _rateHz;
            if (Math.Abs(step) > leastFrames + rounding && jumps.Count <= Timeline.MaxStretches)
            {
                jumps.Add(new(index, stamp.Frame, step));
            }

            if (step < -0.25 - rounding)
            {
                behind -= step;
            }
            else if (behind > 0)
            {
                if (behind < MaxJitterS * _rateHz && backSteps.Count < Timeline.MaxStretches)
                {
                    backSteps.Add(behind);
                }

                behind = 0;
            }

            before = stamp;
        }

        backSteps.Sort();
        jitterFrames = jumps.Count > 0 && backSteps.Count >= LeastBackSteps ? backSteps[backSteps.Count * 9 / 10] : 0;
        return jumps;
    }

    /// <summary>The jumps that the stamps do not take back.</summary>
    private List<Jump> Lasting(List<Jump> jumps, ICollection<string> warnings)
    {
        jumps = JitterFrames > 0 ? [.. jumps.Select((_, i) => Remeasured(jumps, i))] : jumps;
        double tolerance = Math.Max(0.5, JitterFrames);
        List<Jump> lasting = [];
        int strays = 0;
        for (int first = 0; first < jumps.Count; first++)
        {
            int last = first;
            double sum = jumps[first].Frames;
            while (Math.Abs(sum) > tolerance && last + 1 < jumps.Count && last - first < MaxStrayJumps
                && jumps[last + 1].Index - jumps[first].Index <= _windowStamps)
            {
                sum += jumps[++last].Frames;
            }

            if (Math.Abs(sum) > tolerance)
            {
                lasting.Add(jumps[first]);
            }
            else
            {
                strays++;
                first = last;
            }
        }

        if (strays > 0 && JitterFrames == 0)
        {
            warnings.Add($"The time stamps are out of order in {Wording.Count(strays, "place")}; "
                + "assuming that the frames there are consecutive.");
        }

        return lasting;
    }

    /// <summary>One step of a jittering clock is a poor measure, so compare the stamps on either side.</summary>
    private Jump Remeasured(List<Jump> jumps, int i)
    {
        long index = jumps[i].Index;
        long from = Math.Max(i > 0 ? jumps[i - 1].Index : 0, index - _windowStamps);
        long to = Math.Min(i + 1 < jumps.Count ? jumps[i + 1].Index : _stampCount, index + _windowStamps);
        double before = Lead(from, index);
        return jumps[i] with { Frames = Lead(index, to) - before };
    }

    /// <summary>By how many frames a run of stamps is typically ahead of the count of frames.</summary>
    private double Lead(long from, long to)
    {
        int count = (int)Math.Min(to - from, WindowProbes);
        double[] leads =
        [
            .. Enumerable.Range(0, count)
                .Select(probe => _stampAt(from + ((to - from) * probe / count)))
                .Select(stamp => ((stamp.TimeS - _originS) * _rateHz) - stamp.Frame)
                .Where(double.IsFinite),
        ];
        return leads.Length == 0 ? 0 : Middle.Of(leads);
    }

    private static List<(long Frame, long Counter)> Starts(List<Jump> jumps)
    {
        List<(long Frame, long Counter)> starts = [(0, 0)];
        long lost = 0;
        foreach (var jump in jumps.Where(jump => jump.Frame > 0))
        {
            lost += (long)Math.Round(Math.Clamp(jump.Frames, -1e13, 1e13));
            if (starts[^1].Frame == jump.Frame)
            {
                starts.RemoveAt(starts.Count - 1);
            }

            starts.Add((jump.Frame, jump.Frame + lost));
        }

        return starts;
    }

    /// <summary>Notes the time now and then, so that events are placed without drift.</summary>
    private void Anchor(List<Jump> jumps)
    {
        long stride = Math.Max(2 * _windowStamps, _stampCount / MaxAnchors);
        for (int run = 0; run <= jumps.Count; run++)
        {
            long start = run == 0 ? 0 : jumps[run - 1].Index;
            long end = run < jumps.Count ? jumps[run].Index : _stampCount;
            long window = Math.Clamp((end - start) / 2, 1, JitterFrames > 0 ? _windowStamps : 3);
            var first = Smoothed(start, window);
            _anchors.Add(first);
            for (long index = start + stride; index + window <= end; index += stride)
            {
                _anchors.Add(Smoothed(index, window));
            }

            var last = Smoothed(end - window, window);
            if (last.Frame - first.Frame > Measure.Frames)
            {
                Measure = new(last.Frame - first.Frame, last.TimeS - first.TimeS,
                    JitterFrames + (2 * Math.Abs(last.TimeS) * _resolution * _rateHz));
            }
        }
    }

    private Stamp Smoothed(long index, long window)
    {
        long frame = _stampAt(index).Frame;
        return new(frame, _originS + ((frame + Lead(index, index + window)) / _rateHz));
    }

    private readonly record struct Jump(long Index, long Frame, double Frames);
}
