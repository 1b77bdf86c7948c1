using NeuroStream.Signals;

namespace NeuroStream.Analysis.Tests;

public class FfrClassifierTests
{
    // Files like this one are in labs' hands: never edit it, and add another for each new version.
    private static string Version1 => File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Fixtures", "Ffr", "classifier-v1.json"));

    [Fact]
    public void ThePresetsGiveThePublishedThresholds()
    {
        Assert.Equal(0.2224, FfrClassifier.Horizontal.SrccThreshold, 4);
        Assert.Equal(0.2183, FfrClassifier.Vertical.SrccThreshold, 4);
        Assert.True(FfrClassifier.Horizontal.IsPresent(0.2225));
        Assert.False(FfrClassifier.Horizontal.IsPresent(0.2223));
        Assert.Equal(0.4196, FfrClassifier.Horizontal.Score(0.22238), 4);
    }

    [Fact]
    public void AVersion1FileOpens() =>
        Assert.Equal([new("Cz-nape", 10.42, -2.847, 0.446, 40), new FfrClassifier("mastoids", 9.075, -2.23, 0.446)], FfrClassifier.FromJson(Version1));

    [Fact]
    public void AFileKeepsEveryDigitAndName()
    {
        FfrClassifier[] classifiers = [new("Fz \"<µ>\"", Math.PI, -Math.E, 1 / 3.0, 433.3)];
        Assert.Equal(classifiers, FfrClassifier.FromJson("\uFEFF// ours\n" + FfrClassifier.ToJson(classifiers)));
    }

    [Theory]
    [InlineData("\"version\": 1", "\"version\": 3", "update NeuroStream")]
    [InlineData("neurostream-ffr", "other", "Not a classifier file")]
    [InlineData("10.42", "\"10.42\"", "\"slope\" is missing or not a number")]
    [InlineData("10.42", "-10.42", "positive slope")]
    [InlineData("10.42", "10,42", "not valid JSON at line 7")]
    [InlineData("window_ms", "window", "unknown key")]
    [InlineData("mastoids", "CZ-NAPE", "one classifier for each montage")]
    public void ADamagedFileIsRefused(string from, string to, string words) =>
        Assert.Contains(words, Assert.Throws<InputException>(() => FfrClassifier.FromJson(Version1.Replace(from, to))).Message);

    [Fact]
    public void ACalibratedClassifierWarnsOnlyOfOtherWindowLengths()
    {
        var own = FfrClassifier.FromJson(Version1)[0];
        Assert.Null(own.Caveat(40.02));
        Assert.Contains("40 ms windows and these are 120 ms", own.Caveat(120));
    }
}
