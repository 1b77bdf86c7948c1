namespace NeuroStream.Recordings;

/// <summary>
/// Consecutive frames from stored frame <paramref name="Frame"/>, which has our number <paramref name="Sample"/> and the device's
/// <paramref name="Counter"/>.
/// </summary>
internal readonly record struct Stretch(long Frame, long Sample, long Counter);

/// <summary>Where the stored frames lie in time: stretches, with a gap wherever the device's sample numbers jump.</summary>
internal sealed class Timeline
{
    public const int MaxStretches = 200_000;

    private const int Probes = 2048;
    private const double MaxGapSeconds = 24 * 3600;

    private readonly List<Stretch> _stretches;

    private Timeline(List<Stretch> stretches, long frameCount) => (_stretches, FrameCount) = (stretches, frameCount);

    public IReadOnlyList<Stretch> Stretches => _stretches;

    public long FrameCount { get; }

    /// <summary>The sample after the last one.</summary>
    public long EndSample => _stretches[^1].Sample + FrameCount - _stretches[^1].Frame;

    /// <summary>True when gaps were measured by a clock and not counted by the device.</summary>
    public bool IsEstimate { get; set; }

    public static Timeline Unbroken(long frameCount, long firstCounter = 0) => new([new(0, 0, firstCounter)], frameCount);

    /// <summary>
    /// Finds the jumps in a counter that is stored for each of <paramref name="counterCount"/> records of <paramref name="recordFrames"/> frames.
    /// It bisects between spaced probes, so that opening a long recording does not read every counter.
    /// </summary>
    public static Timeline Scan(
        long frameCount, long counterCount, Func<long, long> counterAt, double rateHz, ICollection<string> warnings,
        int recordFrames = 1, int counterBits = 64)
    {
        counterCount = Math.Min(counterCount, (frameCount + recordFrames - 1) / recordFrames);
        if (counterCount > 1 && counterAt(counterCount - 1) == 0)
        {
            // Zeros at the end are padding, and say nothing of time.
            counterCount = Bisection.CountWhile(counterCount, record => record == 0 || counterAt(record) != 0);
        }

        if (counterCount <= 0)
        {
            return Unbroken(frameCount);
        }

        List<(long Frame, long Counter)> starts = [(0, counterAt(0))];
        long stride = (counterCount / Probes) + 1;
        for (long left = 0; left < counterCount - 1; left += stride)
        {
            long right = Math.Min(left + stride, counterCount - 1);
            Bisect(left, counterAt(left), right, counterAt(right));
        }

        return FromStarts(frameCount, starts, rateHz, warnings, counterBits);

        void Bisect(long left, long leftCounter, long right, long rightCounter)
        {
            bool standsStill = leftCounter == rightCounter && counterAt(left + 1) == leftCounter;
            if (standsStill || starts.Count > MaxStretches || Wrap(rightCounter - leftCounter, counterBits) == (right - left) * recordFrames)
            {
                return;
            }

            if (right - left > 1)
            {
                long middle = (left + right) / 2, middleCounter = counterAt(middle);
                Bisect(left, leftCounter, middle, middleCounter);
                Bisect(middle, middleCounter, right, rightCounter);
            }
            else
            {
                starts.Add((right * recordFrames, rightCounter));
            }
        }
    }

    /// <summary>From the first frame and device counter of each run of consecutive frames, in order and beginning with frame 0.</summary>
    public static Timeline FromStarts(
        long frameCount, IReadOnlyList<(long Frame, long Counter)> starts, double rateHz, ICollection<string> warnings, int counterBits = 64)
    {
        // Numbers that keep stepping back a little were made from a computer's clock, and are no count.
        Stamp StampAt(long index) =>
            new(starts[(int)index].Frame, Wrap(starts[(int)index].Counter - starts[0].Counter, counterBits) / rateHz);
        int count = (int)Bisection.CountWhile(starts.Count, index => starts[(int)index].Frame < frameCount);
        return starts.Count <= MaxStretches && StampClock.Jitters(count, StampAt, rateHz)
            ? new StampClock(frameCount, count, StampAt, rateHz, warnings).Timeline.CountedFrom(starts[0].Counter)
            : FromSteadyStarts(frameCount, starts, rateHz, warnings, counterBits);
    }

