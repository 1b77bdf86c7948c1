using NeuroStream.Recordings.Probes;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Tests.Readers;

public class ChannelListTests
{
    private const string Plain = "CH1|CH2|CH3|CH4|CH5", Intan = "A-000|A-001|A-002|B-000|B-001", Odd = "EEG Fz-Cz|left, deep|3|2|Ref|ref|x|x";

    [Theory]
    [InlineData(Plain, "CH2", "1")]
    [InlineData(Plain, "2", "2")]
    [InlineData(Plain, "ch5; 0 CH2-CH3", "0,1,2,4")]
    [InlineData(Plain, "CH2 - CH4,CH3,", "1,2,3")]
    [InlineData(Plain, "", "")]
    [InlineData(Intan, "A-001", "1")]
    [InlineData(Intan, "a-002-B-001,0", "0,2,3,4")]
    [InlineData(Odd, "EEG Fz-Cz, 3", "0,3")]
    [InlineData(Odd, "left, deep", "1")]
    [InlineData(Odd, "name:3", "2")]
    [InlineData(Odd, "ref", "5")]
    public void NamesNumbersAndRangesAreFound(string names, string text, string expected) =>
        Assert.Equal(expected, string.Join(',', new ChannelList(text, "--list").In(names.Split('|'))));

    [Theory]
    [InlineData(Plain, "CH0", "no channel \"CH0\"; give a name (CH1, CH2, CH3, CH4, ...), a number from 0 to 4")]
    [InlineData(Plain, "5", "no channel 5")]
    [InlineData(Plain, "CH2-4", "no channel \"CH2-4\"")]
    [InlineData(Plain, "CH4-CH2", "runs backwards")]
    [InlineData(Plain, "-1", "no channel \"-1\"")]
    [InlineData(Intan, "A-000-002", "no channel \"A-000-002\"")]
    [InlineData(Odd, "x", "2 channels are named \"x\"")]
    [InlineData(Odd, "REF", "2 channels are named")]
    public void WhatIsUnknownOrAmbiguousIsRefused(string names, string text, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => new ChannelList(text, "--list").In(names.Split('|'))).Message);

    [Fact]
    public void OnlyNumbersAreEchoed()
    {
        List<string> said = [];
        new ChannelList("CH1", "--list", said.Add).In(Plain.Split('|'));
        new ChannelList("CH1,3-4", "--list", said.Add).In(Plain.Split('|'));
        Assert.Equal(["--list: 3 is CH4, 4 is CH5 (numbers count from 0)."], said);
    }

    [Fact]
    public void AProbeIsWiredByName()
    {
        var stream = Probe.Load("linear:50", "CH4-CH3,-1,CH1").Fit(StreamInfo.Uniform("test", 30_000, 4, SampleFormat.Integer16), _ => { });
        Assert.Equal([150, null, 50, 0], stream.Channels.Select(channel => channel.Site?.YUm));
    }
}
