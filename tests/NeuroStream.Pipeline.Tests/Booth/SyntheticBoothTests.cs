using NeuroStream.HardwareSim;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Tests;

public sealed class SyntheticBoothTests
{
    private static readonly BoothOptions Silent = new()
    {
        NoiseUv = 0,
        FieldPotentialUv = 0,
        HumUv = 0,
        UnitsPerChannel = 0,
        EvokedUv = 0,
        BrainstemUv = 0,
        Artifacts = ArtifactKinds.None,
        Channels = 4,
        FirstTrialS = 0.1,
        KeepTruth = true,
    };

    [Theory]
    [InlineData(16, 24414.0625, 1)]
    [InlineData(5, 30000, 77)]
    [InlineData(33, 1000, 300)]
    [InlineData(1, 100, 9)]
    public void BlockSizeDoesNotMatter(int channels, double rate, int blockFrames)
    {
        var options = new BoothOptions
        {
            Channels = channels,
            SampleRateHz = rate,
            Artifacts = ArtifactKinds.All,
            ContaminatedShare = 1,
            KeepTruth = true,
        };
        using SyntheticBooth whole = new(options.WithTrials(3)), pieces = new(options.WithTrials(3));
        var expected = whole.ReadAll();
        var block = new SignalBlock(pieces.Info, blockFrames);
        List<short> samples = [];
        List<long> markers = [];
        while (pieces.Read(block, default))
        {
            samples.AddRange(block.Integers);
            markers.AddRange(block.Markers.Select(marker => marker.Sample));
        }

        Assert.True(expected.Integers.SequenceEqual([.. samples]));
        Assert.Equal(3, markers.Count);
        Assert.Equal(expected.Markers.Select(marker => marker.Sample), markers);
        Assert.Equal(whole.Truth.Spikes, pieces.Truth.Spikes);
    }

    [Fact]
    public void EverySpikeIsWhereTheTruthSays()
    {
        using var booth = new SyntheticBooth((Silent with { UnitsPerChannel = 2, MultiSiteShare = 0.5 }).WithTrials(4));
        var block = booth.ReadAll();

        Assert.InRange(booth.Truth.Spikes.Count(spike => !spike.IsPrimary), 20, booth.Truth.Spikes.Count);
        Assert.All(booth.Truth.Spikes, spike => Assert.Equal(spike.AmplitudeUv, Uv(block, spike.Sample, spike.Channel), 1.5));
    }

    [Fact]
    public void ArtifactsOfEveryKindStayInsideTheirSpans()
    {
        using var booth = new SyntheticBooth(
            (Silent with { Artifacts = ArtifactKinds.All, ContaminatedShare = 0.9, SampleRateHz = 10000 }).WithTrials(40));
        var block = booth.ReadAll();
        double Peak(long from, long to) =>
            Enumerable.Range((int)from, (int)(to - from)).Max(n => Enumerable.Range(0, 4).Max(c => Math.Abs(Uv(block, n, c))));

        Assert.Equal(8, booth.Truth.Artifacts.DistinctBy(artifact => artifact.Kind).Count());
        Assert.Equal(booth.Truth.Trials.Count(trial => trial.Contaminated), booth.Truth.Artifacts.Count);
        Assert.All(booth.Truth.Artifacts, artifact => Assert.InRange(Peak(artifact.StartSample, artifact.EndSample), 20, 7000));
        Assert.All(
            booth.Truth.Artifacts.Zip(booth.Truth.Artifacts.Skip(1)), pair => Assert.Equal(0, Peak(pair.First.EndSample, pair.Second.StartSample)));
    }

    [Theory]
    [InlineData(false, 0.145)]
    [InlineData(true, 0.738)]
    public void NoiseHasItsSizeAndColour(bool pink, double neighbourCorrelation)
    {
        // Closed forms for the sum of one-pole filters: exp(-2π 7500 / rate) for white.
        using var booth = new SyntheticBooth(
            Silent with { NoiseUv = 10, DurationS = 4, Background = pink ? BoothBackground.Pink : BoothBackground.White });
        var block = booth.ReadAll();
        double[] Channel(int c) => [.. Enumerable.Range(0, block.FrameCount).Select(n => Uv(block, n, c))];

        Assert.InRange(MathNet.Numerics.Statistics.Statistics.StandardDeviation(Channel(0)), 7.8, 12.2);
        Assert.Equal(neighbourCorrelation, MathNet.Numerics.Statistics.Correlation.Pearson(Channel(0)[1..], Channel(0)[..^1]), 0.03);
        Assert.Equal(0, MathNet.Numerics.Statistics.Correlation.Pearson(Channel(0), Channel(1)), 0.05);
    }

    [Fact]
    public void TheFollowingResponseFlipsWithPolarity()
    {
        var ffr = new BoothFfr([0, 1, 0], AmplitudeUv: 100, LatencyMs: 5);
        using var booth = new SyntheticBooth((Silent with { Ffr = ffr, LevelsDb = [0], BothMaskers = false, SampleRateHz = 2000 }).WithTrials(4));
        var block = booth.ReadAll();

        Assert.Equal([1, -1], booth.Truth.Trials.Where(trial => trial.LevelDb is not null).Select(trial => trial.Polarity));
        Assert.All(booth.Truth.Trials, trial => Assert.Equal(trial.LevelDb is null ? 0 : 100 * trial.Polarity, Uv(block, trial.Sample + 611, 0), 16.0));
    }

    [Fact]
    public void NothingIsKeptUnlessAskedFor()
    {
        using var booth = new SyntheticBooth(new BoothOptions { ContaminatedShare = 1 }.WithTrials(2));

        Assert.Equal(2, booth.ReadAll().Markers.Count);
        Assert.Single(booth.Truth.BrokenChannels);
        Assert.Equal(0, booth.Truth.Spikes.Count + booth.Truth.Trials.Count + booth.Truth.Artifacts.Count);
    }

    /// <summary>Microvolts from the channel's offset, which its first sample shows in a booth without noise.</summary>
    private static double Uv(SignalBlock block, long sample, int channel) =>
        (block.Integers[((int)sample * block.Info.ChannelCount) + channel] - block.Integers[channel]) * SyntheticBooth.MicrovoltsPerStep;
}
