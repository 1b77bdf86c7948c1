using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Tests;

public sealed class EpochCutterTests
{
    private static readonly StreamInfo Info = StreamInfo.Uniform("test", 1000, 3, SampleFormat.FloatingPoint32);

    [Theory]
    [InlineData(1)]
    [InlineData(77)]
    [InlineData(9000)]
    public void EpochsHoldTheirSamplesAndNaNWhereThereAreNone(int blockFrames)
    {
        var cutter = new EpochCutter<long>(Info, [2, 0], offsetFrames: -10, frames: 50);
        long[] wanted = [4, 500, 520, 4140, 5990, 6015, 19_990, 30_000];
        Array.ForEach([.. wanted.Reverse()], sample => cutter.Request(sample, sample));

        List<Epoch<long>> epochs = [.. Feed(cutter, 0, 6000, blockFrames), .. Feed(cutter, 6020, 20_000, blockFrames)];
        cutter.Flush();
        epochs.AddRange(Take(cutter));

        Assert.Equal(wanted, epochs.Select(epoch => epoch.Tag));
        Assert.All(epochs, epoch => Assert.Equal(
            Enumerable.Range((int)epoch.Tag - 10, 50)
                .SelectMany(n => n is (>= 0 and < 6000) or (>= 6020 and < 20_000) ? new float[] { (3 * n) + 2, 3 * n } : [float.NaN, float.NaN]),
            epoch.Microvolts));
    }

    [Fact]
    public void ALateRequestGetsItsSamplesOrNone()
    {
        var cutter = new EpochCutter<long>(Info, [0], 0, 50, lateFrames: 1000);
        Assert.Empty(Feed(cutter, 0, 20_000, 100));

        cutter.Request(100, 0);
        cutter.Request(19_000, 0);
        var epochs = Take(cutter);

        Assert.All(epochs[0].Microvolts, value => Assert.True(float.IsNaN(value)));
        Assert.Equal(57_000, epochs[1].Mean()[0]);
    }

    private static List<Epoch<long>> Feed(EpochCutter<long> cutter, int start, int end, int blockFrames)
    {
        var block = new SignalBlock(Info, blockFrames);
        List<Epoch<long>> epochs = [];
        for (int at = start; at < end; at += blockFrames)
        {
            block.Begin(at, Math.Min(blockFrames, end - at));
            Enumerable.Range(3 * at, block.Floats.Length).Select(value => (float)value).ToArray().CopyTo(block.Floats);
            cutter.Process(block);
            epochs.AddRange(Take(cutter));
        }

        return epochs;
    }

    private static List<Epoch<long>> Take(EpochCutter<long> cutter)
    {
        List<Epoch<long>> epochs = [];
        while (cutter.TryTake(out var epoch))
        {
            epochs.Add(epoch);
        }

        return epochs;
    }
}
