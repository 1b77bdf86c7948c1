using NeuroStream.Signals;

namespace NeuroStream.Cli.Tests.Service;

public sealed class PolarityLogTests
{
    [Fact]
    public void EachChannelIsToldOfOnce()
    {
        List<string> lines = [];
        var log = new PolarityLog(() => new(), lines.Add);
        ChannelStatus usual = new(ChannelHealth.Good, 10, 40), inverted = usual with { PointsOtherWay = true };
        log.OnOpen(StreamInfo.Uniform("test", 20_000, 3, SampleFormat.Integer16), isLive: true);
        ChannelStatus[][] readings =
            [[usual, usual, usual], [usual, inverted, usual], [usual, usual, usual], [usual, inverted, usual], [usual, inverted, inverted]];
        Array.ForEach(readings, channels => log.OnChannels(0, channels));

        Assert.Collection(lines, line => Assert.Contains("CH2 (channel 1) are positive", line), line => Assert.Contains("CH2 (channel 1), CH3", line));
        Assert.All(lines, line => Assert.Contains("detection.polarity", line));
    }
}
