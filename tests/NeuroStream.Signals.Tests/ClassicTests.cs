namespace NeuroStream.Signals.Tests;

public class ClassicTests
{
    private static readonly DenoiserProfile s_plain = DenoiserProfile.Classic with
    {
        Reference = new() { Method = ReferenceMethod.None },
        Detection = DenoiserProfile.Classic.Detection with { ThresholdSigma = 6 },
    };

    [Theory]
    [InlineData(ReferenceMethod.Mean, 9, 0)]
    [InlineData(ReferenceMethod.Mean, 37, 20)]
    [InlineData(ReferenceMethod.Median, 8, 0)]
    [InlineData(ReferenceMethod.Median, 9, 0)]
    [InlineData(ReferenceMethod.Median, 37, 20)]
    public void AReferenceFollowsItsDefinitionInEachGroup(ReferenceMethod method, int channels, int groupSize)
    {
        int[] bad = [1, 2, channels - 1];
        var profile = s_plain with { Reference = new() { Method = method, GroupSize = groupSize }, Channels = s_plain.Channels with { Bad = bad } };
        var run = Signal.Noise(channels, 0.01).Denoise(profile, DenoiserTaps.Filtered | DenoiserTaps.Denoised);
        int size = groupSize == 0 ? channels : groupSize;
        for (int at = 0; at < run.Filtered.Count; at++)
        {
            int channel = at % channels;
            var values = Enumerable.Range(0, channels).Except(bad)
                .Where(other => other / size == channel / size && (method == ReferenceMethod.Median || other != channel))
                .Select(other => run.Filtered[at - channel + other]).Order().ToArray();
            float reference = method == ReferenceMethod.Mean ? values.Average() : (values[(values.Length - 1) / 2] + values[values.Length / 2]) / 2;
            Assert.Equal(run.Filtered[at] - reference, run.Denoised[at], 1e-4);
        }
    }

    [Fact]
    public void NoiseIsTheMedianMagnitudeOverItsGaussianConstant()
    {
        var run = Signal.Noise(1, 10).Denoise(s_plain, DenoiserTaps.Denoised);
        float expected = run.Denoised.Select(Math.Abs).Order().ElementAt(run.Denoised.Count / 2) / 0.6745f;
        Assert.Equal(1, run.Denoiser.GetChannel(0).NoiseUv / expected, 0.04);
        Assert.Equal(6 * run.Denoiser.GetChannel(0).NoiseUv, run.Denoiser.GetChannel(0).ThresholdUv, 1e-3);
    }

    [Theory]
    [InlineData(Polarity.Negative, new[] { 8000 })]
    [InlineData(Polarity.Positive, new[] { 9000 })]
    [InlineData(Polarity.Both, new[] { 8000, 9000 })]
    public void PolarityPicksTroughsOrPeaks(Polarity polarity, int[] expected)
    {
        var signal = Signal.Noise(1, 0.5).AddSpike(8000, 0, 90).AddSpike(9000, 0, -90);
        foreach (var basis in new[] { s_plain, DenoiserProfile.Default })
        {
            var spikes = signal.Denoise(basis with { Detection = basis.Detection with { Polarity = polarity, ThresholdSigma = basis == s_plain ? 9 : 13 } }).Spikes;
            Assert.Equal(expected, spikes.Select(spike => (int)Math.Round(spike.Sample / 5.0) * 5));
        }
    }

    [Fact]
    public void AWaveformIsThePublishedWindowAroundItsTrough()
    {
        var run = Signal.Noise(1, 0.5).AddSpike(8000, 0, 150).Denoise(s_plain, DenoiserTaps.Waveforms | DenoiserTaps.Denoised);
        var spike = Assert.Single(run.Events);
        Assert.Equal(run.Denoised.GetRange((int)spike.Sample - 27, 51), run.Waveforms[0]);
        Assert.Equal((27, run.Waveforms[0].Min()), (spike.TroughIndex, spike.AmplitudeUv));
    }

    [Theory]
    [InlineData(1, 2)]
    [InlineData(2, 1)]
    public void CensoringHidesASecondEvent(double censorMs, int expected)
    {
        var signal = Signal.Noise(1, 0.5).AddSpike(8000, 0, 120).AddSpike(8037, 0, 120);
        Assert.Equal(expected, signal.Denoise(s_plain with { Detection = s_plain.Detection with { CensorMs = censorMs } }).Events.Count);
    }

    [Fact]
    public void DetectionRunsFromAQuarterSecondToTheLastSample()
    {
        var signal = Signal.Noise(1, 0.5).AddSpike(Signal.At(0.25), 0, 150).AddSpike(Signal.At(0.5) - 41, 0, 150);
        Assert.All([s_plain, DenoiserProfile.Default], profile => Assert.Equal(2, signal.Denoise(profile).Spikes.Count(spike => spike.AmplitudeUv < -80)));
        Assert.Empty(signal.Denoise(s_plain with { Detection = s_plain.Detection with { Enabled = false } }).Events);
    }

    [Fact]
    public void AmplitudeRejectionTakesOnlyTheLargeEvent()
    {
        var signal = Signal.Noise(1, 0.5).AddSpike(8000, 0, 90).AddSpike(9000, 0, 300);
        var run = signal.Denoise(s_plain with { AmplitudeRejection = new() { Enabled = true, LimitSd = 20 } });
        Assert.Equal([Verdict.Spike, Verdict.Amplitude], run.Events.Select(spike => spike.Verdict));
    }

    [Theory]
    [InlineData(6, 10, Verdict.Correlated)]
    [InlineData(5, 10, Verdict.Spike)]
    [InlineData(6, 70, Verdict.Spike)]
    public void CorrelationRejectsSixLikeEventsWithinItsWindow(int electrodes, int spacing, Verdict expected)
    {
        var signal = Signal.Noise(8, 0.5);
        for (int channel = 0; channel < electrodes; channel++)
        {
            signal.AddSpike(8000 + (spacing * channel), channel, 150);
        }

        Assert.Equal(Enumerable.Repeat(expected, electrodes), signal.Denoise(s_plain).Events.Select(spike => spike.Verdict));
    }
}
