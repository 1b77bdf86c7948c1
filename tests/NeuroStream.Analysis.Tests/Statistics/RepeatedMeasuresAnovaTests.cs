namespace NeuroStream.Analysis.Tests;

/// <summary>Expected values are from R's aov(y ~ group * masker + Error(subject / masker)).</summary>
public sealed class RepeatedMeasuresAnovaTests
{
    // Thresholds under a modulated and an unmodulated masker, published for normal-hearing and hearing-impaired gerbils.
    private static readonly (string, double[])[] Normal = [("NH", [-17.8, 24]), ("NH", [-20.5, 4]), ("NH", [-6.7, 19.3])];
    private static readonly (string, double[])[] Impaired = [("HI", [1.2, 3.4]), ("HI", [10.2, 12.3]), ("HI", [12.8, 14.7])];

    [Fact]
    public void OneGroup()
    {
        Check(Assert.Single(RepeatedMeasuresAnova.Of(Normal, "masker")), 1, 2, 30.91, 0.031, 0.005, 0.0005);
        Check(Assert.Single(RepeatedMeasuresAnova.Of(Impaired, "masker")), 1, 2, 549.1, 0.0018, 0.05, 0.00005);
    }

    [Fact]
    public void TwoGroups()
    {
        var effects = RepeatedMeasuresAnova.Of([.. Normal, .. Impaired], "masker");

        Assert.Equal(["masker", "group", "masker x group"], effects.Select(effect => effect.Name));
        Check(effects[0], 1, 4, 35.19644, 0.0040464);
        Check(effects[1], 1, 4, 2.40689, 0.19575);
        Check(effects[2], 1, 4, 26.89259, 0.0065800);
    }

    [Fact]
    public void UnequalGroupsAndThreeConditions()
    {
        (string, double[]) Subject(int s, int group) =>
            ($"{group}", [.. Enumerable.Range(0, 3).Select(m => (Math.Pow((7 * m) + s, 2) * 7 % 13) + ((m + 1) * group))]);

        var effects = RepeatedMeasuresAnova.Of([.. Enumerable.Range(0, 7).Select(s => Subject(s, s < 4 ? 1 : 2))], "masker");

        Check(effects[0], 2, 10, 2.41198, 0.13969);
        Check(effects[1], 1, 5, 0.05216, 0.82839);
        Check(effects[2], 2, 10, 1.18991, 0.34390);
    }

    [Fact]
    public void OneSubjectTestsNothing() => Assert.Empty(RepeatedMeasuresAnova.Of(Normal[..1], "masker"));

    private static void Check(AnovaEffect effect, int df, int errorDf, double f, double p, double fTolerance = 1e-5, double pTolerance = 1e-5)
    {
        Assert.Equal((df, errorDf), (effect.Df, effect.ErrorDf));
        Assert.Equal(f, effect.F, fTolerance);
        Assert.Equal(p, effect.P, pTolerance);
    }
}
