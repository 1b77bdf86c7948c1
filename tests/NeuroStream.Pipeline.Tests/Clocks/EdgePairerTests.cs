using NeuroStream.Pipeline.Clocks;
using Xunit.Abstractions;

namespace NeuroStream.Pipeline.Tests.Clocks;

/// <summary>Edges and events are made in true seconds, and each clock's reading of them follows from a closed form.</summary>
public sealed class EdgePairerTests(ITestOutputHelper output)
{
    private const double RateHz = 30_000;

    [Fact]
    public void AnHourOfWanderingClocksIsFollowedToMicroseconds()
    {
        // The stream truly runs at 30,000.6 Hz. The other counts 24,414.06 Hz, 35 ppm fast, and wanders by 2 ppm every 10 minutes.
        const double TrueHz = 30_000.6, OtherHz = 24_414.06, Turn = 2 * Math.PI / 600;
        static double OtherS(double trueS) => 1000 + (trueS * (1 + 35e-6)) + (2e-6 * (1 - Math.Cos(Turn * trueS)) / Turn);
        var pairer = new EdgePairer(RateHz, new() { OffsetS = -1000.1 });
        double[] edges = [.. Enumerable.Range(0, 3600).Select(second => second + 0.37)];
        Array.ForEach(edges, edge => pairer.AddOwn((long)Math.Ceiling(edge * TrueHz)));
        pairer.Reach(long.MaxValue);
        Array.ForEach(edges, edge => pairer.AddReported((Math.Ceiling(OtherS(edge) * OtherHz) - 0.5) / OtherHz, null));

        var random = new Random(1);
        double[] events = [.. Enumerable.Range(0, 20_000).Select(_ => 30 + (3569 * random.NextDouble()))];
        double[] errorsUs = [.. events.Select(time => 1e6 * ((pairer.Pairs.All[(int)(time - 0.37)].At(OtherS(time)) / TrueHz) - time))];
        double rmsUs = Math.Sqrt(errorsUs.Average(error => error * error));
        var fit = ClockFits.Of(pairer.Pairs.All, 0, RateHz)!;
        output.WriteLine($"RMS {rmsUs:0.0} us, worst {errorsUs.Max(Math.Abs):0.0} us; {fit}");

        Assert.InRange(rmsUs, 0, 6);
        Assert.InRange(errorsUs.Max(Math.Abs), 0, 25);
        Assert.All(events, time => Assert.InRange(pairer.Place(OtherS(time))!.Value - (time * TrueHz), -1.25, 1.25));

        // Rounding to both clocks' samples alone gives an edge 15 µs RMS.
        Assert.Equal((3600, 1), (fit.Pairs, fit.Stretches));
        Assert.InRange(fit.ResidualUs, 14, 18);
        Assert.InRange(fit.DriftPpm, 12, 18);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void RandomIntervalsNeedNoOffsetAndSurviveMissedAndFalseEdges(int seed)
    {
        var random = new Random(seed);
        double[] edges = Irregular(random, 600);
        double[] own = [.. edges[40..].Where(_ => random.NextDouble() > 0.05)];
        double[] reported = [.. edges[..^30].Where(_ => random.NextDouble() > 0.05).Append(edges[300] + 0.2).Order()];

        var pairer = Replay(own, reported.Select(Other));

        Assert.All(pairer.Pairs.All, pair => Assert.InRange(pair.Sample - (Truth(pair.TimeS) * RateHz), -0.01, 1.01));
        Assert.InRange(pairer.PairCount, own.Intersect(reported).Count() - 7, own.Intersect(reported).Count());
        Assert.Equal(reported.Length, pairer.PairCount + pairer.MissedHere);
        Assert.InRange(pairer.MissedThere, 10, 50);
        AssertPlaces(pairer, edges[300] + 0.3);
        Assert.False(pairer.IsRegular);
    }

    [Fact]
    public void EdgesOfAnotherDayAreNotPaired()
    {
        var pairer = Replay(Irregular(new(1), 2000), Irregular(new(2), 2000));

        Assert.Equal(0, pairer.PairCount);
        Assert.Contains("do not have the intervals", pairer.Trouble);
    }

    [Theory]
    [InlineData(8, 1.0)]
    [InlineData(100, 1.0)]
    [InlineData(8, 0.6, 1.1)]
    [InlineData(100, 0.5, 0.9, 0.7, 1.3, 1.1)]
    public void AWaveThatRepeatsIsNeverGuessedAt(int count, params double[] intervalsS)
    {
        double[] edges = [.. Enumerable.Range(1, count).Select(edge => Enumerable.Range(0, edge).Sum(at => intervalsS[at % intervalsS.Length]))];

        var unaided = Replay(edges, edges.Select(Other));
        var aided = Replay(edges, edges.Select(Other), new() { OffsetS = Truth(0) + 0.2 });

        Assert.Equal(0, unaided.PairCount);
        Assert.Contains("--sync-offset-s", unaided.Trouble);
        Assert.Equal(count, aided.PairCount);
        AssertPlaces(aided, edges[^2] + 0.1);
    }

    [Fact]
    public void AnOffsetThatCannotChooseIsRefused()
    {
        double[] slow = [.. Enumerable.Range(1, 50).Select(second => (double)second)];
        double[] fast = [.. slow.Select(second => second / 10)];

        Assert.Matches(@"49\d ms from", Replay(slow, slow[10..40].Select(Other), new() { OffsetS = Truth(0) + 0.5 }).Trouble);
        Assert.Contains("ways of matching", Replay(fast, fast[10..40].Select(Other), new() { OffsetS = Truth(0) }).Trouble);
    }

    [Fact]
    public void EventsAroundAJumpOfTheOtherClockAreLeftUnplaced()
    {
        double[] edges = Irregular(new(4), 100);
        double jumpS = edges[50] + 0.2;
        double Jumped(double trueS) => Other(trueS) + (trueS > jumpS ? 0.04 : 0);

        var pairer = Replay(edges, edges.Select(Jumped));

        Assert.Equal((100, 2), (pairer.PairCount, pairer.Pairs.Last!.Value.Stretch));
        Assert.Null(pairer.Place(Jumped(jumpS - 0.1)));
        Assert.Null(pairer.Place(Jumped(jumpS + 0.1)));
        Assert.InRange(pairer.Place(Jumped(edges[51] + 0.1))!.Value - ((edges[51] + 0.1) * RateHz), -1, 1);
    }

    [Fact]
    public void AJumpTooLateToTieAfreshLeavesTheRestUnplaced()
    {
        double[] edges = Irregular(new(4), 55);

        var pairer = Replay(edges, edges.Select((edge, index) => Other(edge) + (index > 50 ? 0.04 : 0)));

        AssertPlaces(pairer, edges[49] + 0.1);
        Assert.Null(pairer.Place(Other(edges[53])));
    }

    [Fact]
    public void AJumpBeforeTheClocksAreTiedLeavesWhatCameEarlierUnplaced()
    {
        double[] edges = Irregular(new(4), 30);

        var pairer = Replay(edges, edges.Select((edge, index) => Other(edge) - (index < 4 ? 0.04 : 0)));

        Assert.Null(pairer.Place(Other(edges[2])));
        AssertPlaces(pairer, edges[4] + 0.1);
    }

    [Fact]
    public void AGapOfEstimatedLengthBeginsAStretchAndEventsOnBothSidesKeepTheirPlaces()
    {
        // The gap is from 50.3 s to 53.3 s, and was taken to be 1 ms longer, which is within the tolerance.
        double[] edges = [.. Enumerable.Range(1, 100).Select(second => (double)second)];
        var gap = new Gap((long)(50.3 * RateHz), (long)(53.301 * RateHz), "", IsEstimate: true);
        var own = edges.Where(edge => edge is < 50.3 or > 53.3).Select(edge => edge > 53 ? edge + 0.001 : edge);

        var pairer = Replay(own, edges.Select(Other), new() { OffsetS = Truth(0) }, gap);

        Assert.Equal((97, 3, 2), (pairer.PairCount, pairer.MissedHere, pairer.Pairs.Last!.Value.Stretch));
        AssertPlaces(pairer, 50.2);
        Assert.InRange(pairer.Place(Other(53.5))!.Value - (53.501 * RateHz), -1, 1);
    }

    [Fact]
    public void PulsesAtOnlyTheStartAndTheEndPlaceWhatLiesBetween()
    {
        double[] burst = Irregular(new(5), 10);
        double[] edges = [.. burst, .. Irregular(new(6), 10).Select(edge => edge + 3600)];

        var pairer = Replay(edges, edges.Select(Other));

        Assert.Equal((20, 1), (pairer.PairCount, pairer.Pairs.Last!.Value.Stretch));
        AssertPlaces(pairer, 1800);
        Assert.InRange(pairer.Pairs.DistanceS(Other(1800)), 1700, 1900);
    }

    /// <summary>Intervals from 0.5 to 1.5 s.</summary>
    internal static double[] Irregular(Random random, int count)
    {
        double timeS = 0;
        return [.. Enumerable.Range(0, count).Select(_ => timeS += 0.5 + random.NextDouble())];
    }

    internal static double Other(double trueS) => 77 + (trueS * 1.00008);

    private static double Truth(double otherS) => (otherS - 77) / 1.00008;

    private static void AssertPlaces(EdgePairer pairer, double trueS) => Assert.InRange(pairer.Place(Other(trueS))!.Value - (trueS * RateHz), -1.1, 1.1);

    private static EdgePairer Replay(IEnumerable<double> ownS, IEnumerable<double> reportedS, SyncSettings? settings = null, params Gap[] breaks)
    {
        var pairer = new EdgePairer(RateHz, settings ?? new());
        Array.ForEach(breaks, pairer.Pairs.AddBreak);
        ownS.ToList().ForEach(edge => pairer.AddOwn((long)Math.Ceiling(edge * RateHz)));
        pairer.Reach(long.MaxValue);
        reportedS.ToList().ForEach(edge => pairer.AddReported(edge, null));
        return pairer;
    }
}
