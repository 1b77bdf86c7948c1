using NeuroStream.HardwareSim;

namespace NeuroStream.Signals.Tests;

public class GeometryTests
{
    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(true, true)]
    public void ANeuronOnEverySiteOfADenseProbeKeepsItsSpikesAndTheirSize(bool hideSites, bool isShuffled)
    {
        var layout = isShuffled ? BoothLayout.Grid(8, 2, 20).Shuffled(3) : BoothLayout.Grid(8, 2, 20);

        // With neither positions nor order to go by, only a neuron near an end of the probe falls off enough to tell it from a click.
        int nearChannel = layout.Sites.ToList().FindIndex(site => site.YUm == (hideSites && isShuffled ? 0 : 40));
        var signal = Signal.Booth(HardBooth.Of(layout, 5, BoothUnits.Giant(nearChannel) with { RateHz = 12 }) with { HideSites = hideSites });
        var run = signal.Denoise();
        Assert.InRange(signal.Recall(run), 0.97, 1);
        Assert.InRange(signal.Recall(signal.Denoise(HardBooth.Version1)), 0, 0.5);

        int site = signal.Truth.Units[0].LargestChannel;
        double SizeUv(Run of) => of.Events.Where(spike => spike.Channel == site && spike.AmplitudeUv < -100).Average(spike => spike.AmplitudeUv);
        Assert.Equal(1, SizeUv(run) / SizeUv(signal.Denoise(new() { Reference = new() { Method = ReferenceMethod.None } })), 0.05);
    }

    [Theory]
    [InlineData(1, 2, 2, 20)]
    [InlineData(4, 2, 2, 20)]
    [InlineData(1, 16, 1, 25)]
    [InlineData(2, 12, 2, 20)]
    public void EachSpikeIsOneEventOnItsLargestSite(int shanks, int rows, int columns, double pitchUm)
    {
        var units = new BoothUnits(2 * shanks) { SmallestUv = 100, RateHz = 10 };
        var signal = Signal.Booth(HardBooth.Of(BoothLayout.Grid(rows, columns, pitchUm, shanks).Shuffled(1), 4, units));
        var run = signal.Denoise();
        int spikes = signal.Truth.Spikes.Count(spike => spike.IsPrimary && spike.Sample > Signal.At(1));
        int events = run.Spikes.Count(spike => spike.Sample > Signal.At(1)) - signal.False(run).Count;
        Assert.InRange(signal.Recall(run), 0.95, 1);
        Assert.InRange(events, 0.95 * spikes, 1.03 * spikes);

        var copies = run.Events.FindAll(spike => spike.Verdict == Verdict.Copy);
        Assert.InRange(copies.Count, spikes, int.MaxValue);
        Assert.All(copies.Where(copy => copy.AmplitudeUv < -30), copy => Assert.Contains(run.Events, other =>
            other.Channel != copy.Channel && Math.Abs(other.Sample - copy.Sample) < 30 && other.AmplitudeUv <= copy.AmplitudeUv));

        var eachSite = signal.Denoise(new() { Detection = new() { CountEachSite = true } });
        Assert.DoesNotContain(eachSite.Events, spike => spike.Verdict == Verdict.Copy);
        Assert.InRange(signal.Score(eachSite).Recall, 0.95, 1);
    }

    [Theory]
    [InlineData(1, 0, 1)]
    [InlineData(3, 0, 2)]
    [InlineData(1, 20, 2)]
    public void TwoNeuronsCountTwiceUnlessOneCouldBeTheOthersCopy(int sitesApart, int framesApart, int events)
    {
        var signal = Signal.Noise(16, 1).AddSpike(Signal.At(0.8), 5, 150).AddSpike(Signal.At(0.8) + framesApart, 5 + sitesApart, 110);
        signal.Info = signal.WithChannels((channel, index) => channel with { Site = new(0, 50 * index, 0) });
        Assert.Equal(events, signal.Denoise().Spikes.Count(spike => Math.Abs(spike.Sample - Signal.At(0.8)) < 30));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void NoiseThatDiffersByBankIsRemoved(bool hideSites)
    {
        var options = HardBooth.Of(BoothLayout.Tetrodes(8), 3, new BoothUnits(16)) with { HideSites = hideSites };
        var signal = Signal.Booth(options with { Banks = new(ChannelsEach: 16) });
        var run = signal.Denoise();
        Assert.InRange(MeanNoiseUv(run) / MeanNoiseUv(Signal.Booth(options).Denoise()), 0.95, 1.25);
        Assert.InRange(MeanNoiseUv(signal.Denoise(HardBooth.Version1)) / MeanNoiseUv(run), 1.8, 10);
        Assert.InRange(signal.Recall(run, 1.5), 0.93, 1);
    }

    [Fact]
    public void NoiseThatChangesWithDepthIsRemoved()
    {
        var (signal, random) = (Signal.Noise(64, 3), new Random(4));
        signal.Info = signal.WithChannels((channel, index) => channel with { Site = new(index % 2 * 32, index / 2 * 20, 0) });
        double quietUv = MeanNoiseUv(signal.Denoise());
        for (int frame = 0; frame < signal.Frames; frame++)
        {
            var (top, bottom) = (40 * Signal.Gauss(random), 40 * Signal.Gauss(random));
            for (int channel = 0; channel < 64; channel++)
            {
                signal[frame, channel] += top + ((bottom - top) * (channel / 2) / 31);
            }
        }

        Assert.InRange(MeanNoiseUv(signal.Denoise()) / quietUv, 0.95, 1.3);
        Assert.InRange(MeanNoiseUv(signal.Denoise(HardBooth.Version1)) / quietUv, 1.7, 10);
    }

    [Fact]
    public void DrivenFiringOnADenseProbeHardlyRaisesATrialsArtifactScore()
    {
        var options = HardBooth.Of(BoothLayout.Grid(16, 2, 20), 0, new BoothUnits(8) { RateHz = 20, LargestUv = 250 }) with { Trials = true };
        var signal = Signal.Booth(options.WithTrials(9));
        var run = signal.Denoise();
        Assert.All(signal.Truth.Trials, trial => Assert.InRange(run.ScoreOf(trial.Sample + Signal.At(0.3), trial.Sample + Signal.At(1.3)), 0, 0.15));
    }

    [Fact]
    public void AFaintSpikeIsFoundByItsNeighbours()
    {
        var options = HardBooth.Of(BoothLayout.Grid(16, 2, 20), 4, BoothUnits.Faint(8) with { SmallestUv = 21, LargestUv = 26 });
        var (known, blind) = (Signal.Booth(options), Signal.Booth(options with { HideSites = true }));
        var run = known.Denoise();
        Assert.InRange(known.Recall(run), Math.Max(0.85, blind.Recall(blind.Denoise()) + 0.05), 1);
        Assert.InRange(known.False(run).Count / 3.0 / 32, 0, 0.5);
    }

    // Each channel holds the same tone, sampled late by its shift. Once corrected, all equal the tone at the frame's own time.
    [Theory]
    [InlineData(1000)]
    [InlineData(3000)]
    public void SampleShiftsAreCorrectedBeforeReferencing(double hz)
    {
        var signal = new Signal(24, 6000, 30_000);
        signal.Info = signal.WithChannels((channel, index) => channel with { SampleShift = index / 2 / 13.0 });
        double Tone(double frame) => 100 * Math.Sin(Math.Tau * hz * frame / 30_000);
        for (int at = 0; at < signal.Values.Length; at++)
        {
            signal.Values[at] = (float)Tone((at / 24) + signal.Info.Channels[at % 24].SampleShift);
        }

        var run = signal.Denoise(new() { Filter = new() { Enabled = false } }, DenoiserTaps.Filtered);
        Assert.All(Enumerable.Range(24 * 100, 24 * 200), at => Assert.Equal(Tone(at / 24), run.Filtered[at], 0.05));
        var filtered = signal.Denoise(taps: DenoiserTaps.Filtered).Filtered;
        Assert.All(Enumerable.Range(24 * 3000, 24 * 200), at => Assert.Equal(filtered[at / 24 * 24], filtered[at], 0.05));
    }

    [Theory]
    [InlineData(24414.0625, "default", 4.5, 0)]
    [InlineData(20_000, "default", 4.5, 0)]
    [InlineData(25_000, "default", 4.5, 0)]
    [InlineData(30_000, "default", 4.5, 0.5)]
    [InlineData(32_000, "default", 4.5, 0)]
    [InlineData(40_000, "default", 4.5, 0)]
    [InlineData(24414.0625, "closed-loop", 2, 0)]
    [InlineData(30_000, "closed-loop", 2, 0)]
    public void AVerdictOnAProbeComesWithinItsDelay(double rateHz, string name, double mostMs, double shift)
    {
        var signal = Signal.Booth(new() { Layout = BoothLayout.Linear(8, 25), SampleRateHz = rateHz, DurationS = 0.5 });
        using var denoiser = new Denoiser(signal.WithChannels((channel, _) => channel with { SampleShift = shift }), DenoiserProfile.Named(name)!);
        var waits = Enumerable.Range(0, signal.Frames).SelectMany(frame => denoiser.Process(signal.Block(frame, 1)).Events.ToArray().Select(spike => frame - spike.Sample));
        Assert.InRange(waits.Max(), 1, denoiser.DelayFrames);
        Assert.InRange(denoiser.DelayFrames * 1000 / rateHz, 0, mostMs);
    }

    [Fact]
    public void SettingsThatDefeatTheGeometryAreNoted()
    {
        var stream = Signal.Booth(new() { Layout = BoothLayout.Tetrodes(4), DurationS = 0.01 }).Info;
        IReadOnlyList<string> Notes(string json) => new Denoiser(stream, DenoiserProfile.FromJson(json)).Notes;
        Assert.Empty(Notes("""{"reference": {"groupSize": 8}}"""));
        Assert.Contains(Notes("""{"reference": {"groupSize": 10}}"""), note => note.Contains("neighbouring sites in different groups"));
        Assert.Contains(Notes("""{"version": 1}"""), note => note.Contains("uses no geometry"));
    }

    private static double MeanNoiseUv(Run run) => Enumerable.Range(0, 32).Average(channel => run.Denoiser.GetChannel(channel).NoiseUv);
}
