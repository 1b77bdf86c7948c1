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
