using System.Diagnostics;
using NeuroStream.HardwareSim;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Tests;

/// <summary>What every adapter must do. <see cref="Rig"/> checks the value and the number of every sample read.</summary>
public abstract class AdapterContract : IDisposable
{
    private const int FaultStart = 6000;
    private const int FaultFrames = 3000;
    private const int LongestPacket = 1221;

    private protected AdapterContract(Rig rig) => Rig = rig;

    private protected enum Outcome
    {
        NoGap,
        ExactGap,
        EstimatedGap,
    }

    private protected Rig Rig { get; }

    /// <summary>What the adapter calls the third digital line, if it has lines.</summary>
    private protected abstract string? LineName { get; }

    [Fact]
    public void SamplesAndEdgesArriveExactAndInOrderFromTheFirst()
    {
        Rig.Play();
        Rig.Open();
        Rig.ReadMore(9000);

        Assert.True(Rig.Source.IsLive);
        Assert.Equal(0, Rig.FirstTruth);
        Assert.Empty(Rig.Gaps);
        Assert.Equal(LineName is null ? [] : PatternSource.Edges(0, Rig.NextSample).Select(edge => edge with { Name = LineName }), Rig.Markers);
    }

    [Theory]
    [InlineData("Loss")]
    [InlineData("Stall")]
    [InlineData("Disconnect")]
    [InlineData("Malformed")]
    [InlineData("Split")]
    [InlineData("Restart")]
    public void AFaultGivesTheRightGapAndARecovery(string name)
    {
        var kind = Enum.Parse<FaultKind>(name);
        var expected = OutcomeOf(kind);
        var clock = Stopwatch.StartNew();
        Rig.Play(new() { Faults = [new(kind, FaultStart, FaultFrames)] });
        Rig.Open();
        Rig.ReadUntil(() => Rig.NextSample > FaultStart + FaultFrames && (expected == Outcome.NoGap || Rig.Gaps.Count > 0));
        Rig.ReadMore(4000);

        Assert.Contains("fault: ", Rig.LogText);
        Assert.Equal(expected == Outcome.NoGap ? 0 : 1, Rig.Gaps.Count);
        foreach (var gap in Rig.Gaps)
        {
            Assert.False(string.IsNullOrEmpty(gap.Cause));
            Assert.Equal(expected == Outcome.EstimatedGap, gap.IsEstimate);

            // A broken link also loses what was on its way, and lasts until it is made again.
            bool onlyStruckPackets = !gap.IsEstimate && kind == FaultKind.Loss;
            Assert.InRange(gap.Start, onlyStruckPackets ? FaultStart : 1, FaultStart + LongestPacket);
            long longest = onlyStruckPackets ? FaultFrames + LongestPacket : (long)(clock.Elapsed.TotalSeconds * Rig.RateHz);
            Assert.InRange(gap.Frames, gap.IsEstimate ? 1 : FaultFrames, longest);
        }
    }

    [Theory]
    [InlineData(200_000)]
    [InlineData(-200_000)]
    public void ADriftingClockNeitherAddsNorDropsASample(double driftPpm)
    {
        Rig.Play(new() { DriftPpm = driftPpm });
        Rig.Open();
        Rig.ReadMore(8000);

        Assert.Empty(Rig.Gaps);
    }

    [Theory]
    [InlineData(4, Rig.RateHz)]
    [InlineData(6, Rig.RateHz / 2)]
    public void AChangedShapeIsRefusedUntilItIsPutBack(int channels, double rateHz)
    {
        Rig.Play();
        Rig.Open();
        Rig.ReadMore(5000);

        Rig.Play(channels: channels, rateHz: rateHz);
        Rig.WaitUntil(() => Rig.LogText.Contains(Refusal(channels, rateHz), StringComparison.Ordinal));

        Rig.Play();
        Rig.ReadUntil(() => Rig.Gaps.Count > 0);
        Rig.ReadMore(2000);
        Assert.Single(Rig.Gaps);
    }

    [Fact]
    public void ReadingASilentDeviceCanBeCancelled()
    {
        Rig.Play();
        Rig.Open();
        Rig.ReadMore(1);
        Rig.Stop();

        var block = new SignalBlock(Rig.Source.Info, 4096);
        using var cancellation = new CancellationTokenSource(TimeSpan.FromMilliseconds(200));
        Assert.ThrowsAny<OperationCanceledException>(() =>
        {
            while (Rig.Source.Read(block, cancellation.Token))
            {
            }
        });
    }

    public void Dispose()
    {
        Rig.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected virtual Outcome OutcomeOf(FaultKind kind) => kind switch
    {
        FaultKind.Stall or FaultKind.Split => Outcome.NoGap,
        FaultKind.Restart => Outcome.EstimatedGap,
        _ => Outcome.ExactGap,
    };

    private protected virtual string Refusal(int channels, double rateHz) => $"{channels} channels at {rateHz} Hz, but this session has 6 at 24414.0625 Hz";
}

public sealed class RhxContract() : AdapterContract(new RhxRig())
{
    private protected override string LineName => "DIGITAL-IN-03";
}

public sealed class OpenEphysContract() : AdapterContract(new OpenEphysRig())
{
    private protected override string LineName => "TTL3";
}

public sealed class GlxContract() : AdapterContract(new GlxRig())
{
    private protected override string LineName => "SY6";

    // SpikeGLX still holds what a broken link could not fetch.
    private protected override Outcome OutcomeOf(FaultKind kind) => kind is FaultKind.Disconnect or FaultKind.Malformed ? Outcome.NoGap : base.OutcomeOf(kind);
}

public sealed class LslContract() : AdapterContract(new LslRig())
{
    private protected override string? LineName => null;
}

public sealed class PushContract() : AdapterContract(new PushRig())
{
    private protected override string LineName => "TTL3";
}

public sealed class SevContract() : AdapterContract(new SevRig())
{
    private protected override string? LineName => null;

    // What could not be seen for a while is still in the files afterwards.
    private protected override Outcome OutcomeOf(FaultKind kind) => kind == FaultKind.Disconnect ? Outcome.NoGap : base.OutcomeOf(kind);
}

public sealed class UsbContract() : AdapterContract(new UsbRig())
{
    private protected override string? LineName => null;

    // The device has no counter.
    private protected override Outcome OutcomeOf(FaultKind kind) => base.OutcomeOf(kind) == Outcome.NoGap ? Outcome.NoGap : Outcome.EstimatedGap;

    private protected override string Refusal(int channels, double rateHz) => "refused: the device now sends CH0 at 30.82";
}
