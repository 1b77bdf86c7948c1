using NeuroStream.HardwareSim;

namespace NeuroStream.Signals.Tests;

public class ShapeTests
{
    [Theory]
    [InlineData("Usual")]
    [InlineData("Narrow")]
    [InlineData("Wide")]
    [InlineData("Triphasic")]
    public void SmallSpikesOfEveryShapeAreFound(string shape)
    {
        var units = BoothUnits.Shaped(16, Enum.Parse<SpikeShape>(shape)) with { SmallestUv = 65, LargestUv = 80 };
        var signal = Signal.Booth(HardBooth.Of(BoothLayout.Linear(16, 100), 4, units));
        var run = signal.Denoise();
        Assert.InRange(signal.Recall(run), 0.95, 1);
        Assert.InRange(signal.False(run).Count / 3.0 / 16, 0, 0.4);
    }

    [Fact]
    public void TheShrinkingSpikesOfABurstOnATetrodeAreKept()
    {
        var signal = Signal.Booth(HardBooth.Of(BoothLayout.Tetrodes(1), 10, BoothUnits.Bursting(3)));
        var run = signal.Denoise();
        Assert.InRange(signal.Recall(run, counts: spike => spike.PlaceInBurst >= 2), 0.95, 1);
        Assert.InRange(run.ScoreOf(0, signal.Frames), 0, 0.1);
    }

    [Theory]
    [InlineData(Polarity.Negative, 3)]
    [InlineData(Polarity.Positive, 9)]
    [InlineData(Polarity.Both, null)]
    public void AChannelWhoseSpikesPointTheOtherWaySaysSo(Polarity polarity, int? expected)
    {
        var units = new BoothUnits(1) { SmallestUv = 100, RateHz = 12 };
        var options = HardBooth.Of(BoothLayout.Linear(16, 200), 5, units with { NearChannel = 9 }, units with { NearChannel = 3, Shapes = [SpikeShape.Positive] });
        var run = Signal.Booth(options).Denoise(new() { Detection = new() { Polarity = polarity } });
        Assert.Equal(expected is { } channel ? [channel] : [], Enumerable.Range(0, 16).Where(index => run.Denoiser.GetChannel(index).PointsOtherWay));
    }

    [Fact]
    public void ArtifactsAreNotTakenForSpikesOfTheOtherPolarity()
    {
        var options = new BoothOptions { UnitsPerChannel = 0, Artifacts = ArtifactKinds.All, ContaminatedShare = 1 };
        var run = Signal.Booth(options.WithTrials(8)).Denoise();
        Assert.DoesNotContain(Enumerable.Range(0, 16), channel => run.Denoiser.GetChannel(channel).PointsOtherWay);
    }
}
