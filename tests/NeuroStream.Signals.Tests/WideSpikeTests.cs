namespace NeuroStream.Signals.Tests;

public class WideSpikeTests
{
    private const int Spikes = 24;

    // The troughs lie further apart than an event waits for a larger one.
    [Theory]
    [InlineData(-12)]
    [InlineData(12)]
    public void ATravellingSpikeIsOneEventWhereItsTroughHoldsMore(int framesLater)
    {
        var signal = OnAProbe();
        for (int spike = 0; spike < Spikes; spike++)
        {
            AddTrough(signal, TroughOf(spike), 5, 260, sdFrames: 9);
            AddTrough(signal, TroughOf(spike) + framesLater, 6, 150, sdFrames: 6.5);
        }

        var run = signal.Denoise();
        int[][] kept = [.. Enumerable.Range(0, Spikes).Select(spike => ChannelsNear(run, TroughOf(spike)))];
        Assert.All(kept, Assert.NotEmpty);
        Assert.InRange(kept.Count(channels => channels is [5]), Spikes - 2, Spikes);
    }

    [Fact]
    public void ATroughAfterALargerPeakIsNoEcho()
    {
        var signal = OnAProbe();
        for (int spike = 0; spike < Spikes; spike++)
        {
            AddTrough(signal, TroughOf(spike) - 8, 5, -190, sdFrames: 2.5);
            AddTrough(signal, TroughOf(spike), 5, 130, sdFrames: 5);
        }

        var run = signal.Denoise();
        Assert.InRange(Enumerable.Range(0, Spikes).Count(spike => ChannelsNear(run, TroughOf(spike)) is [5]), Spikes - 2, Spikes);
    }

    [Fact]
    public void TwoNeuronsOnOneSiteAreToldApartWithinAMillisecond()
    {
        var signal = OnAProbe().AddSpike(TroughOf(0), 5, 150).AddSpike(TroughOf(0) + 19, 5, 150);
        Assert.Equal([5, 5], ChannelsNear(signal.Denoise(), TroughOf(0)));
    }

    // The spacing moves the spikes through every place in a hop.
    private static int TroughOf(int spike) => Signal.At(0.6) + (spike * 601);

    private static Signal OnAProbe()
    {
        var signal = Signal.Noise(16, 1.3);
        signal.Info = signal.WithChannels((channel, index) => channel with { Site = new(0, 50 * index, 0) });
        return signal;
    }

    private static void AddTrough(Signal signal, int frame, int channel, double depthUv, double sdFrames)
    {
        for (int n = -40; n <= 40; n++)
        {
            signal[frame + n, channel] -= (float)(depthUv * Math.Exp(-Math.Pow(n / sdFrames, 2) / 2));
        }
    }

    private static int[] ChannelsNear(Run run, int frame) => [.. run.Spikes.Where(spike => Math.Abs(spike.Sample - frame) <= 22).Select(spike => spike.Channel)];
}
