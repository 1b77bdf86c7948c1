using NeuroStream.HardwareSim;
using NeuroStream.Signals.Kernels;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Signals.Tests;

public class MatchingTests
{
    private static readonly BoothOptions s_short = Sorted.Probe with { DurationS = 1.5 };

    [Theory]
    [InlineData("{}")]
    [InlineData("""{"base": "closed-loop", "reference": {"groupSize": 5}}""")]
    [InlineData("""{"base": "classic"}""")]
    [InlineData("""{"hopMs": 0.1, "detection": {"method": "threshold", "waveformAfterMs": 0.1}, "artifactGate": {"enabled": false}}""")]
    public void BlocksWidthsAndThreadsNeverChangeTheOutput(string json)
    {
        var profile = DenoiserProfile.FromJson(json);
        var signal = Signal.Booth(s_short with { Units = [Sorted.Neurons with { RateHz = 80 }] }).Change(0.6, 0.601, 2, (_, _) => double.NaN);
        var units = new UnitSet(UnitOrigin.Of(signal.Info, profile), Sorted.Units.Noise, Sorted.Units.Units, 8);
        Run Sort(int blockFrames, VectorWidth width, int threads)
        {
            using var denoiser = new Denoiser(signal.Info, profile, width, threads: threads) { Taps = DenoiserTaps.Waveforms };
            denoiser.SetUnits(units);
            int gapAt = Signal.At(0.9);
            return new Run(denoiser).Feed(signal, 0, gapAt, blockFrames).Feed(signal, gapAt, signal.Frames, blockFrames, sampleOffset: 5000).Flush();
        }

        var scalar = Sort(1000, VectorWidth.Scalar, 1);
        Assert.True(scalar.Spikes.Count(spike => spike.Unit is not null) > 100);
        Assert.All(scalar.Events.Zip(scalar.Waveforms), pair => Assert.Equal(pair.First.AmplitudeUv, pair.Second[pair.First.TroughIndex]));
        Sort(7, VectorWidth.Bits128, 1).AssertSameAs(scalar);
        Sort(signal.Frames, VectorWidth.Bits512, 2).AssertSameAs(scalar);
    }

    [Fact]
    public void NoSpikeIsDroppedOrDelayedAndAStrangerIsUnsorted()
    {
        var signal = Signal.Booth(s_short).AddSpike(Signal.At(1), 9, 400);
        var (plain, sorted) = (signal.Denoise(), signal.Sort(Sorted.Units));
        Assert.Subset(sorted.Spikes.Select(spike => spike with { Unit = null }).ToHashSet(), plain.Spikes.ToHashSet());
        Assert.Equal(plain.Denoiser.DelayFrames, sorted.Denoiser.DelayFrames);
        Assert.Null(sorted.Spikes.Single(spike => spike.Channel == 9 && Math.Abs(spike.Sample - Signal.At(1)) <= 2).Unit);
        Assert.DoesNotContain(sorted.Events, spike => spike.Verdict != Verdict.Spike && spike.Unit is not null);
    }

    [Fact]
    public void TemplatesFindSpikesThatTheThresholdMisses()
    {
        var signal = Signal.Booth(s_short);
        var deaf = DenoiserProfile.FromJson("""{"detection": {"thresholdSigma": 60}}""");
        Assert.Empty(signal.Denoise(deaf).Spikes);
        Assert.InRange(signal.UnitScore(signal.Sort(Sorted.Units, deaf)).Mean, 0.9, 1);
    }

    [Fact]
    public void TwoSpikesOnOneWireAreResolvedAtEveryLag()
    {
        var signal = Signal.Noise(1, 8);
        for (int at = 5000; at < Signal.At(6); at += 2000)
        {
            signal.AddSpike(at, 0, 130).AddSpike(at + 1000, 0, 300);
        }

        var units = signal.Learn();
        (int large, int small) = (units.Units[0].Number, units.Units[1].Number);
        var pairs = Enumerable.Range(-20, 41).Select(lag => (At: Signal.At(7) + (500 * lag), Lag: lag)).ToList();
        pairs.ForEach(pair => signal.AddSpike(pair.At, 0, 300).AddSpike(pair.At + pair.Lag, 0, 130));
        var spikes = signal.Sort(units).Spikes;
        bool Has(int unit, int sample) => spikes.Exists(spike => spike.Unit == unit && Math.Abs(spike.Sample - sample) <= 6);
        Assert.InRange(pairs.Count(pair => Has(large, pair.At) && Has(small, pair.At + pair.Lag)), 37, 41);
    }

