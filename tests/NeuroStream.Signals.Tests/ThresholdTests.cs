using NeuroStream.HardwareSim;

namespace NeuroStream.Signals.Tests;

public class ThresholdTests
{
    [Theory]
    [InlineData(2.0)]
    [InlineData(0.5)]
    public void ThresholdsFollowASlowChangeOfNoise(double factor)
    {
        var signal = Signal.Noise(6, 40).Change(5, 40, null, (value, frame) => value * (1 + ((factor - 1) * Math.Min(1, (frame - Signal.At(5)) / (25 * Signal.RateHz)))));
        Assert.Equal(1, Change(signal, 5, DenoiserProfile.Default, out var run) / factor, 0.06);
        Assert.InRange(run.Spikes.Count / 40.0 / 6, 0, 0.7);
    }

    [Fact]
    public void ThresholdsFollowASuddenLastingChange()
    {
        var signal = Signal.Noise(6, 7).Change(3, 7, 0, (value, _) => value * 2.8);
        Assert.Equal(2.8, Change(signal, 3, DenoiserProfile.Default, out var run), 0.3);
        Assert.InRange(run.Spikes.Count, 0, 80);
    }

    [Theory]
    [InlineData(50, 100)]
    [InlineData(200, 100)]
    [InlineData(150, 400)]
    public void ThresholdsIgnoreFiringRate(double rateHz, double depthUv)
    {
        var (signal, random) = (Signal.Noise(6, 25), new Random(2));
        for (double atS = 5; atS < 24.99; atS += 0.002 - (Math.Log(1 - random.NextDouble()) * ((1 / rateHz) - 0.002)))
        {
            signal.AddSpike(Signal.At(atS), 0, depthUv);
        }

        Assert.Equal(1, Change(signal, 5, DenoiserProfile.Default, out var run), 0.06);
        Assert.Empty(run.Health);
        Assert.Equal(1, run.Spikes.Count(spike => spike.Channel == 0) / (20 * rateHz), 0.07);
    }

    [Fact]
    public void ThresholdsIgnoreArtifacts()
    {
        var options = new BoothOptions { FirstTrialS = 5, ContaminatedShare = 1, Artifacts = ArtifactKinds.All, Faults = new Dictionary<int, ElectrodeFault>() };
        Assert.Equal(1, Change(Signal.Booth(options.WithTrials(12)), 5, DenoiserProfile.Default, out _), 0.05);
    }

    [Fact]
    public void FrozenThresholdsStayAndCanBeCarriedToAnotherSession()
    {
        var signal = Signal.Noise(6, 8).Change(3, 8, null, (value, _) => value * 0.5);
        Assert.Equal(1, Change(signal, 3, new() { Detection = new() { Frozen = true } }, out var run));
        var next = Signal.Noise(6, 1, seed: 9).Denoise(DenoiserProfile.FromJson(run.Denoiser.Profile.ToJson()));
        Assert.Equal(run.Denoiser.GetChannel(4).ThresholdUv, next.Denoiser.GetChannel(4).ThresholdUv);
    }

    /// <summary>Channel 0's last threshold as a multiple of its threshold at a given time.</summary>
    private static double Change(Signal signal, double fromS, DenoiserProfile profile, out Run run)
    {
        using var denoiser = new Denoiser(signal.Info, profile);
        run = new Run(denoiser).Feed(signal, 0, Signal.At(fromS));
        double before = denoiser.GetChannel(0).ThresholdUv;
        run.Feed(signal, Signal.At(fromS), signal.Frames).Flush();
        return denoiser.GetChannel(0).ThresholdUv / before;
    }
}
