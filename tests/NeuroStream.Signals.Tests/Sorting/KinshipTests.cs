using NeuroStream.Signals.Sorting;

namespace NeuroStream.Signals.Tests;

public class KinshipTests
{
    private const double DurationMs = 60_000;

    /// <summary>The starts of 60 bursts or sounds.</summary>
    private static readonly double[] s_startsMs = [.. Enumerable.Range(0, 60).Select(index => 100 + (997.0 * index))];

    [Fact]
    public void AFewStraySpikesDoNotSplitABurst()
    {
        double[] smaller = After(s_startsMs, 5);
        Assert.True(Kinship.FollowsInBursts(s_startsMs, [.. smaller.Concat(After(s_startsMs[..3], 0.8)).Order()], DurationMs));
        Assert.False(Kinship.FollowsInBursts(s_startsMs, [.. smaller.Concat(After(s_startsMs[..9], 0.8)).Order()], DurationMs));
    }

    [Fact]
    public void ALongBurstIsOneNeuronThoughMostOfItComesLate() =>
        Assert.True(Kinship.FollowsInBursts(s_startsMs, After(s_startsMs, 5, 14, 19, 24), DurationMs));

    [Theory]
    [InlineData(15, 2)]
    [InlineData(30, 4)]
    [InlineData(60, 8)]
    public void TwoNeuronsThatAnswerTheSameSoundsAreSeldomTakenForOne(int sounds, int smallerSpikesPerSound)
    {
        var random = new Random(1);
        double[] Response(int spikes) =>
            [.. s_startsMs[..sounds].SelectMany(start => Enumerable.Range(0, spikes).Select(_ => start + (30 * random.NextDouble()))).Order()];
        int joined = Enumerable.Range(0, 200).Count(_ => Kinship.FollowsInBursts(Response(1), Response(smallerSpikesPerSound), DurationMs));
        Assert.InRange(joined, 0, 4);
    }

    private static double[] After(double[] startsMs, params double[] delaysMs) =>
        [.. startsMs.SelectMany(start => delaysMs.Select(delay => start + delay))];
}
