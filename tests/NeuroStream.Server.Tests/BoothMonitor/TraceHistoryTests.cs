using NeuroStream.Server.BoothMonitor;
using NeuroStream.Signals;

namespace NeuroStream.Server.Tests.BoothMonitor;

public class TraceHistoryTests
{
    private static readonly StreamInfo s_stream = StreamInfo.Uniform("test", 1000, 1, SampleFormat.FloatingPoint32);

    [Theory]
    [InlineData(0.3)]
    [InlineData(1)]
    [InlineData(7.77)]
    [InlineData(81.38)]
    public void ASpikeOfOneSampleSurvivesEveryZoom(double framesPerColumn)
    {
        // Far past what an int or a float can count, and round the ring more than once.
        const long First = 5_000_000_000;
        for (int at = 1700; at < 1800; at += 7)
        {
            using var history = new TraceHistory(1, 1000);
            for (int start = 0; start < 2400; start += 300)
            {
                history.Append(Block(First + start, [.. Enumerable.Range(start, 300).Select(n => n == at ? -90f : 0)]));
            }

            float[] extremes = Reduce(history, (long)((First + 1600) / framesPerColumn), framesPerColumn, (int)(400 / framesPerColumn));
            Assert.Equal((-90, 0), (extremes.Min(), extremes.Max()));
            long column = (long)((First + 1600) / framesPerColumn) + (Array.IndexOf(extremes, -90) / 2);
            Assert.InRange(First + at, column * framesPerColumn, (column + 1) * framesPerColumn);
        }
    }

    [Fact]
    public void ColumnsNarrowerThanASampleLieOnTheLineBetweenSamples()
    {
        using var history = new TraceHistory(1, 100);
        history.Append(Block(0, [0, 8, 4, 4]));
        Assert.Equal([0, 4, 4, 8, 6, 8, 4, 6], Reduce(history, 0, 0.5, 4));
    }

    [Fact]
    public void AGapAndThePastAreBlankAndNeverOldSignal()
    {
        using var history = new TraceHistory(1, 40);
        history.Append(Block(0, [.. Enumerable.Repeat(1f, 40)]));
        history.Append(Block(62, [2, float.NaN, 3, 2]));
        Assert.Equal([float.NaN, 1, 1, float.NaN, float.NaN, 3], Reduce(history, 1, 10, 6).Where((_, i) => i % 2 == 1));
    }

    private static SignalBlock Block(long firstSample, float[] values)
    {
        var block = new SignalBlock(s_stream, values.Length);
        block.Begin(firstSample, values.Length);
        values.CopyTo(block.Floats);
        return block;
    }

    private static float[] Reduce(TraceHistory history, long firstColumn, double framesPerColumn, int columns)
    {
        float[] extremes = new float[2 * columns];
        history.Reduce(0, firstColumn, framesPerColumn, extremes);
        return extremes;
    }
}
