using System.Text;
using NeuroStream.Tests;
using static NeuroStream.Recordings.Tests.Readers.Sample;

namespace NeuroStream.Recordings.Tests.Readers;

public sealed class NeuralynxTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("")]
    [InlineData("CSC2.ncs")]
    [InlineData("Events.nev")]
    public void FolderGivesUprightChannelsPausesAndEvents(string opened)
    {
        Session(_folder.Path);
        var played = Play(_folder[opened]);
        played.AssertSignal(3, 1324, -0.25);
        Assert.Equal(["CSC1", "CSC2", "CSC10"], played.Names);
        Assert.Equal([(812, 3200 - 812)], played.Gaps);
        Assert.Equal(["32 TtlRise TTL1.0", "32 TtlRise TTL1.2", "64 TtlFall TTL1.0", "64 TtlFall TTL1.2",
            "3232 Note tone"], played.Events);
        Assert.Equal("5", played.Markers[0].Attributes["value"]);
        Play(_folder["LFP1.ncs"]).AssertSignal(1, 512, -0.25, firstChannel: 7);
    }

    [Fact]
    public void LaterFilesOfAChannelAreJoined()
    {
        Ncs(_folder["CSC1.ncs"], "CSC1", 0, [(0, 512)]);
        Ncs(_folder["CSC1_0001.ncs"], "CSC1", 0, [(16000, 512), (32000, 100)], firstFrame: 512);
        var played = Play(_folder["CSC1_0001.ncs"]);
        played.AssertSignal(1, 1124, -0.25);
        Assert.Empty(played.Gaps);
    }

    [Fact]
    public void RateThatWasOnlyAskedForGivesWayToTheRecordsTimes()
    {
        // A whole 31 µs a sample.
        Ncs(_folder["CSC1.ncs"], "CSC1", 0, [.. Enumerable.Range(0, 20).Select(record => (record * 512L * 31, 512))]);
        var played = Play(_folder.Path);
        Assert.Equal(1e6 / 31, played.Recording.Info.SampleRateHz, 1e-3);
        Assert.Empty(played.Gaps);
        Assert.Contains("header says 32000 Hz", played.Warnings);
    }

    [Fact]
    public void ChannelThatLostARecordOrIsCutDoesNotSlip()
    {
        Session(_folder.Path);
        Ncs(_folder["CSC10.ncs"], "CSC10", 2, [(0, 512), (100_000, 512)]);
        Trim(_folder["CSC2.ncs"], 5);
        var played = Play(_folder.Path);
        played.AssertSignal(2, 812, -0.25);
        Assert.Contains("form the stream 32000Hz_2: CSC10", played.Warnings);
        Assert.Contains("CSC2.ncs is cut short", played.Warnings);
    }

    [Fact]
    public void RecordOutOfStepInTheMiddleIsRefused()
    {
        Session(_folder.Path);
        Ncs(_folder["CSC2.ncs"], "CSC2", 1, [(0, 512), (17000, 300), (100_000, 512)]);
        Assert.Contains("CSC2.ncs: record 1 is out of step", Refusal(_folder.Path));
    }

    internal static string Session(string folder)
    {
        string[] names = ["CSC1", "CSC2", "CSC10"];
        foreach (var (channel, name) in names.Index())
        {
            Ncs(Path.Combine(folder, $"{name}.ncs"), name, channel, [(0, 512), (16000, 300), (100_000, 512)]);
        }

        Ncs(Path.Combine(folder, "LFP1.ncs"), "LFP1", 7, [(0, 512)], rateHz: 2000);
        const string Input = "TTL Input on AcqSystem1_0 board 0 port 1 value";
        Save(Path.Combine(folder, "Events.nev"), Header(""), Event(-50, 0, "Starting Recording"),
            Event(1000, 5, $"{Input} (0x0005)."),
            Event(2000, 0, $"{Input} (0x0000)."), Event(101_000, 0, "tone"));
        return folder;
    }

    private static byte[] Time(long microseconds) => Bytes(1_614_363_777_985_169 + microseconds);

    private static byte[] Header(string lines) =>
        Encoding.Latin1.GetBytes($"######## Neuralynx Data File Header\r\n{lines}".PadRight(16384, '\0'));

    private static byte[] Event(long microseconds, short word, string text) =>
        [.. new byte[6], .. Time(microseconds), .. Bytes<short>(11, word), .. new byte[38],
            .. Encoding.ASCII.GetBytes(text.PadRight(128, '\0'))];

    private static void Ncs(
        string path, string name, int channel, (long Us, int Valid)[] records, int firstFrame = 0, int rateHz = 32000)
    {
        List<byte[]> parts = [Header(
            $"\t-SamplingFrequency\t{rateHz}\r\n-ADBitVolts 2.5e-007 \r\n-AcqEntName {name}\r\n-InputInverted True\r\n")];
        foreach (var (microseconds, valid) in records)
        {
            parts.AddRange(Time(microseconds), Bytes(channel, rateHz, valid), Bytes(Channel(channel, valid, firstFrame)),
                new byte[2 * (512 - valid)]);
            firstFrame += valid;
        }

        Save(path, [.. parts]);
    }
}
