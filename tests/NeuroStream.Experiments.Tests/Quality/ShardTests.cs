using NeuroStream.Experiments.Quality;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Tests.Quality;

public sealed class ShardTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void ShardsCountedFromZeroOrOneTakeEachRecordingOnce(int first)
    {
        Assert.All(Enumerable.Range(0, 20), index => Assert.Single(Enumerable.Range(first, 7), number => Shard.Parse($"{number}/7").Takes(index)));
        Assert.Throws<InputException>(() => Shard.Parse($"{first}/0"));
    }
}