    /// <summary>As <see cref="FromStarts"/>, for numbers that are known not to jitter.</summary>
    public static Timeline FromSteadyStarts(
        long frameCount, IReadOnlyList<(long Frame, long Counter)> starts, double rateHz, ICollection<string> warnings, int counterBits = 64)
    {
        if (starts.Count > MaxStretches)
        {
            warnings.Add($"The sample numbers jump more than {MaxStretches} times, so they are ignored; assuming that the frames are consecutive.");
            return Unbroken(frameCount, starts[0].Counter);
        }

        List<Stretch> stretches = [new(0, 0, starts[0].Counter)];
        List<long> restarts = [];
        for (int i = 1; i < starts.Count && starts[i].Frame < frameCount; i++)
        {
            var (frame, counter) = starts[i];
            var last = stretches[^1];
            long Missing((long Frame, long Counter) start) => Wrap(start.Counter - last.Counter - (start.Frame - last.Frame), counterBits);
            long missing = Missing(starts[i]);
            if (missing == 0)
            {
                continue;
            }

            // Numbers that stray and then carry on as before were damaged; no time was lost.
            bool isStray = i + 1 < starts.Count && Missing(starts[i + 1]) == 0;
            if (isStray || missing < 0 || missing > MaxGapSeconds * rateHz)
            {
                restarts.Add(frame);
                missing = 0;
            }

            if (!isStray)
            {
                stretches.Add(new(frame, last.Sample + frame - last.Frame + missing, counter));
            }
        }

        if (restarts.Count > 0)
        {
            warnings.Add($"The sample numbers are out of order in {Wording.Count(restarts.Count, "place")}, first at frame {restarts[0]}; "
                + "assuming that the frames there are consecutive.");
        }

        return new(stretches, frameCount);
    }

    /// <summary>The same frames, with the device's numbers moved so that they begin at this one.</summary>
    public Timeline CountedFrom(long firstCounter)
    {
        List<Stretch> stretches = [.. _stretches.Select(stretch => stretch with { Counter = firstCounter + stretch.Sample })];
        return new(stretches, FrameCount) { IsEstimate = IsEstimate };
    }

    /// <summary>The first missing sample and the length of each gap.</summary>
    public IEnumerable<(long Sample, long Frames)> Gaps()
    {
        for (int next = 1; next < _stretches.Count; next++)
        {
            long sample = _stretches[next - 1].Sample + _stretches[next].Frame - _stretches[next - 1].Frame;
            if (_stretches[next].Sample > sample)
            {
                yield return (sample, _stretches[next].Sample - sample);
            }
        }
    }

    public long SampleOfFrame(long frame)
    {
        var stretch = _stretches[Bisection.LastAtMost(_stretches, frame, stretch => stretch.Frame)];
        return stretch.Sample + frame - stretch.Frame;
    }

    /// <summary>Our sample number for an event stamped with the device's.</summary>
    public long SampleOfCounter(long counter)
    {
        var stretch = _stretches[0];
        if (_stretches[^1].Counter - _stretches[^1].Sample != stretch.Counter)
        {
            // The counter restarted, so it is unordered: take the stretch that holds the event.
            int holder = Enumerable.Range(0, Math.Min(_stretches.Count, Probes))
                .FirstOrDefault(i => (ulong)(counter - _stretches[i].Counter) < (ulong)(EndFrameOf(i) - _stretches[i].Frame));
            stretch = _stretches[holder];
        }

        return stretch.Sample + counter - stretch.Counter;
    }

    /// <summary>The stored frame after the last one of a stretch.</summary>
    public long EndFrameOf(int stretch) => stretch + 1 < _stretches.Count ? _stretches[stretch + 1].Frame : FrameCount;

    private static long Wrap(long difference, int bits) => difference << (64 - bits) >> (64 - bits);
}
