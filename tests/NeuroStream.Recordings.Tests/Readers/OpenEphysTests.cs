using System.Text.Json.Nodes;
using NeuroStream.Tests;
using static NeuroStream.Recordings.Tests.Readers.Sample;

namespace NeuroStream.Recordings.Tests.Readers;

public sealed class OpenEphysTests : IDisposable
{
    private static readonly string[] BinaryEvents =
        ["5 Note gö", "100 TtlRise TTL2", "230 TtlRise DAQ-101.B/TTL1", "700 TtlFall TTL2"];

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("")]
    [InlineData("100_CH2.continuous")]
    [InlineData("all_channels.events")]
    public void LegacyGivesChannelsInNumericOrderWithPausesAndEvents(string opened)
    {
        OpenEphysFiles.Legacy(_folder.Path);
        Save(_folder["._100_CH1.continuous"], new byte[100]);
        var played = Play(_folder[opened]);
        played.AssertSignal(3, 3072, 0.195);
        Assert.Equal(["CH1", "CH2", "CH10"], played.Names);
        Assert.Equal([(2048, 500)], played.Gaps);
        Assert.Equal(["10 TtlRise TTL3", "100 Note tone, 8 kHz", "2600 TtlFall TTL3"], played.Events);
    }

    [Theory]
    [InlineData("100_CH{0}", "CH{0}")]
    [InlineData("106_{0}", "CH{0}")]
    [InlineData("106_{0}", "{0}")]
    [InlineData("100_example-data_CH{0}", "CH{0}")]
    [InlineData("100_Rhythm_FPGA-100.0_CH{0}", "CH{0}")]
    [InlineData("100_A1_CH{0}", "A1_CH{0}")]
    public void LegacyLaterStartsAreStreamsOfTheirOwn(string file, string channel)
    {
        foreach (int number in new[] { 1, 2 })
        {
            string stem = file.Replace("{0}", $"{number}"), name = channel.Replace("{0}", $"{number}");
            OpenEphysFiles.Continuous(_folder[$"{stem}.continuous"], name, number - 1, 1, 0);
            OpenEphysFiles.Continuous(_folder[$"{stem}_2.continuous"], name, number + 4, 1, 0, 1024);
        }

        var first = Play(_folder.Path);
        first.AssertSignal(2, 1024, 1);
        Assert.Equal(2, first.Recording.Streams.Count);
        Assert.Contains(first.Recording.Streams[1].Name, first.Warnings);
        Play(_folder.Path, first.Recording.Streams[1].Name).AssertSignal(2, 2048, 1, firstChannel: 5);
    }

    [Fact]
    public void LegacyAdcIsNoElectrodeAndIsInVolts()
    {
        OpenEphysFiles.Continuous(_folder["100_CH1.continuous"], "CH1", 0, 0.195, 0);
        OpenEphysFiles.Continuous(_folder["100_ADC1.continuous"], "ADC1", 1, 0.00015, 0);
        Play(_folder.Path).AssertSignal(1, 1024, 0.195);
        Play(_folder.Path, "100_ADC").AssertSignal(1, 1024, 150, firstChannel: 1);
    }

    [Fact]
    public void LegacyChannelCutShortLimitsThemAll()
    {
        Trim(Path.Combine(OpenEphysFiles.Legacy(_folder.Path), "100_CH2.continuous"), 7);
        var played = Play(_folder.Path);
        played.AssertSignal(3, 2048, 0.195);
        Assert.Contains("100_CH2.continuous is cut short", played.Warnings);
    }

    [Fact]
    public void LegacyChannelsThatBeginApartAreAligned()
    {
        OpenEphysFiles.Continuous(_folder["100_CH1.continuous"], "CH1", 0, 1, 0, 1024, 2048);
        OpenEphysFiles.Continuous(_folder["100_CH2.continuous"], "CH2", 1, 1, 1024, 2048);
        var played = Play(_folder.Path);
        played.AssertSignal(2, 2048, (frame, channel) => At(channel == 0 ? frame + 1024 : frame, channel));
        Assert.Contains("begin at different times", played.Warnings);
    }

    [Theory]
    [InlineData(0, "out of step")]
    [InlineData(2065, "damaged")]
    public void LegacyBadRecordIsRefused(int offset, string cause)
    {
        Patch(Path.Combine(OpenEphysFiles.Legacy(_folder.Path), "100_CH2.continuous"), 1024 + 2070 + offset, [77]);
        Assert.Contains($"100_CH2.continuous: record 1 is {cause}", Refusal(_folder.Path));
    }

    [Theory]
    [InlineData("", false)]
    [InlineData("Record Node 101/experiment1/recording1/structure.oebin", false)]
    [InlineData("Record Node 101/experiment1/recording1/continuous/Board-100.A/continuous.dat", false)]
    [InlineData("Record Node 101", true)]
    public void BinaryGivesElectrodesGapsAndEveryStreamsEvents(string opened, bool isOld)
    {
        OpenEphysFiles.Binary(_folder["Record Node 101/experiment1/recording1"], isOld);
        var played = Play(_folder[opened]);
        played.AssertSignal(3, 1000, (frame, channel) => At(frame, channel == 0 ? 0 : channel + 1) * (channel == 2 ? 0.5 : 0.195));
        Assert.Equal([(600, 50)], played.Gaps);

        // The DAQ began 1 ms later, which only synchronised times can tell.
        Assert.Equal(["5 Note gö", "100 TtlRise TTL2", $"{(isOld ? 200 : 230)} TtlRise DAQ-101.B/TTL1", "700 TtlFall TTL2"], played.Events);
        Assert.Equal(isOld, played.Warnings.Contains("not synchronised"));
    }

    [Theory]
    [InlineData("events/DAQ-101.B/TTL/timestamps.npy", -1)]
    [InlineData("events/DAQ-101.B/TTL/timestamps.npy", 77)]
    [InlineData("events/DAQ-101.B/TTL/timestamps.npy", null)]
    [InlineData("events/DAQ-101.B/TTL/sample_numbers.npy", null)]
    [InlineData("events/Board-100.A/TTL/sample_numbers.npy", null)]
    [InlineData("continuous/DAQ-101.B/timestamps.npy", null)]
    [InlineData("continuous/DAQ-101.B/continuous.dat", null)]
    [InlineData("continuous/Board-100.A/sample_numbers.npy", null)]
    public void BinaryEdgesArePlacedByWhicheverClockIsSound(string spoiled, int? seconds)
    {
        File.Delete(Path.Combine(OpenEphysFiles.Binary(_folder.Path), spoiled));
        if (seconds is not null)
        {
            OpenEphysFiles.Npy(_folder.Path, spoiled, "<f8", Bytes((double)seconds));
        }

        var played = Play(_folder.Path);
        Assert.Equal(BinaryEvents, played.Events);
        Assert.Equal([(600, 50)], played.Gaps);
    }

    [Fact]
    public void BinaryTimesBeforeSynchronisationAreIgnoredAndTheRestMeasureTheRate()
    {
        OpenEphysFiles.Binary(_folder.Path);
        double Time(int frame) => frame < 300 ? -1 : 0.3 + ((frame + (frame < 600 ? 0 : 50)) / 29900.0);
        OpenEphysFiles.Npy(
            _folder["continuous/Board-100.A"], "timestamps.npy", "<f8", Bytes([.. Enumerable.Range(0, 1000).Select(Time)]));
        var played = Play(_folder.Path);
        Assert.Contains("229 TtlRise DAQ-101.B/TTL1", played.Events);
        Assert.Contains("the rate is 29900 Hz", played.Warnings);
    }

    [Fact]
    public void BinaryWithNoClockOfItsOwnStartsWhereItsMessagesSay()
    {
        Array.ForEach(Directory.GetFiles(
            Path.Combine(OpenEphysFiles.Binary(_folder.Path), "continuous/Board-100.A"), "*.npy"), File.Delete);
        Assert.Contains("first sample number of Board-100.A is lost", Play(_folder.Path).Warnings);
        File.WriteAllText(_folder["sync_messages.txt"], "Start Time for Board (100) - A @ 30000 Hz: 9000\n");
        Assert.Contains("100 TtlRise TTL2", Play(_folder.Path).Events);
    }

    [Fact]
    public void BinaryPulsesOfAnotherNodeAreFoundOnceAndMakeNoRecordingOfTheirOwn()
    {
        string probe = OpenEphysFiles.Binary(_folder["Record Node 101/experiment1/recording1"]);
        string daq = OpenEphysFiles.Binary(_folder["Record Node 108/experiment1/recording1"]);
        Keep(probe, "continuous", 0);
        Keep(probe, "events", 1);
        Directory.Delete(Path.Combine(probe, "events/DAQ-101.B"), recursive: true);
        Keep(daq, "continuous", 1);
        Assert.Equal(BinaryEvents, Play(probe).Events);
        Assert.Equal([Path.GetFullPath(probe)], Recording.FindAll(_folder.Path));

        OpenEphysFiles.Legacy(_folder["Record Node 109"]);
        Assert.Contains("only by Record Node 109 are not used", Play(probe).Warnings);

        static void Keep(string recording, string list, int index)
        {
            string path = Path.Combine(recording, "structure.oebin");
            var structure = JsonNode.Parse(File.ReadAllText(path))!;
            structure[list] = new JsonArray(structure[list]![index]!.DeepClone());
            File.WriteAllText(path, structure.ToJsonString());
        }
    }

    [Fact]
    public void BinaryFoldersAreFoundInAnyCaseAndWhetherOrNotListed()
    {
        OpenEphysFiles.Binary(_folder["a"]);
        Replace(_folder["a/structure.oebin"], "Board-100.A", "BOARD-100.a");
        Assert.Equal(BinaryEvents, Play(_folder["a"]).Events);
        Replace(_folder["a/structure.oebin"], "\"events\"", "\"other\"");
        Assert.Equal(BinaryEvents, Play(_folder["a"]).Events);
    }

    [Fact]
    public void BinarySyncWordKeepsItsValueAndGivesEdgesWhenNoneWereSaved()
    {
        OpenEphysFiles.Binary(_folder.Path);
        Directory.Delete(_folder["events"], recursive: true);
        Replace(_folder["structure.oebin"], "\"ADC1\",\"bit_volts\":0.00015", "\"AP_SYNC\",\"bit_volts\":1");
        Save(_folder["continuous/Board-100.A/continuous.dat"],
            Bytes([.. Enumerable.Range(0, 4000).Select(i => (short)(i / 4 >= 700 ? 1 : 0))]));
        var played = Play(_folder.Path, "Board-100.A_AUX");
        played.AssertSignal(1, 1000, (frame, _) => frame >= 700 ? 1 : 0);
        Assert.Equal(["750 TtlRise AP_SYNC.0"], played.Events);
        Assert.Contains("events/DAQ-101.B/TTL is missing", played.Warnings);
    }

    [Fact]
    public void BinaryWithOtherColumnsThanItsStructureIsRefused()
    {
        Save(Path.Combine(OpenEphysFiles.Binary(_folder.Path), "continuous/Board-100.A/continuous.dat"),
            Bytes(Interleaved(5, 1000)));
        Assert.Contains("exactly 5 channels", Refusal(_folder.Path));
    }

    [Fact]
    public void EarlyStepOfAuxiliaryInputsIsCorrectedInBothFormats()
    {
        OpenEphysFiles.Continuous(_folder["a/100_AUX1.continuous"], "AUX1", 1, 0.195, 0);
        Play(_folder["a"], "100_AUX").AssertSignal(1, 1024, 37.4, firstChannel: 1);
        Replace(Path.Combine(OpenEphysFiles.Binary(_folder["b"]), "structure.oebin"), "\"ADC1\",\"bit_volts\":0.00015",
            "\"AUX1\",\"bit_volts\":0.195");
        Play(_folder["b"], "Board-100.A_AUX").AssertSignal(1, 1000, 37.4, firstChannel: 1);
    }

    [Fact]
    public void LegacyTellsOfChannelsThatAreGoneAndEdgesThatAreNotUsed()
    {
        OpenEphysFiles.Legacy(_folder.Path);
        File.WriteAllText(_folder["structure.openephys"],
            "<CHANNEL filename=\"100_CH1.continuous\"/><CHANNEL filename=\"100_CH3.continuous\"/>");
        File.Copy(_folder["all_channels.events"], _folder["102_DAQ.events"]);
        Patch(_folder["102_DAQ.events"], 1024, [1]);
        string warnings = Play(_folder.Path).Warnings;
        Assert.Contains("files are missing: 100_CH3.continuous", warnings);
        Assert.Contains("not used: 102_DAQ.events", warnings);
    }

    [Fact]
    public void BinaryAnalogInputsAreInVolts()
    {
        OpenEphysFiles.Binary(_folder.Path);
        Play(_folder.Path, "Board-100.A_AUX").AssertSignal(1, 1000, 150, firstChannel: 1);
        Play(_folder["continuous/DAQ-101.B/continuous.dat"]).AssertSignal(1, 100, 300);
    }

    [Fact]
    public void BinaryRecordingsAreAllListedAndSelectable()
    {
        OpenEphysFiles.Binary(_folder["Record Node 101/experiment1/recording1"]);
        Trim(Path.Combine(OpenEphysFiles.Binary(_folder["Record Node 101/experiment2/recording1"]), "continuous/Board-100.A/continuous.dat"), 803);
        Assert.Contains("another: Record Node 101/experiment2/recording1/Board-100.A", Play(_folder.Path).Warnings);
        Assert.Contains("several streams", Refusal(_folder.Path, "Board-100.A"));
        var second = Play(_folder.Path, "experiment2");
        Assert.Equal((6, 899), (second.Recording.Streams.Count, second.Recording.FrameCount));
        Assert.Contains("cut short", second.Warnings);
        Assert.Equal(2, Recording.FindAll(_folder.Path).Count());
    }

    [Fact]
    public void BinaryIsSizedByItsSamplesAndNotByPaddedNumbers()
    {
        OpenEphysFiles.Binary(_folder.Path);
        OpenEphysFiles.Npy(_folder["continuous/Board-100.A"], "sample_numbers.npy", "<i8",
            Bytes([.. Enumerable.Range(0, 1000).Select(frame => frame < 700 ? 9000L + frame : 0)]));
        var played = Play(_folder.Path);
        Assert.Equal(1000, played.Recording.EndSample);
        Assert.DoesNotContain("out of order", played.Warnings);
    }

    [Theory]
    [InlineData("{\"continuous\": [", "damaged at line 1")]
    [InlineData("{\"continuous\": [{\"folder_name\": \"../x\"}]}", "folder_name")]
    [InlineData("{\"continuous\": [{\"folder_name\": \"x\", \"num_channels\": 2, \"channels\": [{}]}]}", "num_channels 2 and lists 1")]
    [InlineData("{}", "no continuous signal")]
    public void BinaryBadStructureIsRefused(string json, string cause)
    {
        File.WriteAllText(_folder["structure.oebin"], json);
        Assert.Contains(cause, Refusal(_folder.Path));
    }

    private static void Replace(string path, string old, string text) =>
        File.WriteAllText(path, File.ReadAllText(path).Replace(old, text));
}
