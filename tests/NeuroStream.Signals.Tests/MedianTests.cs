using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Tests;

public class MedianTests
{
    [Theory]
    [InlineData(3)]
    [InlineData(16)]
    [InlineData(17)]
    [InlineData(48)]
    [InlineData(61)]
    [InlineData(384)]
    public void TheMedianIsThatOfASortWhateverTheGuessTheScaleAndTheTies(int channels)
    {
        Check<ScalarLane>(channels);
        Check<Lanes128<Rounding.Native>>(channels);
        Check<Lanes256>(channels);
        Check<Lanes512>(channels);
    }

    [Theory]
    [InlineData("gauss", 0.002)]
    [InlineData("laplace", 0.1)]
    [InlineData("hum", 0.15)]
    public void TheNoisesMedianIsNearThatOfASortFromAnyGuessAndThenSettlesOnIt(string noise, double share)
    {
        var random = new Random(1);
        var magnitudes = new LaneArray<ScalarLane>(200_000);
        foreach (ref float magnitude in magnitudes.Floats)
        {
            double uniform = 1 - random.NextDouble();
            magnitude = (float)Math.Abs(noise switch { "gauss" => Signal.Gauss(random), "laplace" => Math.Log(uniform), _ => Math.Sin(Math.Tau * uniform) });
        }

        float median = magnitudes.Floats.ToArray().Order().ElementAt(100_000);
        foreach (float factor in new[] { 0, 1e-6f, 0.4f, 0.7f, 0.9f, 1.1f, 1.3f, 3, 1e6f })
        {
            var guess = ScalarLane.Of(factor * median);
            float Next() => ScalarLane.Total(LaneStatistics.MedianNear<ScalarLane>(magnitudes.Span, ScalarLane.Of(200_000), ref guess));
            Assert.Equal(1, Next() / median, 0.012 + share);
            Assert.Equal(1, Enumerable.Range(0, 12).Select(_ => Next()).ToList()[^1] / median, 0.002);
        }
    }

    [Theory]
    [InlineData(61)]
    [InlineData(122)]
    public void OverShortWindowsItsMeanIsThatOfASort(int count)
    {
        var (random, magnitudes, guess) = (new Random(1), new LaneArray<ScalarLane>(count), default(ScalarLane));
        double estimated = 0, sorted = 0;
        for (int window = 0; window < 5000; window++)
        {
            float[] values = [.. Enumerable.Range(0, count).Select(_ => Math.Abs(Signal.Gauss(random))).Order()];
            values.CopyTo(magnitudes.Floats);
            estimated += ScalarLane.Total(LaneStatistics.MedianNear<ScalarLane>(magnitudes.Span, ScalarLane.Of(count), ref guess));
            sorted += (values[(count - 1) / 2] + values[count / 2]) / 2;
        }

        Assert.Equal(1, estimated / sorted, 0.004);
    }

    private static void Check<T>(int channels)
        where T : unmanaged, ILanes<T>
    {
        var (random, finder, lanes) = (new Random(channels), new MedianFinder<T>(channels), LaneArray<T>.ForChannels(channels));
        for (int frame = 0; frame < 600; frame++)
        {
            float scale = frame / 50 % 2 == 0 ? 10 : MathF.Pow(10, random.Next(-8, 8)), guess = frame % 5 == 0 ? scale * 100 * Signal.Gauss(random) : 0;
            float[] values = [.. Enumerable.Range(0, channels).Select(_ => scale * (frame % 7 == 0 ? random.Next(frame % 3) : Signal.Gauss(random)))];
            values.AsSpan(random.Next(channels), 1).Fill(frame % 2 == 0 ? float.PositiveInfinity : 0);
            lanes.Floats.Fill(float.PositiveInfinity);
            values.CopyTo(lanes.Floats);
            float[] sorted = [.. values.Where(float.IsFinite).Order()];
            Assert.Equal((sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2, finder.Find(lanes, sorted.Length, guess));
        }
    }
}