    [Fact]
    public void ASetTakesEffectAtItsSampleWithNoGap()
    {
        var signal = Signal.Booth(s_short with { Units = [Sorted.Neurons with { RateHz = 100 }] });
        var renamed = new UnitSet(Sorted.Units.Origin, Sorted.Units.Noise, Sorted.Units.Units.Select(unit => unit with { Number = unit.Number + 10 }), 8);
        using var denoiser = new Denoiser(signal.Info, DenoiserProfile.Default);
        var run = new Run(denoiser);
        List<long> changes = [];
        for (int from = 0; from < signal.Frames; from += 501)
        {
            changes.Add(denoiser.SetUnits(changes.Count % 2 == 0 ? Sorted.Units : renamed));
            run.Feed(signal, from, Math.Min(from + 501, signal.Frames));
        }

        var sorted = run.Flush().Spikes.FindAll(spike => spike.Unit is not null);
        Assert.All(sorted, spike => Assert.Equal(changes.FindLastIndex(change => change <= spike.Sample) % 2 == 1, spike.Unit > 10));
        Assert.InRange((double)sorted.Count / signal.Sort(Sorted.Units).Spikes.Count(spike => spike.Unit is not null), 0.98, 1.02);
    }

    [Fact]
    public void AfterARestartANewDenoiserGivesTheSameSpikes()
    {
        var signal = Signal.Booth(s_short with { DurationS = 3, Drift = new(0, GainPerMinute: 0.01) });
        int at = Signal.At(1.5);
        using var live = new Denoiser(signal.Info, DenoiserProfile.Default) { Taps = DenoiserTaps.Waveforms };
        live.SetUnits(Sorted.Units);
        var served = new Run(live).Feed(signal, 0, at);
        long from = live.Restart();
        using var replay = new Denoiser(signal.Info, live.Profile, at) { Taps = DenoiserTaps.Waveforms };
        replay.SetUnits(UnitSet.FromJson(live.Units!.ToJson()));
        Assert.All(live.Units.Units, unit => Assert.NotEqual(1, unit.Scale));
        Assert.Equal(
            served.Feed(signal, at, signal.Frames).Flush().Events.Where(spike => spike.Sample >= from),
            new Run(replay).Feed(signal, at, signal.Frames).Flush().Events.Where(spike => spike.Sample >= from));
        Assert.Equal(live.GetUnit(0), replay.GetUnit(0));
    }

    [Fact]
    public void AFadingUnitIsFollowedAndThenSaidToBeLost()
    {
        var fading = Sorted.Probe with { Units = [Sorted.Neurons with { RateHz = 50 }], DurationS = 20, Drift = new(0, GainPerMinute: 0.125) };
        var signal = Signal.Booth(fading);
        using var denoiser = new Denoiser(signal.Info, DenoiserProfile.Default);
        denoiser.SetUnits(Sorted.Units);
        var run = new Run(denoiser).Feed(signal, 0, Signal.At(5));
        Assert.Equal(UnitState.Steady, denoiser.GetUnit(0).State);
        Assert.InRange(signal.UnitScore(run.Feed(signal, Signal.At(5), signal.Frames).Flush(), fromS: 17).Mean, 0.9, 1);
        Assert.InRange(denoiser.GetUnit(0).Scale, 0.47, 0.58);
        Assert.Equal(UnitState.BeingLost, denoiser.GetUnit(0).State);
    }

    [Fact]
    public void ABrokenChannelDoesNotLoseTheUnitsBesideIt()
    {
        int broken = Sorted.Units.Units[1].Shape.Channels[1];
        var (signal, random) = (Signal.Booth(s_short with { DurationS = 3 }), new Random(1));
        signal.Change(0, 3, broken, (_, _) => 500 * Signal.Gauss(random));
        Assert.InRange(signal.UnitScore(signal.Sort(Sorted.Units), fromS: 1.2).Mean, 0.9, 1);
    }

    [Fact]
    public void AStormTakesBoundedWork()
    {
        var (matcher, random) = (new Matcher(Sorted.Units.Bank, 240, 40), new Random(1));
        for (int hop = 0; hop < 5; hop++)
        {
            matcher.Run([.. Enumerable.Range(0, 2400).Select(_ => 2000 * Signal.Gauss(random))], new bool[10]);
            Assert.InRange(matcher.Work, 100, (11 * SortTuning.Match.MostWork) + (hop == 0 ? SortTuning.Match.SavedWork : 0));
        }
    }

    [Fact]
    public void TheSteadyStateAllocatesNothing()
    {
        var signal = Signal.Booth(s_short with { Units = [Sorted.Neurons with { RateHz = 80 }] });
        InvarianceTests.AssertAllocatesNothing(signal, DenoiserProfile.Default, Sorted.Units);
    }
}
