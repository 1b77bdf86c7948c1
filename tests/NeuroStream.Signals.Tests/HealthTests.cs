namespace NeuroStream.Signals.Tests;

public class HealthTests
{
    [Theory]
    [InlineData("dead", ChannelHealth.Dead)]
    [InlineData("grounded", ChannelHealth.Dead)]
    [InlineData("nan", ChannelHealth.Dead)]
    [InlineData("noisy", ChannelHealth.Noisy)]
    [InlineData("hum", ChannelHealth.Hum)]
    [InlineData("clipping", ChannelHealth.Saturated)]
    public void AFaultyChannelLeavesWithinASecondAndReturns(string fault, ChannelHealth expected)
    {
        var signal = Spoil(Signal.Calm(7), fault, 2, 4);
        var run = (fault == "nan" ? signal : signal.AsIntegers()).Denoise();
        Assert.Equal([(6, expected), (6, ChannelHealth.Good)], run.Health.Select(change => (change.Channel, change.Health)));
        Assert.InRange(run.Health[0].Sample, Signal.At(2), Signal.At(3));
        Assert.InRange(run.Health[1].Sample, Signal.At(4), Signal.At(5));
        Assert.DoesNotContain(run.Events, spike => spike.Channel == 6 && spike.Sample >= run.Health[0].Sample && spike.Sample < run.Health[1].Sample);
        var score = signal.Score(run, spike => spike.Channel != 6 || spike.Sample > Signal.At(5));
        Assert.True(score.F1 > 0.98, $"{score}");
    }

    [Fact]
    public void AnIntermittentContactEndsUpStayingOut()
    {
        var signal = Signal.Calm(20);
        for (double fromS = 1; fromS < 20; fromS += 1.6)
        {
            Spoil(signal, "noisy", fromS, fromS + 0.8);
        }

        var changes = signal.Denoise().Health;
        Assert.InRange(changes.Count, 1, 3);
        Assert.Equal(ChannelHealth.Noisy, changes[^1].Health);
    }

    [Fact]
    public void AFewElectrodesAmongGroundedInputsStayGood()
    {
        var signal = Signal.Calm(2);
        Enumerable.Range(4, 12).ToList().ForEach(channel => Spoil(signal, "grounded", 0, 2, channel));
        Assert.Equal(Enumerable.Range(4, 12).Select(channel => (channel, ChannelHealth.Dead)), signal.Denoise().Health.Select(change => (change.Channel, change.Health)));
    }

    [Fact]
    public void TheOperatorOverrulesEitherWay()
    {
        var run = Spoil(Signal.Calm(2), "hum", 0, 2).Denoise(new() { Channels = new() { Bad = [2], Good = [6] } });
        Assert.Equal([new HealthChange(0, 2, ChannelHealth.MarkedBad)], run.Health);
        Assert.DoesNotContain(run.Events, spike => spike.Channel == 2);
        Assert.Contains(run.Spikes, spike => spike.Channel == 6);
    }

    private static Signal Spoil(Signal signal, string fault, double fromS, double toS, int channel = 6)
    {
        var random = new Random(channel + (int)fromS);
        return signal.Change(fromS, toS, channel, (value, frame) => fault switch
        {
            "dead" => 0,
            "grounded" => 0.8 * Signal.Gauss(random),
            "nan" => double.NaN,
            "noisy" => value + (80 * Signal.Gauss(random)),
            "hum" => value + (600 * Math.Sin(Math.Tau * 50 * frame / Signal.RateHz)),
            _ => value + (9000 * Math.Sin(Math.Tau * 60 * frame / Signal.RateHz)),
        });
    }
}
