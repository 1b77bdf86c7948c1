using NeuroStream.HardwareSim;

namespace NeuroStream.Signals.Tests;

public class AccuracyTests
{
    [Theory]
    [InlineData("Chewing")]
    [InlineData("Bump")]
    [InlineData("Radio")]
    [InlineData("Grooming")]
    [InlineData("CableWhip")]
    [InlineData("MotorWhine")]
    [InlineData("StaticDischarge")]
    [InlineData("LocalBurst")]
    public void EachKindOfArtifactIsRemovedAndScored(string kind)
    {
        var signal = Signal.Booth(new BoothOptions { Seed = 40, Artifacts = Enum.Parse<ArtifactKinds>(kind), ContaminatedShare = 0.5 }.WithTrials(10));
        var run = signal.Denoise();
        var during = signal.Score(run, spike => signal.Truth.Artifacts.Exists(span => spike.Sample >= span.StartSample && spike.Sample < span.EndSample));
        Assert.True(signal.Score(run).F1 > 0.97 && during.Recall > 0.85, $"{signal.Score(run)}; during artifacts {during}");
        Assert.Equal(signal.Truth.BrokenChannels, run.Health.Select(change => change.Channel));
        Assert.All(signal.Truth.Trials, trial => Assert.Equal(
            trial.Contaminated, run.ScoreOf(trial.Sample + Signal.At(0.3), trial.Sample + Signal.At(1.3)) > DenoiserProfile.Default.Trials.MaxArtifactScore));
    }

    [Fact]
    public void AtAHighSampleRateSpikesAreFoundInEveryPartOfAHop()
    {
        var signal = Signal.Booth(new() { SampleRateHz = 97_656.25, DurationS = 2, Trials = false, Artifacts = ArtifactKinds.None });
        Assert.InRange(signal.Score(signal.Denoise(), spike => spike.Sample > 30_000).Recall, 0.95, 1);
    }

    [Fact]
    public void OnOneTetrodeOfFourMuscleNoiseMarksATrialAndFastFiringDoesNot()
    {
        var (signal, random) = (Signal.Noise(16, 4), new Random(2));
        for (int channel = 4; channel < 8; channel++)
        {
            signal.Change(1, 1.3, channel, (value, _) => value + (50 * Signal.Gauss(random)));
            for (int trough = Signal.At(3); trough < Signal.At(3.5); trough += Signal.At(1 / 200.0))
            {
                signal.AddSpike(trough, channel, 200 - (30 * (channel - 4)));
            }
        }

        var run = signal.Denoise();
        Assert.True(run.ScoreOf(Signal.At(0.8), Signal.At(1.8)) > DenoiserProfile.Default.Trials.MaxArtifactScore);
        Assert.Equal(0, run.ScoreOf(Signal.At(2.8), Signal.At(3.8)));
    }

    [Theory]
    [InlineData(8, 80)]
    [InlineData(16, 80)]
    [InlineData(16, 500)]
    public void ANeuronOnFourSitesKeepsItsSpikesAndTheirSize(int channels, double depthUv)
    {
        var signal = Signal.Noise(channels, 2);
        var troughs = Enumerable.Range(0, 100).Select(index => Signal.At(0.5) + (300 * index)).ToList();
        troughs.ForEach(trough => signal.AddSpike(trough, 3, depthUv).AddSpike(trough, 4, depthUv).AddSpike(trough, 5, depthUv).AddSpike(trough, 6, depthUv));
        var spikes = signal.Denoise().Spikes;
        Assert.InRange(spikes.Count, 0.95 * 400, 406);
        Assert.InRange(-spikes.Average(spike => spike.AmplitudeUv) / depthUv, 0.75, 1);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void ABurstOnEveryElectrodeIsKept(double jitterMs)
    {
        var (signal, random) = (Signal.Noise(16, 3), new Random(5));
        for (int spike = 0; spike < 20 * 16; spike++)
        {
            signal.AddSpike(Signal.At(0.5 + (spike / 16 * 0.1) + (jitterMs / 1000 * Signal.Gauss(random))), spike % 16, 80 + random.Next(80));
        }

        // Between the bursts, noise crosses the threshold about once a second.
        Assert.InRange(signal.Denoise().Spikes.Count(spike => Math.Abs(Math.IEEERemainder(spike.Sample / Signal.RateHz, 0.1)) < 0.015), 0.97 * 320, 324);
    }

    [Fact]
    public void ClicksShapedLikeSpikesAreNotSpikes()
    {
        var (signal, random) = (Signal.Noise(16, 3), new Random(6));
        double[] gains = [.. Enumerable.Range(0, 16).Select(_ => Math.Exp(0.3 * Signal.Gauss(random)))];
        for (int click = 0; click < 40 * 16; click++)
        {
            signal.AddSpike(Signal.At(0.5 + (click / 16 * 0.05)), click % 16, (40 + (20 * (click / 16))) * gains[click % 16]);
        }

        Assert.InRange(signal.Denoise().Spikes.Count, 0, 6);
    }

    [Theory]
    [InlineData(24414.0625, "default", 4.5)]
    [InlineData(20_000, "default", 4.5)]
    [InlineData(30_000, "default", 4.5)]
    [InlineData(40_000, "default", 4.5)]
    [InlineData(24414.0625, "closed-loop", 2)]
    public void AVerdictComesWithinItsDelay(double rateHz, string name, double mostMs)
    {
        var signal = Signal.Booth(new() { SampleRateHz = rateHz, DurationS = 1 });
        using var denoiser = new Denoiser(signal.Info, DenoiserProfile.BuiltIn.Single(profile => profile.Name == name));
        var waits = new List<long>();
        for (int frame = 0; frame < signal.Frames; frame++)
        {
            waits.AddRange(denoiser.Process(signal.Block(frame, 1)).Events.ToArray().Select(spike => frame - spike.Sample));
        }

        Assert.InRange(waits.Max(), 1, denoiser.DelayFrames);
        Assert.InRange(denoiser.DelayFrames * 1000 / rateHz, 0, mostMs);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(4)]
    public void FewChannelsWorkAndSayWhatCannotHelp(int channels)
    {
        var signal = Signal.Booth(new() { Channels = channels, DurationS = 6, Artifacts = ArtifactKinds.None });
        var run = signal.Denoise();
        Assert.True(signal.Score(run).F1 > 0.95, $"{signal.Score(run)}");
        Assert.Contains(run.Denoiser.Notes, note => note.Contains("referencing and inter-electrode rejection cannot help"));
        Assert.Contains(signal.Denoise(DenoiserProfile.Classic).Denoiser.Notes, note => note.Contains("needs 6 electrodes"));
    }
}
