namespace NeuroStream.Recordings.Tests.Readers;

public sealed class StampClockTests
{
    private const double RateHz = 30000;
    private const int Frames = 90_000;

    private readonly List<string> _warnings = [];

    [Theory]
    [InlineData(1, 20e-6, 30)]
    [InlineData(30, 20e-6, 30)]
    [InlineData(30, 20e-6, 0)]
    [InlineData(512, 100e-6, 512)]
    [InlineData(1, 0, 1)]
    public void JitterIsNoGapAndHidesNone(int packetFrames, double jitterS, int lostFrames)
    {
        var random = new Random(packetFrames);
        double[] jitter = [.. Enumerable.Range(0, Frames).Select(_ => jitterS * Math.Sqrt(12) * (random.NextDouble() - 0.5))];
        int lostAt = 40_000 / packetFrames * packetFrames;
        var clock = Clock(
            frame => 1.7e9 + ((frame + (frame < lostAt ? 0 : lostFrames)) / RateHz) + jitter[frame / packetFrames]);

        // The median of 16 packets is as sure as a third of one.
        double slack = packetFrames > 30 ? jitterS * RateHz : 0;
        Assert.Equal(lostFrames == 0 ? [] : [lostAt], clock.Timeline.Gaps().Select(gap => gap.Sample));
        Assert.Equal(Frames + lostFrames, clock.Timeline.EndSample, slack);
        Assert.Equal(75_000, clock.SampleAt(1.7e9 + 2.5)!.Value, slack);
        Assert.Equal(jitterS > 0, _warnings.Exists(warning => warning.Contains("jitter")));
        Assert.False(clock.Measure.Contradicts(RateHz));
    }

    [Fact]
    public void TimesRoundedToMillisecondsHaveNoGaps() =>
        Assert.Empty(Clock(frame => Math.Round(frame / RateHz, 3)).Timeline.Gaps());

    [Theory]
    [InlineData(0.2)]
    [InlineData(-0.2)]
    [InlineData(double.NaN)]
    public void PacketStampedWronglyIsNoGap(double errorS)
    {
        var clock = Clock(frame => 5 + (frame / RateHz) + (frame is >= 600 and < 630 ? errorS : 0));
        Assert.Equal((Frames, 3000), (clock.Timeline.EndSample, clock.SampleAt(5.1)));
    }

    [Fact]
    public void SlowClockIsMeasuredAndEventsDoNotDrift()
    {
        var clock = Clock(frame => frame / 29997.17);
        clock.Measure.WarnIfNot(RateHz, _warnings);
        Assert.Contains("29997.17 Hz, 94 ppm", Assert.Single(_warnings));
        Assert.Equal(82_000, clock.SampleAt(82_000 / 29997.17));
    }

    [Fact]
    public void SampleNumbersMadeFromAComputersClockInventNoGaps()
    {
        var random = new Random(1);
        long[] counters = [.. Enumerable.Range(0, 200).Select(
            record => 5000L + (1024 * record) + (record < 120 ? 0 : 3000) + (record == 0 ? 0 : random.Next(-4, 5)))];
        var timeline = Timeline.Scan(200 * 1024, 200, record => counters[record], RateHz, _warnings, recordFrames: 1024);
        var gap = Assert.Single(timeline.Gaps());
        Assert.Equal(120 * 1024, gap.Sample);
        Assert.InRange(gap.Frames, 2996, 3004);
        Assert.Equal(100, timeline.SampleOfCounter(5100));
    }

    private StampClock Clock(Func<long, double> timeOf) =>
        new(Frames, Frames, frame => new(frame, timeOf(frame)), RateHz, _warnings);
}
