using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Tests;

/// <summary>Each way of reading a channel against a plain loop, as the ring goes round. The values are few, so that there are ties.</summary>
public class ChannelViewTests
{
    private const int Hop = 7, KeptFrames = 60, LongestRun = 13, Channels = 20, Channel = 19;

    [Theory]
    [InlineData(Polarity.Negative, true)]
    [InlineData(Polarity.Positive, false)]
    [InlineData(Polarity.Both, true)]
    [InlineData(Polarity.Both, false)]
    public void FiringsArePeaksOrCrossings(Polarity polarity, bool atPeaks)
    {
        float Size(float value) => polarity == Polarity.Negative ? -value : polarity == Polarity.Positive ? value : Math.Abs(value);
        foreach (var (trace, kept, random) in Hops())
        {
            int count = random.Next(1, LongestRun - 1), from = random.Next(1, KeptFrames - count);
            bool Fires(int n) => Size(kept[n]) > 2
                && (atPeaks ? Size(kept[n]) > Size(kept[n - 1]) && Size(kept[n]) >= Size(kept[n + 1]) : Size(kept[n - 1]) <= 2);

            ulong firings = trace.Channel(Channel, KeptFrames).Firings(from, count, 2, polarity, atPeaks);

            Assert.Equal(Enumerable.Range(from, count).Where(Fires), Enumerable.Range(from, 64).Where(n => ((firings >> (n - from)) & 1) != 0));
        }
    }

    [Fact]
    public void ACopyComesWithItsLargestMagnitudeAndItsWidth()
    {
        foreach (var (trace, kept, random) in Hops())
        {
            int count = random.Next(1, LongestRun + 1), from = random.Next(KeptFrames - count + 1);
            float[] expected = kept[from..(from + count)], copy = new float[count];

            var (largest, width) = trace.Channel(Channel, KeptFrames).CopyTo(from, copy, trough: -4);

            Assert.Equal(expected, copy);
            Assert.Equal((expected.Max(Math.Abs), expected.Count(value => value < -2)), (largest, width));
        }
    }

    [Fact]
    public void TheLargestIsTheFirstOfEquals()
    {
        foreach (var (trace, kept, random) in Hops())
        {
            int from = random.Next(KeptFrames), to = random.Next(from, KeptFrames) + 1;
            Assert.Equal(Array.IndexOf(kept, kept[from..to].Min(), from), trace.Channel(Channel, KeptFrames).Largest(from, to, Polarity.Negative));
        }
    }

    [Fact]
    public void FoursHoldEveryFewFrames()
    {
        foreach (var (trace, kept, random) in Hops())
        {
            int from = random.Next(KeptFrames), stride = random.Next(1, 5);
            List<float> read = [];
            foreach (var four in trace.Channel(Channel, KeptFrames).InFours(from, KeptFrames, stride))
            {
                read.AddRange([four[0], four[1], four[2], four[3]]);
            }

            float[] expected = [.. kept[from..].Where((_, index) => index % stride == 0)];
            Assert.Equal(expected, read.Take(expected.Length));
            Assert.InRange(read.Count - expected.Length, 0, 3);
        }
    }

    [Theory]
    [InlineData(0, KeptFrames + 1, 1)]
    [InlineData(-KeptFrames, 0, 1)]
    [InlineData(0, KeptFrames, 5)]
    public void FoursThatTheRingDoesNotHoldAreRefused(int from, int to, int stride) =>
        Assert.Throws<ArgumentOutOfRangeException>(() => Hops().First().Trace.Channel(Channel, KeptFrames).InFours(from, to, stride));

    private static IEnumerable<(Trace<Lanes256> Trace, float[] Kept, Random Random)> Hops()
    {
        var (trace, random) = (new Trace<Lanes256>(Channels, Hop, lag: 0, oldestLag: KeptFrames, LongestRun), new Random(1));
        List<float> past = [.. new float[KeptFrames]];
        for (int hop = 0; hop < 2000; hop++)
        {
            trace.Advance();
            for (int frame = 0; frame < Hop; frame++)
            {
                past.Add(random.Next(-6, 7));
                Lane.Of(ref trace.Newest(Lane.Strip<Lanes256>(Channel))[frame], Channel) = past[^1];
            }

            yield return (trace, [.. past[^KeptFrames..]], random);
        }
    }
}
