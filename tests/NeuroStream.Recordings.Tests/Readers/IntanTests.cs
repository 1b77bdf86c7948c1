using System.Text;
using NeuroStream.Tests;
using static NeuroStream.Recordings.Tests.Readers.Sample;

namespace NeuroStream.Recordings.Tests.Readers;

public sealed class IntanTests : IDisposable
{
    private static readonly string[] Edges = ["70 TtlRise DIN-03", "210 TtlFall DIN-03"];

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(1, 0, 60)]
    [InlineData(1, 1, 60)]
    [InlineData(1, 5, 60)]
    [InlineData(2, 0, 128)]
    [InlineData(3, 3, 128)]
    public void OneFileGivesAmplifiersGapsAndDigitalEdges(short major, short minor, int blockFrames)
    {
        string path = Rhd(_folder["a.rhd"], major, minor, 0, 5);
        var played = Play(path);
        played.AssertSignal(3, 5 * blockFrames, 0.195);
        Assert.Equal(["A-000", "tip", "A-003"], played.Names);
        Assert.Equal([(100, 10)], played.Gaps);
        Assert.Equal(Edges, played.Events);
        Assert.Equal(major < 3, played.Warnings.Contains("60 Hz notch"));
        Play(path, "auxiliary").AssertSignal(1, 5 * blockFrames / 4, (_, _) => 37.4 * 50000);
        Play(path, "analogin").AssertSignal(1, 5 * blockFrames, (_, _) => major == 1 && minor < 3 ? 50.354 * 40000 : 312.5 * (40000 - 32768));
    }

    [Fact]
    public void FileCutShortGivesItsWholeBlocks()
    {
        Trim(Rhd(_folder["a.rhd"], 2, 0, 0, 5), 1);
        var played = Play(_folder.Path);
        played.AssertSignal(3, 512, 0.195);
        Assert.Contains("cut short", played.Warnings);
    }

    [Fact]
    public void FilesThatContinueOneAnotherAreOneRecording()
    {
        Rhd(_folder["rat_1200.rhd"], 3, 0, 0, 1);
        Rhd(_folder["rat_1201.rhd"], 3, 0, 1, 3);
        var played = Play(_folder.Path);
        played.AssertSignal(3, 512, 0.195);
        Assert.Equal(Edges, played.Events);
        Assert.Equal([_folder.Path], Recording.FindAll(_folder.Path));

        Rhd(_folder["rat_1300.rhd"], 3, 0, 0, 1);
        Assert.Equal([_folder["rat_1200.rhd"], _folder["rat_1300.rhd"]], Recording.FindAll(_folder.Path));
    }

    [Fact]
    public void AnyFileOfASeriesGivesAllOfItUnlessAskedForAlone()
    {
        string[] files = [Rhd(_folder["rat_1200.rhd"], 3, 0, 0, 1), Rhd(_folder["rat_1201.rhd"], 3, 0, 1, 3)];
        Rhd(_folder["rat_1300.rhd"], 3, 0, 0, 2);
        var played = Play(files[1]);
        played.AssertSignal(3, 512, 0.195);
        Assert.Contains("all 2 files", played.Warnings);
        Assert.Equal(files, Recording.FilesOf(files[0]));
        Play(files[1], "rat_1201.rhd").AssertSignal(3, 384, (frame, channel) => At(frame + 128, channel) * 0.195);
    }

    [Fact]
    public void FileMissingFromASeriesIsAGapOrIsMentioned()
    {
        // 9375 blocks are a minute.
        Rhd(_folder["rat_240101_100000.rhd"], 3, 0, 0, 2);
        Rhd(_folder["rat_240101_100200.rhd"], 3, 0, 2 * 9375, 1);
        Assert.Equal([(100, 10), (266, (2 * 9375 * 128) - 256)], Play(_folder.Path).Gaps);

        File.Move(_folder["rat_240101_100200.rhd"], _folder["rat_240102_100200.rhd"]);
        Assert.Contains("s into its session", Play(_folder["rat_240102_100200.rhd"]).Warnings);
    }

    [Theory]
    [InlineData("time.dat")]
    [InlineData("digitalin.dat")]
    [InlineData("settings.xml")]
    [InlineData("nothing")]
    public void AuxiliaryColumnsInTheAmplifierFileAreToldApart(string witness)
    {
        WriteFolder(_folder.Path, isPerChannel: false);
        File.WriteAllText(_folder["settings.xml"], "<GeneralConfig SaveAuxInWithAmplifierWaveforms=\"True\"/>");
        string[] witnesses = ["time.dat", "digitalin.dat", "settings.xml"];
        Array.ForEach([.. witnesses.Except([witness]).Select(name => _folder[name])], File.Delete);
        Save(_folder["amplifier.dat"],
            Bytes([.. Enumerable.Range(0, 1200).Select(i => i % 4 < 3 ? At(i / 4, i % 4) : (short)(i / 16))]));
        Play(_folder.Path).AssertSignal(3, 300, 0.195);
        Play(_folder.Path, "auxiliary").AssertSignal(1, 300, (frame, _) => 37.4 * (32768 + (frame / 4)));
    }

    [Fact]
    public void AmplifierFileWithOtherColumnsThanItsHeaderIsRefused()
    {
        WriteFolder(_folder.Path, isPerChannel: false);
        Save(_folder["amplifier.dat"], Bytes(Interleaved(2, 300)));
        Assert.Contains("exactly 2 channels in the 300 frames that time.dat gives, and not 3", Refusal(_folder.Path));

        // The same length, from a copy that was interrupted.
        Save(_folder["amplifier.dat"], Bytes(Interleaved(3, 200)));
        Play(_folder.Path).AssertSignal(3, 200, 0.195);
    }

    [Fact]
    public void BandsAreStreamsAndTheLowOneMayBeSlower()
    {
        WriteFolder(_folder.Path, isPerChannel: false);
        File.Move(_folder["amplifier.dat"], _folder["highpass.dat"]);
        Save(_folder["lowpass.dat"], Bytes(Interleaved(3, 150)));
        Play(_folder.Path).AssertSignal(3, 300, 0.195);
        var low = Play(_folder["lowpass.dat"]);
        low.AssertSignal(3, 150, 0.195);
        Assert.Equal(10000, low.Recording.Info.SampleRateHz);
        Assert.Equal(["35 TtlRise DIN-03", "105 TtlFall DIN-03"], low.Events);
    }

    [Fact]
    public void MissingFileOfDigitalLinesIsMentioned()
    {
        File.Delete(Path.Combine(WriteFolder(_folder.Path, isPerChannel: false), "digitalin.dat"));
        Assert.Contains("their pulses: DIN-00, DIN-03", Play(_folder.Path).Warnings);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void RhsGivesAmplifiersStimulationAndEdges(bool hasDc)
    {
        string path = Rhs(_folder["a.rhs"], hasDc, blocks: 3);
        var played = Play(path);
        played.AssertSignal(2, 384, 0.195);
        Assert.Equal("Intan RHS", played.Recording.Format);
        Assert.Equal([(100, 10)], played.Gaps);
        Assert.Equal([Edges[0], "136 TtlRise STIM-A-001", "142 TtlFall STIM-A-001", Edges[1]], played.Events);
        Play(path, "analogin").AssertSignal(1, 384, (_, _) => 312.5 * (40000 - 32768));
        Play(path, "analogout").AssertSignal(1, 384, (_, _) => 312.5 * (30000 - 32768));
        Assert.Equal(hasDc, played.Recording.Streams.Any(stream => stream.Name == "dcamplifier"));
    }

    [Fact]
    public void RhsFolderGivesTheSame()
    {
        Rhs(_folder["info.rhs"], hasDc: true, blocks: 0);
        Save(_folder["time.dat"], Bytes([.. Enumerable.Range(0, 300).Select(Counter)]));
        Save(_folder["amplifier.dat"], Bytes(Interleaved(2, 300)));
        Save(_folder["dcamplifier.dat"], Filled(500, 600));
        Save(_folder["stim-A-001.dat"], Bytes([.. Enumerable.Range(0, 300).Select(Stimulus)]));
        var played = Play(_folder.Path);
        played.AssertSignal(2, 300, 0.195);
        Assert.Equal(["136 TtlRise STIM-A-001", "142 TtlFall STIM-A-001"], played.Events);
        Play(_folder["dcamplifier.dat"]).AssertSignal(2, 300, (_, _) => -19230 * (500 - 512));
    }

    [Theory]
    [InlineData(false, "")]
    [InlineData(false, "amplifier.dat")]
    [InlineData(true, "info.rhd")]
    [InlineData(true, "amp-A-001.dat")]
    public void FoldersHoldSignedSamples(bool isPerChannel, string opened)
    {
        WriteFolder(_folder.Path, isPerChannel);
        var played = Play(_folder[opened]);
        played.AssertSignal(3, 300, 0.195);
        Assert.Equal([(100, 10)], played.Gaps);
        Assert.Equal(Edges, played.Events);
    }

    [Fact]
    public void FolderWithFilesDeletedGivesWhatIsLeft()
    {
        WriteFolder(_folder.Path, isPerChannel: true);
        File.Delete(_folder["time.dat"]);
        File.Delete(_folder["amp-A-000.dat"]);
        var played = Play(_folder.Path);
        played.AssertSignal(2, 300, 0.195, firstChannel: 1);
        Assert.Contains("A-000", played.Warnings);
        Assert.Contains("time.dat is missing", played.Warnings);
    }

    [Fact]
    public void HeaderAloneIsRefused() =>
        Assert.Contains("header with no data", Refusal(Rhd(_folder["info.rhd"], 3, 0, 0, 0)));

    internal static string Series(string folder)
    {
        Rhd(Path.Combine(folder, "rat_240101_100000.rhd"), 3, 0, 0, 1);
        return Rhd(Path.Combine(folder, "rat_240101_100100.rhd"), 3, 0, 1, 1);
    }

    internal static string Rhs(string path, bool hasDc, int blocks)
    {
        static byte[] Input(string name, short order, short type) => [.. Entry(name, order, type), 0, 0];
        byte[] Block(int block) =>
        [
            .. Bytes([.. Enumerable.Range(block * 128, 128).Select(Counter)]),
            .. Enumerable.Range(0, 2).SelectMany(
                channel => Bytes([.. Channel(channel, 128, block * 128).Select(value => (ushort)(value + 32768))])),
            .. Filled(500, hasDc ? 256 : 0),
            .. Filled(0, 128), .. Bytes([.. Enumerable.Range(block * 128, 128).Select(Stimulus)]),
            .. Filled(40000, 128), .. Filled(30000, 128),
            .. Bytes([.. Enumerable.Range(block * 128, 128).Select(Word)]), .. Filled(0, 128),
        ];
        return Save(path,
        [
            Bytes(0xD69127AC), Bytes<short>(3, 2), Bytes(30000f), new byte[34], Bytes<short>(0), new byte[24],
                Text("note"), Text(""), Text(""),
            Bytes<short>((short)(hasDc ? 1 : 0), 14), Text("n/a"), Bytes<short>(2),
            Group(1, 2), Input("A-000", 0, 0), Input("A-001", 1, 0),
            Group(1, 4), Input("ANALOG-IN-1", 0, 3), Input("ANALOG-OUT-1", 0, 4), Input("DIN-03", 3, 5), Input("DOUT-01", 0, 6),
            .. Enumerable.Range(0, blocks).Select(Block),
        ]);
    }

    internal static string Rhd(string path, short major, short minor, int firstBlock, int blocks)
    {
        int version = (major * 10) + minor, n = major >= 2 ? 128 : 60;
        byte[] Block(int block) =>
        [
            .. Bytes([.. Enumerable.Range(block * n, n).Select(Counter)]),
            .. Enumerable.Range(0, 3).SelectMany(channel => Bytes([.. Channel(channel, n, block * n).Select(value => (ushort)(value + 32768))])),
            .. Filled(50000, n / 4), .. Filled(44000, 1), .. Filled(2500, version >= 11 ? 2 : 0), .. Filled(40000, n),
            .. Bytes([.. Enumerable.Range(block * n, n).Select(Word)]),
        ];
        return Save(path,
        [
            Bytes(0xC6912702), Bytes(major, minor), Bytes(20000f), new byte[26], Bytes<short>(2), new byte[8], Text("note"), Text(""), Text(""),
            version >= 11 ? Bytes<short>(2) : [], version >= 13 ? Bytes<short>(13) : [], version >= 20 ? Text("n/a") : [], Bytes<short>(3),
            Group(1, 6), Entry("A-000", 0, 0), Entry("A-001", 1, 0, "tip"), Entry("A-002", 2, 0, enabled: 0), Entry("A-003", 3, 0),
                Entry("A-AUX1", 4, 1), Entry("A-VDD1", 5, 2),
            Group(0, 35), Group(1, 3), Entry("ADC-00", 0, 3), Entry("DIN-00", 0, 4), Entry("DIN-03", 3, 4),
                .. Enumerable.Range(firstBlock, blocks).Select(Block),
        ]);
    }

    internal static string WriteFolder(string folder, bool isPerChannel)
    {
        Rhd(Path.Combine(folder, "info.rhd"), 3, 0, 0, 0);
        void Write(string name, byte[] bytes) => Save(Path.Combine(folder, $"{name}.dat"), bytes);
        Write("time", Bytes([.. Enumerable.Range(0, 300).Select(Counter)]));
        if (isPerChannel)
        {
            Write("amp-A-000", Bytes(Channel(0, 300)));
            Write("amp-A-001", Bytes(Channel(1, 300)));
            Write("amp-A-003", Bytes(Channel(2, 300)));
            Write("board-DIN-03", Bytes([.. Enumerable.Range(0, 300).Select(frame => (short)((Word(frame) >> 3) & 1))]));
        }
        else
        {
            Write("amplifier", Bytes(Interleaved(3, 300)));
            Write("digitalin", Bytes([.. Enumerable.Range(0, 300).Select(Word)]));
        }

        return folder;
    }

    // A triggered recording begins before 0.
    private static int Counter(int frame) => frame - 40 + (frame < 100 ? 0 : 10);

    // Line 0 is always high, and line 5 is not enabled.
    private static short Word(int frame) => (short)(1 | (frame is >= 70 and < 200 ? 8 : 0) | (frame % 2 * 32));

    // Three frames of each sign, and then the amplifier settles with no current.
    private static short Stimulus(int frame) => frame switch
    {
        >= 126 and < 129 => 0x0114,
        >= 129 and < 132 => 0x0014,
        >= 132 and < 160 => 0x2000,
        _ => 0,
    };

    private static byte[] Filled(ushort value, int count) => Bytes([.. Enumerable.Repeat(value, count)]);

    private static byte[] Text(string text) => [.. Bytes(text.Length == 0 ? -1 : 2 * text.Length), .. Encoding.Unicode.GetBytes(text)];

    private static byte[] Group(short enabled, short channels) => [.. Text("Port"), .. Text("A"), .. Bytes<short>(enabled, channels, 0)];

    private static byte[] Entry(string name, short order, short type, string? custom = null, short enabled = 1) =>
        [.. Text(name), .. Text(custom ?? name), .. Bytes(order, order, type, enabled), .. new byte[20]];
}
