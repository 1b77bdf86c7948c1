using System.Runtime.InteropServices;
using NeuroStream.Devices.Lsl;

namespace NeuroStream.Devices.Tests;

/// <summary>Each frame holds its true number, and is stamped as one kind of sender would.</summary>
public sealed class LossFinderTests
{
    private const double RateHz = 30_000;
    private const int ChunkFrames = 300;

    private readonly LossFinder _finder = new(RateHz, sizeof(int));
    private readonly List<(int Before, long Lost, bool IsEstimate)> _gaps = [];
    private readonly List<int> _frames = [];
    private readonly Random _random = new(5);

    [Fact]
    public void ExactStampsGiveEachLossToTheFrameAndHoldNothingBack()
    {
        int[] lost = [100, 2000, 2001, 2002, 2004, .. Enumerable.Range(9000, 5000)];
        foreach (int frame in Enumerable.Range(0, 20_000).Except(lost))
        {
            Send(frame, 1, 1.7e9 + (frame / RateHz));
            Assert.Equal(frame, _frames[^1]);
        }

        Assert.Equal([(101, 1, false), (2003, 3, false), (2005, 1, false), (14_000, 5000, false)], _gaps);
    }

    [Theory]
    [InlineData(0, 100e-6)]
    [InlineData(0, -100e-6)]
    [InlineData(0, 0.0105)]
    [InlineData(0.001, 0)]
    [InlineData(0.004, 200e-6)]
    public void JitterAndDriftAreNoLossAndALostChunkIsOne(double jitterS, double drift)
    {
        foreach (int chunk in Enumerable.Range(0, 6000).Where(chunk => chunk != 3000))
        {
            Send(chunk * ChunkFrames, ChunkFrames, (chunk * ChunkFrames / RateHz * (1 + drift)) + (jitterS * _random.NextDouble()));
        }

        _finder.Release(Take, isFinal: true);
        Assert.Equal(5999 * ChunkFrames, _frames.Count);
        var gap = Assert.Single(_gaps);
        Assert.Equal((3001 * ChunkFrames, true), (gap.Before, gap.IsEstimate));
        double error = 2 + (jitterS * RateHz / 4) + (Math.Abs(drift) * RateHz / 2);
        Assert.InRange(gap.Lost, ChunkFrames - error, ChunkFrames + error);
        Assert.Equal(drift * 6000 * ChunkFrames, _finder.UnexplainedFrames, 2 * error);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(10)]
    public void ASenderThatStallsAndCatchesUpLosesOnlyWhatItDropped(int dropped)
    {
        double nowS = 0;
        foreach (int chunk in Enumerable.Range(0, 600).Where(chunk => chunk < 200 || chunk >= 200 + dropped))
        {
            // It needs 6 ms for each chunk of 10, and so takes a second to make up its stall.
            nowS = Math.Max(nowS + (chunk == 200 + dropped ? 0.5 : 0.006), (chunk * 0.01) + (0.0005 * _random.NextDouble()));
            Send(chunk * ChunkFrames, ChunkFrames, nowS);
        }

        Assert.Equal(dropped == 0 ? [] : [(210 * ChunkFrames, 100)], _gaps.Select(gap => (gap.Before, Math.Round(gap.Lost / 30.0))));
    }

    [Fact]
    public void FramesPushedOneByOneInBurstsAreNoLoss()
    {
        foreach (int burst in Enumerable.Range(0, 500).Where(burst => burst != 300))
        {
            double wokeS = (burst * 0.01) + (0.001 * _random.NextDouble());
            for (int i = 0; i < ChunkFrames; i++)
            {
                Add((burst * ChunkFrames) + i, wokeS + (i * 3e-6), isStamped: true);
            }

            _finder.Release(Take, isFinal: false);
        }

        var gap = Assert.Single(_gaps);
        Assert.Equal(301 * ChunkFrames, gap.Before);
        Assert.InRange(gap.Lost, ChunkFrames - 10, ChunkFrames + 10);
        Assert.InRange(_finder.BlindFrames, 10, 40);
    }

    [Fact]
    public void AClockThatTicksInMillisecondsIsNoLoss()
    {
        for (int chunk = 0; chunk < 2000; chunk++)
        {
            Send(chunk * ChunkFrames, ChunkFrames, (chunk * 0.01) + (chunk % 50 == 5 ? 0.001 : 0));
        }

        Assert.Empty(_gaps);
        Assert.Equal(2000 * ChunkFrames, _frames.Count);
    }

    [Fact]
    public void OneStampThatIsTooEarlyIsNoLoss()
    {
        for (int chunk = 0; chunk < 400; chunk++)
        {
            Send(chunk * ChunkFrames, ChunkFrames, (chunk * 0.01) - (chunk == 200 ? 0.1 : 0));
        }

        Assert.Empty(_gaps);
        Assert.Equal(Enumerable.Range(0, 400 * ChunkFrames), _frames);
    }

    [Fact]
    public void WhatIsHeldWhenTheStreamEndsIsStillHandedOn()
    {
        Send(0, ChunkFrames, 0);
        Send(900, ChunkFrames, 0.03);
        Assert.Equal(ChunkFrames, _frames.Count);

        _finder.Release(Take, isFinal: true);

        Assert.Equal((2 * ChunkFrames, (900, 600, false)), (_frames.Count, Assert.Single(_gaps)));
        Assert.False(_finder.CanFollow(-100));
    }

    private void Add(int frame, double stampS, bool isStamped) => MemoryMarshal.Write(_finder.Add(stampS, isStamped), frame);

    private void Send(int first, int count, double stampS)
    {
        for (int i = 0; i < count; i++)
        {
            Add(first + i, stampS + (i / RateHz), isStamped: i == 0);
        }

        _finder.Release(Take, isFinal: false);
    }

    private void Take(StampedRun run, ReadOnlySpan<byte> bytes)
    {
        var frames = MemoryMarshal.Cast<byte, int>(bytes);
        if (run.LostFrames > 0)
        {
            _gaps.Add((frames[0], run.LostFrames, run.IsEstimate));
        }

        _frames.AddRange(frames);
    }
}
