using NeuroStream.Recordings.Probes;
using NeuroStream.Recordings.Tests.Matlab;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Recordings.Tests.Probes;

public sealed class ProbeTests : IDisposable
{
    private const string Line = "\"si_units\": \"um\", \"contact_positions\": [[0, 0], [0, 20], [0, 40], [0, 60]]";

    private readonly TempFolder _folder = new();
    private readonly List<string> _warnings = [];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("a.json", $$"""{"probes": [{ {{Line}}, "device_channel_indices": [2, 0, 1, 3]}]}""")]
    [InlineData(
        "a.json",
        """{"probes": [{"si_units": "mm", "contact_positions": [[0,5,0], [0,5,0.02], [0,5,0.04], [0,5,0.06]], "device_channel_indices": [2,0,1,3]}]}""")]
    [InlineData("a.json", """{"chanMap": [2, 0, 1, 3], "xc": [0, 0, 0, 0], "yc": [0, 20, 40, 60], "kcoords": [0, 0, 0, 0], "n_chan": 4}""")]
    [InlineData("a.prb", "channel_groups = {1: {'channels': [2, 0, 1, 3], 'geometry': {2: (0, 0), 0: (0, 20), 1: [0, 4e1], 3: [0., 60],}}}")]
    [InlineData("a.txt", "import numpy as np\r\np = 20 # pitch\r\nchannel_groups = {'a': {u'channels': list(range(2)) + [np.int64(2), 3],\r\n"
        + "'graph': [(0, 1)], \"geometry\": [[0, p], [0, 2 * p], [0, -p + p], [0, (1 + 2) * p]]}}")]
    public void TheWiringSaysWhichChannelRecordsEachSite(string name, string text)
    {
        Assert.Equal("0,20,0 0,40,0 0,0,0 0,60,0", Sites(Save(name, text), 4));
        Assert.Empty(_warnings);
    }

    [Theory]
    [InlineData("kilosort.mat")]
    [InlineData("kilosort-struct.mat")]
    public void KilosortsMatCountsFromOneAndMayListASyncColumn(string name) => Assert.Equal("0,20,0 200,40,1 0,0,0 open", Sites(MatFileTests.Fixture(name), 4));

    [Fact]
    public void EachProbeAndShankIsApartAndWhatIsLeftOutIsOpen()
    {
        string path = Save("a.json", $$"""
            {"probes": [{ {{Line}}, "shank_ids": ["10", "10", "2", "2"], "device_channel_indices": [0, -1, 1, -1]},
                        { {{Line}}, "device_channel_indices": [-1, -1, -1, 3]}]}
            """);
        Assert.Equal("0,0,1 0,40,0 open 0,60,2", Sites(path, 4));
        Assert.Contains("no site for 1 of the 4 channels (2)", Assert.Single(_warnings));
    }

    [Theory]
    [InlineData("tetrodes", null, 8, "0,0,0 20,0,0 0,20,0 20,20,0 500,0,1 520,0,1 500,20,1 520,20,1")]
    [InlineData("stereotrodes", "3-0", 5, "520,0,1 500,0,1 20,0,0 0,0,0 open")]
    [InlineData("Linear:12.5um", null, 3, "0,0,0 0,12.5,0 0,25,0")]
    [InlineData("linear:50", "2,-1,0,1", 3, "0,100,0 0,150,0 0,0,0")]
    [InlineData("linear:2x2:50", null, 4, "0,0,0 0,50,0 500,0,1 500,50,1")]
    [InlineData("grid:2x3:400", null, 6, "0,0,0 400,0,0 800,0,0 0,400,0 400,400,0 800,400,0")]
    public void ShorthandsLayOutTheirSites(string shorthand, string? wiring, int channels, string expected) =>
        Assert.Equal(expected, Sites(shorthand, channels, wiring));

    [Fact]
    public void AFileWithNoWiringTakesTheUsers() =>
        Assert.Equal("0,20,0 0,40,0 0,0,0 0,60,0", Sites(Save("a.json", $$"""{"probes": [{ {{Line}} }]}"""), 4, "2,0-1,3"));

    [Theory]
    [InlineData("5, 5, 5, 5, 5", "the same position")]
    [InlineData("NaN, NaN, NaN, NaN, NaN", "no channel has a usable position")]
    [InlineData("0, 20, null, 60, 80", "channel CH3 has no usable position")]
    [InlineData("0, 0.02, 0.04, 0.06, 0.08", "cannot be micrometres")]
    public void PositionsThatMeanNothingAreNoGeometry(string depths, string expected)
    {
        Assert.Equal("? ? ? ? ?", Sites(Save("a.json", $$"""{"chanMap": [0, 1, 2, 3, 4], "xc": [0, 0, 0, 0, 0], "yc": [{{depths}}]}"""), 5));
        Assert.Contains(expected, Assert.Single(_warnings));
    }

    [Theory]
    [InlineData("a.json", $$"""{"probes": [{ {{Line}} }]}""", "has no wiring")]
    [InlineData("a.json", $$"""{"probes": [{ {{Line}}, "device_channel_indices": [1, 2, 3, 4]}]}""", "seems to count from 1")]
    [InlineData("a.json", $$"""{"probes": [{ {{Line}}, "device_channel_indices": [0, 1, 2, 31]}]}""", "it uses channel 31")]
    [InlineData("a.json", $$"""{"probes": [{ {{Line}}, "device_channel_indices": [0, 1, 1, 2]}]}""", "2 sites are wired to channel 1")]
    [InlineData("a.json", $$"""{"probes": [{ {{Line}}, "device_channel_indices": [0, 1, 2]}]}""", "3 entries for 4 sites")]
    [InlineData("a.json", $$"""{"probes": [{ {{Line}}, "device_channel_indices": [0, 1, 2, 2.5]}]}""", "holds 2.5")]
    [InlineData("a.json", $$"""{"probes": [{ {{Line}}, "device_channel_indices": [-1, -1, -1, -1]}]}""", "no site is connected")]
    [InlineData("a.json", """{"probes": []}""", "lists no sites")]
    [InlineData("a.json", """{"probes": [{"si_units": "\ud800"}]}""", "not valid")]
    [InlineData("a.json", "[1,\n2", "line 2 is not valid JSON")]
    [InlineData("a.json", """{"base": "default"}""", "neither a probeinterface file")]
    [InlineData("a.prb", "import os\nchannel_groups = {}", "line 1")]
    [InlineData("a.prb", "\nchannel_groups = open('x', 'w')", "line 2: open() is not plain data")]
    [InlineData("a.prb", "channel_groups = {0: {'channels': [c for c in range(4)]}}", "never run")]
    [InlineData("a.prb", "channel_groups = {0: {'channels': range(1e15)}}", "too long")]
    [InlineData("a.prb", "channel_groups = {0: {'channels': [0], 'geometry': {0: (0, 0), 0: (0, 9)}}}", "given twice")]
    [InlineData("a.prb", "channel_groups = {0: {'channels': [0, 1], 'geometry': {0: (0, 0)}}}", "no [x, y] for channel 1")]
    [InlineData("a.prb", "channel_groups = {0: {'channels': [0, 1", "ends early")]
    public void ABadFileIsRefusedWithItsCause(string name, string text, string expected)
    {
        string message = Assert.Throws<InputException>(() => Sites(Save(name, text), 4)).Message;
        Assert.Contains(name, message);
        Assert.Contains(expected, message);
    }

    [Theory]
    [InlineData("tetrodes", null, "no multiple of 4")]
    [InlineData("linear", null, "is not a layout")]
    [InlineData("linear:0,05", null, "is not a layout")]
    [InlineData("grid:2x2:50", "0-2", "lists 3 channels")]
    [InlineData("linear:50", "0,x", "no channel \"x\"")]
    [InlineData("none", "0-5", "needs a probe")]
    [InlineData("tetrods", null, "there is no file")]
    public void ABadShorthandIsRefused(string shorthand, string? wiring, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => Sites(shorthand, 6, wiring)).Message);

    internal static string Describe(StreamInfo stream) => string.Join(' ', stream.Channels.Select(channel => channel switch
    {
        { IsConnected: false } => "open",
        { Site: { } site } => FormattableString.Invariant($"{site.XUm},{site.YUm},{site.Shank}"),
        _ => "?",
    }));

    private string Sites(string choice, int channels, string? wiring = null) =>
        Describe(Probe.Load(choice, wiring).Fit(StreamInfo.Uniform("test", 30_000, channels, SampleFormat.Integer16), _warnings.Add));

    private string Save(string name, string text)
    {
        File.WriteAllText(_folder[name], text);
        return _folder[name];
    }
}
