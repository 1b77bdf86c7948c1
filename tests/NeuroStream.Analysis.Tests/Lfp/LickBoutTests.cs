using NeuroStream.Signals;

namespace NeuroStream.Analysis.Tests;

public class LickBoutTests
{
    private static IEnumerable<double> Licks(double startS, int count) => Enumerable.Range(0, count).Select(lick => startS + (lick * 0.125));

    [Fact]
    public void ABoutNeedsTwentyLicksAndNoGapOverAMinute()
    {
        double[] onsets = [.. Licks(10, 19), .. Licks(100, 10), .. Licks(161.125, 10), .. Licks(222.251, 25)];
        LickBout[] expected = [new(100, 162.25, 20, null), new(222.251, 225.251, 25, null)];
        Assert.Equal(expected, LickBout.Find(onsets));
        Assert.Equal(expected, LickBout.Find([.. onsets.Reverse()]));
    }

    [Fact]
    public void AGapOfExactlyTheLimitInDecimalsDoesNotSplit() => Assert.Single(LickBout.Find([4.4, 64.4], minLicks: 1));

    [Fact]
    public void ContactTimesStayWithTheirLicksAndSkipUnknownOnes() =>
        Assert.Equal([0.375, 2], LickBout.Find([100, 2, 1, 3], [102, 2.25, 1.5, double.NaN], minLicks: 1).Select(bout => bout.MeanContactS));

    [Fact]
    public void NoLicksMakeNoBout() => Assert.Empty(LickBout.Find([]));

    [Fact]
    public void BadLicksAreRefused()
    {
        Assert.Throws<InputException>(() => LickBout.Find([1, double.NaN]));
        Assert.Throws<InputException>(() => LickBout.Find([1, 2], [1.1]));
        Assert.Throws<InputException>(() => LickBout.Find([1, 2], [1.1, 0.1]));
        Assert.Throws<InputException>(() => LickBout.Find([1, 2], maxGapS: 0));
    }
}
