using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Tests.Live;

public sealed class BlockQueueTests
{
    [Theory]
    [InlineData((int)WhenFull.DropNew)]
    [InlineData((int)WhenFull.DropQueued)]
    public void EveryFrameArrivesUnderItsOwnNumberOrIsCountedAsMissed(int whenFull)
    {
        var stream = StreamInfo.Uniform("test", 1000, 3, SampleFormat.FloatingPoint32);
        var (queue, block, random) = (new BlockQueue(stream, 10, 600, (WhenFull)whenFull), new SignalBlock(stream, 25), new Random(whenFull));
        long next = 0, added = 0, taken = 0, missed = 0, end = 0;
        for (int step = 0; step < 5000 || queue.QueuedFrames > 0 || missed < queue.DroppedFrames; step++)
        {
            if ((step < 5000 ? random.Next(5) < 2 : queue.QueuedFrames == 0) && queue.QueuedFrames <= 50)
            {
                block.Begin(next + (random.Next(10) == 0 ? 7 : 0), random.Next(1, 26));
                for (int i = 0; i < block.Floats.Length; i++)
                {
                    block.Floats[i] = (3 * block.FirstSample) + i;
                }

                queue.Add(block);
                (next, added) = (block.EndSample, added + block.FrameCount);
                Assert.True(queue.QueuedFrames * stream.BytesPerFrame <= 600);
            }
            else if (queue.TryTake(out var chunk))
            {
                Assert.True(chunk.Block.FirstSample >= end + chunk.MissedFrames);
                Assert.Equal(
                    Enumerable.Range(3 * (int)chunk.Block.FirstSample, 3 * chunk.Block.FrameCount).Select(n => (float)n), chunk.Block.Floats.ToArray());
                (end, taken, missed) = (chunk.Block.EndSample, taken + chunk.Block.FrameCount, missed + chunk.MissedFrames);
            }
        }

        Assert.True(missed > 0);
        Assert.Equal(added, taken + missed);
    }
}
