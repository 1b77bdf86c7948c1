using Microsoft.Extensions.Time.Testing;

namespace NeuroStream.Pipeline.Tests.Live;

public sealed class ClockTests
{
    [Theory]
    [InlineData(1, 0.07)]
    [InlineData(0.25, 0.07)]
    [InlineData(3, 15.6)]
    public void PacingIsNeverEarlyAndLateWakeUpsDoNotAddUp(double speed, double oversleepMs)
    {
        var clock = new FakeTimeProvider();
        long start = clock.GetTimestamp();
        var pacer = new Pacer(24414.0625 * speed, clock, time => clock.Advance(time + TimeSpan.FromMilliseconds(oversleepMs)));
        for (int block = 1; block <= 100_000; block++)
        {
            pacer.Wait(24, CancellationToken.None);
            double lateMs = clock.GetElapsedTime(start).TotalMilliseconds - (block * 24 / 24.4140625 / speed);
            Assert.True(lateMs > -0.002 && lateMs < oversleepMs + 0.002);
        }
    }

    [Fact]
    public void ADevicesDriftIsFoundThroughQueueingDelays()
    {
        var (drift, random) = (new ClockDrift(25_000), new Random(1));
        for (int block = 1; block <= 120_000; block++)
        {
            // The device runs 8 ppm fast, which is 20 ms in 2,500 s, and blocks are up to 30 ms late.
            drift.Add(25L * block, 777 + (block / 1000.0 / (1 + 8e-6)) + (0.03 * Math.Pow(random.NextDouble(), 2)));
            Assert.True(block > 15_000 || double.IsNaN(drift.Ppm));
        }

        Assert.Equal(8, drift.Ppm, 0.1);
    }
}
