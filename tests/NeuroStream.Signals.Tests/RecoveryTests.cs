using NeuroStream.HardwareSim;

namespace NeuroStream.Signals.Tests;

/// <summary>A second after the noise changes, the denoiser does what one that was started after the change does.</summary>
public class RecoveryTests
{
    [Theory]
    [InlineData(0.068)]
    [InlineData(0.08)]
    public void TheWindowInWhichAnAmplifierWakesDoesNotLowerTheThresholds(double silentS)
    {
        double ThresholdUv(Signal signal)
        {
            var denoiser = signal.Denoise().Denoiser;
            return Enumerable.Range(0, signal.Channels).Average(channel => denoiser.GetChannel(channel).ThresholdUv);
        }

        var late = Signal.Noise(16, 0.4).Change(0, silentS, null, (uv, _) => 0.05 * uv);
        Assert.Equal(1, ThresholdUv(late) / ThresholdUv(Signal.Noise(16, 0.4)), 0.04);
    }

    [Theory]
    [InlineData(16, 0, 0.07, 0.02)]
    [InlineData(16, 0, 0.6, 0.02)]
    [InlineData(16, 0, 2, 0.02)]
    [InlineData(16, 1.4, 2, 0.2)]
    [InlineData(4, 1.4, 2, 0.2)]
    [InlineData(1, 0, 2, 0.02)]
    [InlineData(16, 0, 2, 0.5)]
    [InlineData(16, 0, 2, 0.75)]
    [InlineData(16, 0, 2, 1.4)]
    [InlineData(16, 0, 2, 4)]
    [InlineData(4, 0, 2, 0.3)]
    public void AfterASilentStartALullOrAChangeOfGain(int channels, double fromS, double toS, double gain)
    {
        var options = HardBooth.Of(BoothLayout.Linear(channels, 200), toS + 2.5, new BoothUnits(Math.Max(4, channels))) with { Banks = new(ChannelsEach: 16, NoiseUv: 6) };
        AssertRecovers(Signal.Booth(options), Signal.Booth(options).Change(fromS, toS, null, (value, _) => gain * value), toS);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(5)]
    public void AfterACableIsPluggedIn(int? channel)
    {
        var (options, random) = (HardBooth.Of(BoothLayout.Linear(16, 200), 4.5, new BoothUnits(16)), new Random(1));
        var signal = Signal.Booth(options).Change(0, 2, channel, (_, frame) => (900 * Math.Sin(Math.Tau * 50 * frame / Signal.RateHz)) + (90 * Signal.Gauss(random)));
        AssertRecovers(Signal.Booth(options), signal, 2);
    }

    [Fact]
    public void TheEndOfALullIsKnownAtOnce()
    {
        var signal = Signal.Booth(HardBooth.Of(BoothLayout.Linear(16, 200), 3, new BoothUnits(32)) with { Spells = [BoothSpell.Lull(1.5, 0.8)] });
        var run = signal.Denoise();
        Assert.InRange(signal.Recall(run, 2.45), 0.95, 1);
        Assert.InRange(run.Events.Count(spike => spike.Verdict != Verdict.Spike && spike.Sample > Signal.At(2.5)), 0, 30);
    }

    [Theory]
    [InlineData(-3500, 40, true)]
    [InlineData(-3500, 0, false)]
    [InlineData(0, 40, false)]
    public void InputsThatFloatAndHumAreOpen(double levelUv, double humUv, bool areOpen)
    {
        var signal = Signal.Calm(2);
        int[] spare = [0, 1, 4, 9, 14, 15];
        foreach (int channel in spare)
        {
            signal.Change(0, 2, channel, (value, frame) => value + levelUv + (humUv * Math.Sin(Math.Tau * 120 * frame / Signal.RateHz)));
        }

        Assert.Equal(areOpen ? spare.Select(channel => (channel, ChannelHealth.Open)) : [], signal.Denoise().Health.Select(change => (change.Channel, change.Health)));
    }

    [Fact]
    public void AnInputThatTheProbeLeavesOutIsOpenUnlessTheOperatorKeepsIt()
    {
        var signal = Signal.Calm(1);
        signal.Info = signal.WithChannels((channel, index) => channel with { IsConnected = index is not (2 or 7) });
        var run = signal.Denoise(new() { Channels = new() { Good = [7] } });
        Assert.Equal([new HealthChange(0, 2, ChannelHealth.Open)], run.Health);
        Assert.DoesNotContain(run.Events, spike => spike.Channel == 2);
    }

    private static void AssertRecovers(Signal steady, Signal changed, double atS)
    {
        var (expected, run) = (steady.Denoise(), changed.Denoise());
        int Rejected(Run of) => of.Events.Count(spike => spike.Verdict != Verdict.Spike && spike.Sample > Signal.At(atS + 1));
        Assert.InRange(changed.Recall(run, atS + 1), steady.Recall(expected, atS + 1) - 0.03, 1);
        Assert.InRange(changed.False(run, atS + 1).Count, 0, (2 * steady.False(expected, atS + 1).Count) + 8);
        Assert.InRange(Rejected(run), 0, (2 * Rejected(expected)) + 10);
        Assert.InRange(run.ScoreOf(Signal.At(atS + 1), changed.Frames), 0, 0.1);
    }
}
