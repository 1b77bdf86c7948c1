using System.Text;
using NeuroStream.Signals;
using NeuroStream.Tests;
using static NeuroStream.Recordings.Tests.Readers.Sample;

namespace NeuroStream.Recordings.Tests.Readers;

public sealed class FlatFileTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("int16")]
    [InlineData("uint16")]
    [InlineData("<i4")]
    [InlineData("float32")]
    [InlineData("float64")]
    public void EveryTypeIsReadAfterItsHeader(string type)
    {
        string path = Save(_folder["a.bin"], new byte[7], Stored(type));
        var played = Play(Recording.Open(path, Layout with { SampleType = type, HeaderBytes = 7 }));
        played.AssertSignal(3, 600, 0.5);
        Assert.Empty(played.Warnings);
    }

    [Theory]
    [InlineData("uint16")]
    [InlineData("int32")]
    [InlineData("float32")]
    public void SamplesThatLookLikeAnotherTypeAreMentioned(string type)
    {
        var recording = Recording.Open(Save(_folder["a.bin"], Stored(type, divisor: 3)), Layout);
        Assert.Contains(recording.Warnings, warning => warning.Contains($"look like {type}"));
    }

    [Theory]
    [InlineData("")]
    [InlineData("day 1.bin")]
    [InlineData("day 2.bin")]
    [InlineData("kilosort/params.py")]
    public void ParamsGiveTheLayoutAndJoinTheFiles(string opened)
    {
        string first = Sorted(_folder.Path);
        Play(_folder[opened], scale: 0.5).AssertSignal(3, 600, 0.5);
        Assert.Equal([first], Recording.FindAll(_folder.Path));
    }

    [Fact]
    public void OptionThatContradictsParamsIsFollowedOutLoud()
    {
        var played = Play(Recording.Open(Sorted(_folder.Path), Layout with { SampleRateHz = 20000 }));
        played.AssertSignal(3, 600, 0.5);
        Assert.Equal("Using --rate 20000, although params.py says 25000.", played.Warnings);
    }

    [Fact]
    public void ParamsOfAnotherFileAreNotApplied()
    {
        File.WriteAllText(
            _folder["params.py"], "dat_path = 'temp_wh.dat'\nn_channels_dat = 2\ndtype = 'int16'\nsample_rate = 25000.\n");
        var played = Play(Recording.Open(Save(_folder["a.bin"], Stored("int16")), Layout));
        played.AssertSignal(3, 600, 0.5);
        Assert.Contains("since it names temp_wh.dat", played.Warnings);
    }

    [Fact]
    public void ParamsAreNeverRunAndNeverOverruleAFormat()
    {
        SpikeGlxTests.Run(_folder.Path);
        File.WriteAllText(_folder["params.py"], "dat_path = 'r_g0_imec0/r_g0_t0.imec0.ap.bin'\nn_channels_dat = 4\n");
        Assert.Equal("SpikeGLX", Recording.Open(_folder["params.py"]).Format);
        Assert.Single(Recording.FindAll(_folder.Path));

        File.WriteAllText(_folder["params.py"], "dat_path = 'a.bin'\nn_channels_dat = int(input())\n", Encoding.Unicode);
        Assert.Contains("n_channels_dat is \"int(input())\"", Refusal(Save(_folder["a.bin"], Stored("int16"))));
        Play(Recording.Open(_folder["a.bin"], Layout)).AssertSignal(3, 600, 0.5);

        File.WriteAllText(
            _folder["params.py"], "dat_path = ['D:/1/a.bin', 'D:/2/a.bin']\nn_channels_dat = 3\nsample_rate = 25000\n");
        Assert.Contains("lead to the same one", Refusal(_folder["a.bin"]));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void SpikeInterfaceFolderGivesGainsOffsetsAndNames(int timeAxis)
    {
        Saved(_folder.Path, timeAxis);
        var played = Play(_folder.Path);
        played.AssertSignal(3, 600, (frame, channel) => ((At(frame, channel) + 32768) * 0.25 * (channel + 1)) - 8192);
        Assert.Equal(["a", "b", "7"], played.Names);
        Assert.Empty(played.Warnings);
    }

    [Fact]
    public void SampleNumbersBesideAFileCheckItsChannels()
    {
        Save(_folder["time.dat"], new byte[4 * 600]);
        var recording = Recording.Open(Save(_folder["amplifier.dat"], Stored("int16")), Layout with { Channels = 2 });
        Assert.Contains("time.dat counts 600 frames and this layout gives 900; check --channels.", recording.Warnings);
    }

    [Theory]
    [InlineData("a.plx", "PLEX", "Plexon")]
    [InlineData("a.rec", "<Configuration>", "SpikeGadgets")]
    [InlineData("a.raw", "MC_DataTool binary conversion", "MCS")]
    [InlineData("a.bin", "ADU1", "Axona")]
    [InlineData("a.ap.cbin", "x", "mtscomp")]
    [InlineData("a.smrx", "S64", "32-bit .smr")]
    public void FormatThatIsNotReadIsNamedAndNotTakenForSamples(string name, string start, string expected)
    {
        string path = Save(_folder[name], Encoding.ASCII.GetBytes(start.PadRight(600)));
        Assert.Contains(expected, Assert.Throws<InputException>(() => Recording.Open(path, Layout)).Message);
        Assert.Contains(expected, Refusal(_folder.Path));
    }

    /// <summary>Two float files with a header each, named by a sorter that ran on another computer.</summary>
    internal static string Sorted(string folder)
    {
        Save(Path.Combine(folder, "kilosort", "params.py"), Encoding.UTF8.GetBytes("""
            dat_path = [r'D:\rat [3]\day 1.bin',
                        "D:/rat [3]/DAY 2.bin"]
            n_channels_dat = 3  # was 4
            dtype = 'float32'
            offset = 8
            sample_rate = 25000.
            hp_filtered = False
            """));
        Save(Path.Combine(folder, "day 2.bin"), new byte[8], Stored("float32")[1200..]);
        return Save(Path.Combine(folder, "day 1.bin"), new byte[8], Stored("float32")[..1200]);
    }

    internal static string Saved(string folder, int timeAxis = 0)
    {
        var samples = timeAxis == 0 ? Interleaved(3, 600) : Enumerable.Range(0, 3).SelectMany(channel => Channel(channel, 600));
        File.WriteAllText(Path.Combine(folder, "binary.json"), $$$"""
            {"kwargs": {"file_paths": ["traces_cached_seg0.raw"], "sampling_frequency": 25000.0, "num_channels": 3, "dtype": "<u2",
            "t_starts": null, "channel_ids": ["a", "b", 7], "time_axis": {{{timeAxis}}}, "file_offset": 0,
            "gain_to_uV": [0.25, 0.5, 0.75], "offset_to_uV": -8192}}
            """);
        return Save(Path.Combine(folder, "traces_cached_seg0.raw"),
            Bytes([.. samples.Select(value => (ushort)(value + 32768))]));
    }

    private static RecordingOptions Layout => new() { Channels = 3, SampleRateHz = 25000, MicrovoltsPerStep = 0.5 };

    private static byte[] Stored(string type, int divisor = 1) => [.. Interleaved(3, 600).Select(value => value / divisor).SelectMany(value => type switch
    {
        "int16" => Bytes((short)value),
        "uint16" => Bytes((ushort)(value + 32768)),
        "float32" => Bytes((float)value),
        "float64" => Bytes((double)value),
        _ => Bytes(value),
    })];
}
