using NeuroStream.Signals;

namespace NeuroStream.Experiments.Tests;

public sealed class SweepAveragerTests
{
    private readonly SweepAverager _averager = new(frames: 1);

    [Theory]
    [InlineData("1", "-1", 1)]
    [InlineData("0", "1", -1)]
    [InlineData("A", "B", 1)]
    [InlineData("1.00", "-1.00", 1)]
    [InlineData("rarefaction", "condensation", -1)]
    [InlineData("inverted", "normal", -1)]
    public void AnyTwoLabelsKeepWhatFollowsThemAndCancelTheRest(string first, string second, int signOfFirst)
    {
        // Both share 100 µV, and 3 µV follow the polarity.
        Add(103, ("polarity", first));
        Add(97, ("polarity", second));
        Add(103, ("polarity", first.ToLowerInvariant()));

        var average = _averager.Average()!;

        Assert.Equal([3.0 * signOfFirst], average.Microvolts);
        Assert.Equal(signOfFirst > 0 ? (2, 1) : (1, 2), (average.PositiveTrials, average.NegativeTrials));
    }

    [Theory]
    [InlineData("contaminated", "1", "labelled contaminated")]
    [InlineData("contaminated", "contaminated", "labelled contaminated")]
    [InlineData("contaminated", "bad", "labelled contaminated")]
    [InlineData("artifact", "Noisy", "labelled contaminated")]
    [InlineData("type", "nogo", "no stimulus")]
    [InlineData("level", "silent", "no stimulus")]
    [InlineData("level", "", "no stimulus")]
    [InlineData("polarity", "NA", "no polarity")]
    [InlineData("masker", "steady", "no polarity")]
    public void ATrialThatDoesNotBelongIsLeftOutAndCounted(string attribute, string value, string reason)
    {
        Add(1000, (attribute, value));
        Add(3, ("polarity", "1"), ("contaminated", "clean"));
        Add(-3, ("polarity", "-1"));

        Assert.Equal([3.0], _averager.Average()!.Microvolts);
        Assert.Equal(new(reason, 1), Assert.Single(_averager.LeftOut));
    }

    [Fact]
    public void OnePolarityIsSimplyAveragedWithoutIncompleteSweeps()
    {
        Add(double.NaN);
        Assert.Null(_averager.Average());
        Add(2, ("polarity", "1"));
        Add(4);

        var average = _averager.Average()!;

        Assert.Equal((3, 2, false), (average.Microvolts[0], average.Trials, average.IsDifference));
    }

    [Fact]
    public void AThirdPolarityIsRefusedByName()
    {
        Array.ForEach(["a", "b", "c"], label => Add(1, ("polarity", label)));

        Assert.Contains("(a, b, c)", Assert.Throws<InputException>(_averager.Average).Message);
    }

    private void Add(double microvolts, params (string, string)[] attributes) =>
        _averager.Add(new(0, MarkerKind.Trial, "") { Attributes = attributes.ToDictionary() }, [microvolts]);
}
