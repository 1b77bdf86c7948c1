using Microsoft.Extensions.Time.Testing;
using NeuroStream.Devices.Links;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Tests;

public sealed class TimelineTests
{
    private static readonly StreamInfo Info = StreamInfo.Uniform("test", 1000, 1, SampleFormat.Integer16);

    private readonly FakeTimeProvider _clock = new();
    private readonly SignalBlock _block = new(Info, 64);
    private readonly FrameQueue _queue = new(Info, capacityFrames: 100);
    private readonly DeviceTimeline _timeline;

    public TimelineTests() => _timeline = new(Info, _queue, _clock);

    // At 1 kHz, ten frames were last delivered; an estimate is the silence in ms less the ten frames that end it.
    [Theory]
    [InlineData(500_000, 500_010, 30, 0, false)]
    [InlineData(500_000, 500_510, 0.01, 500, false)]
    [InlineData(500_000, 500_138, 30, 128, false)]
    [InlineData(0, 5000, 5, 4990, false)]
    [InlineData(500_000, 0, 2, 1990, true)]
    [InlineData(500_000, 500_000, 0, 1, true)]
    [InlineData(0, 3000, 10, 9990, true)]
    [InlineData(500_000, 2_000_000_000, 0.05, 40, true)]
    public void AGapComesFromTheCounterOnlyWhereTheClockAllowsIt(long first, long second, double silentS, long gap, bool isEstimate)
    {
        Deliver(first, 10);
        Assert.Equal(0, Read().FirstSample);

        _clock.Advance(TimeSpan.FromSeconds(silentS));
        Deliver(second, 10);

        Assert.Equal((10 + gap, isEstimate, gap > 0), (Read().FirstSample, _block.GapIsEstimate, _block.GapCause is not null));
    }

    [Fact]
    public void ARestartIsAGapEvenWhenTheCounterHappensToContinue()
    {
        Deliver(0, 10);
        Read();
        _timeline.Restart("stopped");
        _timeline.Mark(new(13, MarkerKind.TtlRise, "TTL1"));
        _clock.Advance(TimeSpan.FromSeconds(1));
        Deliver(10, 10);

        Assert.Equal((1000, "stopped", true), (Read().FirstSample, _block.GapCause, _block.GapIsEstimate));
        Assert.Equal(1003, Assert.Single(_block.Markers).Sample);
    }

    [Fact]
    public void AReaderThatFallsBehindGetsAnExactGapAndEveryMarker()
    {
        for (int counter = 0; counter < 150; counter += 30)
        {
            _timeline.Mark(new(counter, MarkerKind.TtlRise, "TTL1"));
            Deliver(counter, 30);
        }

        Assert.Equal([0, 30, 60], Read().Markers.Select(marker => marker.Sample));
        Deliver(150, 30);
        Assert.Equal(Enumerable.Range(64, 26).Select(value => (short)value), Read().Integers.ToArray());

        // These frames lie across the end of the ring.
        Assert.Equal(Enumerable.Range(150, 30).Select(value => (short)value), Read().Integers.ToArray());
        Assert.Equal((150, "the device was not read in time", false), (_block.FirstSample, _block.GapCause, _block.GapIsEstimate));
        Assert.Equal([90, 120], _block.Markers.Select(marker => marker.Sample));
    }

    [Fact]
    public void AnOverflowThatNothingFollowsIsStillAGap()
    {
        Deliver(0, 60);
        Assert.Equal((true, false), (_timeline.HasRoomFor(40), _timeline.HasRoomFor(41)));
        _timeline.Mark(new(70, MarkerKind.Trial, "trial"));
        Deliver(60, 50);
        _queue.Complete(null);

        Assert.Equal((110, 60), (_queue.ReceivedSample, Read().EndSample));
        Assert.Equal([109], Read().Integers.ToArray());
        Assert.Equal((109, "the device was not read in time", 70), (_block.FirstSample, _block.GapCause, _block.Markers.Single().Sample));
        Assert.False(_queue.Read(_block, default));
    }

    [Fact]
    public void AFaultReachesTheReaderAfterTheFramesBeforeIt()
    {
        Deliver(0, 10);
        _queue.Complete(new InvalidOperationException("broken"));

        Assert.Equal(10, Read().FrameCount);
        Assert.Equal("broken", Assert.Throws<InvalidOperationException>(Read).Message);
    }

    [Fact]
    public void ACancelledReaderStillGetsWhatHasArrived()
    {
        Deliver(0, 10);

        Assert.True(_queue.Read(_block, new(canceled: true)));
        Assert.Equal(10, _block.FrameCount);
        Assert.Throws<OperationCanceledException>(() => _queue.Read(_block, new(canceled: true)));
    }

    [Fact]
    public void TheSteadyStateAllocatesNothing()
    {
        byte[] frames = new byte[20];
        using var cancellation = new CancellationTokenSource();
        long before = 0;
        for (int i = 0; i < 200; i++)
        {
            before = i == 100 ? GC.GetAllocatedBytesForCurrentThread() : before;
            _timeline.Deliver(10 * i, frames);
            _queue.Read(_block, cancellation.Token);
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public void BackOffDoublesUpToHalfASecondAndStartsOver()
    {
        var backOff = new BackOff();
        Assert.Equal([0, 50, 100, 200, 400, 500, 500], Enumerable.Range(0, 7).Select(_ => backOff.Next().TotalMilliseconds));
        backOff.Reset();
        Assert.Equal(TimeSpan.Zero, backOff.Next());
    }

    private void Deliver(long counter, int frames) =>
        _timeline.Deliver(counter, [.. Enumerable.Range(0, frames).SelectMany(frame => BitConverter.GetBytes((short)(counter + frame)))]);

    private SignalBlock Read()
    {
        Assert.True(_queue.Read(_block, CancellationToken.None));
        return _block;
    }
}
