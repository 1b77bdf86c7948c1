using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Tests;

public sealed class LfpDecimatorTests
{
    private const double Rate = 24414.0625;

    [Theory]
    [InlineData(8, 1, 0.001)]
    [InlineData(300, 1, 0.001)]
    [InlineData(510, 0, 0.0004)]
    [InlineData(1020, 0, 0.0004)]
    [InlineData(5000, 0, 0.0004)]
    public void SinesPassWithoutDelayOrAreStopped(double hz, double gain, double tolerance)
    {
        var frames = Run(Rate, 1, 500, (n, _) => Math.Sin(Math.Tau * hz * n / Rate), (0, 12000));

        Assert.Equal(500, frames.Count);
        Assert.All(frames[12..^12], frame => Assert.Equal(gain * Math.Sin(Math.Tau * hz * frame.Index * 24 / Rate), frame.Values[0], tolerance));
    }

    [Theory]
    [InlineData(Rate, 5)]
    [InlineData(100_000, 17)]
    [InlineData(1000, 1)]
    public void BlockSizeDoesNotMatter(double rate, int channels)
    {
        float[] Output(int block) =>
            [.. Run(rate, channels, block, (n, c) => Math.Sin(n * n * (c + 1.0)), (3, 2000), (2007, 2010), (2500, 4001)).SelectMany(f => f.Values)];

        Assert.All([1, 7, 33], block => Assert.Equal(Output(5000), Output(block)));
    }

    [Fact]
    public void GapsGiveNoFramesAndOffsetsNoTransient()
    {
        var frames = Run(Rate, 2, 64, (n, c) => c == 1 && n % 50 == 9 ? double.NaN : n < 500 ? 900 : -300, (0, 241), (1000, 1200));

        Assert.Equal([.. Enumerable.Range(0, 11), .. Enumerable.Range(42, 8)], frames.Select(frame => (int)frame.Index));
        Assert.All(frames, frame => Assert.All(frame.Values, value => Assert.Equal(frame.Index < 20 ? 900 : -300, value, 0.01)));
    }

    [Fact]
    public void ASlowStreamPassesUnchanged() =>
        Assert.Equal([0f, 1, 4, 9], Run(1000, 1, 3, (n, _) => n * n, (0, 4)).Select(frame => frame.Values[0]));

    private static List<(long Index, float[] Values)> Run(
        double rate, int channels, int blockFrames, Func<long, int, double> signal, params (long Start, long End)[] stretches)
    {
        var block = new SignalBlock(StreamInfo.Uniform("test", rate, channels, SampleFormat.FloatingPoint32), blockFrames);
        var decimator = new LfpDecimator(block.Info);
        var frames = new List<(long, float[])>();
        foreach (var (start, end) in stretches)
        {
            for (long at = start; at < end; at += blockFrames)
            {
                block.Begin(at, (int)Math.Min(blockFrames, end - at));
                for (int i = 0; i < block.Floats.Length; i++)
                {
                    block.Floats[i] = (float)signal(at + (i / channels), i % channels);
                }

                decimator.Process(block);
                Collect();
            }
        }

        decimator.Flush();
        Collect();
        return frames;

        void Collect() => frames.AddRange(decimator.Runs.ToArray()
            .SelectMany(run => Enumerable.Range(0, run.FrameCount).Select(n => run.FirstSample + n))
            .Zip(decimator.Microvolts.ToArray().Chunk(channels)));
    }
}
