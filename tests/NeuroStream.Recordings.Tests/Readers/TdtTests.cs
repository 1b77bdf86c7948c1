using System.Text;
using NeuroStream.Tests;
using static NeuroStream.Recordings.Tests.Readers.Sample;

namespace NeuroStream.Recordings.Tests.Readers;

public sealed class TdtTests : IDisposable
{
    private const float Rate = 24414.0625f;
    private const double StartS = 1_600_000_000;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("")]
    [InlineData("b.tsq")]
    [InlineData("b.tev")]
    public void BlockGivesVoltsGapsAndEpocs(string opened)
    {
        Block(_folder.Path);
        var played = Play(_folder[opened]);
        played.AssertSignal(3, 256, 1);
        Assert.Equal([(128, 64)], played.Gaps);
        Assert.Equal(["50 TtlRise Levl", "250 TtlFall Levl"], played.Events);
        Assert.Equal("-7.5", played.Markers[0].Attributes["value"]);
        Assert.Contains("assuming volts", played.Warnings);
    }

    [Fact]
    public void IntegerStoreNeedsAGain()
    {
        Block(_folder.Path);
        Assert.Contains("--uv-per-step", Refusal(_folder.Path, "LFP1"));
        Play(_folder.Path, "LFP1", scale: 0.25).AssertSignal(1, 16, 0.25, firstChannel: 7);
    }

    [Fact]
    public void CrashedBlockGivesAllThatIsWhole()
    {
        Block(_folder.Path);
        Trim(_folder["b.tev"], 4);
        Trim(_folder["b.tsq"], 13);
        var played = Play(_folder.Path);
        played.AssertSignal(3, 192, 1);
        Assert.Contains("not closed cleanly", played.Warnings);
        Assert.Contains("192 whole frames of the 256", played.Warnings);
    }

    [Fact]
    public void ChannelThatLostARecordDoesNotSlipAgainstTheOthers()
    {
        Block(_folder.Path, lostChannel: 2);
        var played = Play(_folder.Path);
        played.AssertSignal(3, 64, 1);
        Assert.Contains("out of step", played.Warnings);
    }

    [Fact]
    public void SevFilesWithoutRecordsDoNotLeakIntoOtherStores()
    {
        Block(_folder.Path);
        Sev(_folder["b_Wav5_Ch1.sev"], "5vaW", 2, 1, 2, 0, 10);
        Sev(_folder["b_Wav5_ch2.sev"], "5vaW", 2, 2, 2, 0, 10);
        Save(_folder["._b_Wav5_Ch1.sev"], new byte[99]);
        Play(_folder.Path, "Raw1").AssertSignal(3, 256, 1);
        var played = Play(_folder["b_Wav5_ch2.sev"]);
        played.AssertSignal(2, 10, 1);
        Assert.Equal(("Wav5", Rate), (played.Recording.Info.Name, played.Recording.Info.SampleRateHz));
    }

    [Fact]
    public void HoursAreJoinedAndLogsGiveGaps()
    {
        var played = Play(Rs4(_folder.Path));
        played.AssertSignal(2, 1100, 1);
        Assert.Equal([(99, 12), (712, 5)], played.Gaps);
    }

    [Theory]
    [InlineData("Rat3-24h_Wav1_Ch1.sev", null)]
    [InlineData("Rat3-1h_Wav1_Ch1.sev", null)]
    [InlineData("Rat3-24h_Wav1_Ch1.sev", "Rat3-24h_Wav1_Ch1-1h.sev")]
    [InlineData("Rat3-24h_Wav1_Ch1.sev", "Rat3-24h-1h_Wav1_Ch1.sev")]
    [InlineData("Rat3_Wav1_Ch1.sev", "Rat3-1h_Wav1_Ch1.sev")]
    public void HoursInABlocksNameAreNoHourTag(string first, string? second)
    {
        Sev(_folder[first], "Wav1", 3, 1, 1, 0, 70);
        if (second is not null)
        {
            Sev(_folder[second], "Wav1", 3, 1, 1, 70, 30);
        }

        Play(_folder.Path).AssertSignal(1, second is null ? 70 : 100, 1);
    }

    [Fact]
    public void RecordTimesThatJitterInventNoGaps()
    {
        var records = Enumerable.Range(0, 40)
            .Select(run => Record(74, 0x8101, "Raw1", 1, (64 * run) + (run % 3 * 3), 256 * run));
        Save(_folder["b.tsq"],
            [new byte[40], Record(20, 0x8801, "\u0001", 0, 0, 0), .. records, Record(20, 0x8801, "\u0002", 0, 2560, 0)]);
        Save(_folder["b.tev"], Volts(0, 2560, 0));
        var played = Play(_folder.Path);
        played.AssertSignal(1, 2560, 1);
        Assert.Empty(played.Gaps);
    }

    [Fact]
    public void LastHoursThatWereNotCopiedAreMentioned()
    {
        Save(_folder["b.tsq"], new byte[40], Record(20, 0x8801, "\u0001", 0, 0, 0),
            Record(20, 0x8801, "\u0002", 0, (int)(3600 * Rate), 0));
        Assert.Contains("end 3600 s before the block", Play(Rs4(_folder.Path)).Warnings);
    }

    [Fact]
    public void BlockThatLostItsIndexSaysThatItsEpocsAreGone()
    {
        Save(_folder["b.tev"], new byte[8]);
        Assert.Contains("with it the epocs", Play(Rs4(_folder.Path)).Warnings);
    }

    [Fact]
    public void BlankSevHeaderIsAssumedOutLoud()
    {
        Save(_folder["b_Raws_Ch1.sev"], new byte[40], Volts(0, 20, 0));
        var played = Play(_folder.Path);
        played.AssertSignal(1, 20, 1);
        Assert.Contains("assuming float32 at 24414.0625 Hz", played.Warnings);
    }

    [Theory]
    [InlineData("b_RSn1_ch2-1h.sev", "of hour 1 for channel 2")]
    [InlineData("b_RSn1_ch1.sev", "for channel 1")]
    public void MissingSevIsRefused(string missing, string cause)
    {
        File.Delete(Path.Combine(Rs4(_folder.Path), missing));
        Assert.Contains($"RSn1 has no SEV file {cause}", Refusal(_folder.Path));
    }

    [Fact]
    public void StoreWhoseSevFilesAreAllMissingNeverFallsBackToTheTev()
    {
        Block(_folder.Path, streamType: 0x8111);
        Assert.Contains("SEV files with the samples of Raw1", Refusal(_folder.Path));
    }

    /// <summary>Three float channels in four records of 64 with one record's time lost in the middle, a slower int16 store and an epoc.</summary>
    internal static string Block(string folder, int lostChannel = 0, int streamType = 0x8101)
    {
        List<byte> tev = [.. Bytes(Channel(7, 16))];
        List<byte[]> tsq = [new byte[40], Record(20, 0x8801, "\u0001", 0, 0, 0), Record(18, 0x8101, "LFP1", 1, 0, 0, sampleType: 2, Rate / 24)];
        tsq.Add(Record(10, 0x0101, "Levl", 0, 50, BitConverter.DoubleToInt64Bits(-7.5)));
        tsq.Add(Record(10, 0x0102, "Lev\\", BitConverter.ToInt32("Levl"u8), 250, 0));
        for (int run = 0; run < 4; run++)
        {
            foreach (int channel in Enumerable.Range(1, 3).Reverse().Where(channel => run != 1 || channel != lostChannel))
            {
                tsq.Add(Record(74, streamType, "Raw1", channel, 64 * (run < 2 ? run : run + 1), tev.Count));
                tev.AddRange(Volts(channel - 1, 64, 64 * run));
            }
        }

        Save(Path.Combine(folder, "b.tsq"), [.. tsq, Record(20, 0x8801, "\u0002", 0, 400, 0)]);
        Save(Path.Combine(folder, "b.tev"), [.. tev]);
        return folder;
    }

    internal static string Rs4(string folder)
    {
        for (short channel = 1; channel <= 2; channel++)
        {
            Sev(Path.Combine(folder, $"b_RSn1_ch{channel}.sev"), "RSn1", 3, channel, 2, 0, 700);
            Sev(Path.Combine(folder, $"b_RSn1_ch{channel}-1h.sev"), "RSn1", 3, channel, 2, 700, 400);
        }

        File.WriteAllText(
            Path.Combine(folder, "RSn1_log.txt"), "recording started at sample: 2\r\ngap detected. last saved sample: 100, new saved sample: 113\r\n");
        File.WriteAllText(Path.Combine(folder, "RSn1-1h_log.txt"), "recording started at sample: 719\r\n");
        return folder;
    }

    private static byte[] Volts(int channel, int frames, int first) => Bytes([.. Channel(channel, frames, first).Select(value => value * 1e-6f)]);

    private static byte[] Record(int words, int type, string store, int channel, int sample, long position, int sampleType = 0, float rate = Rate) =>
    [
        .. Bytes(words, type), .. Encoding.ASCII.GetBytes(store.PadRight(4, '\0')), .. Bytes(channel), .. Bytes(StartS + (sample / (double)Rate)),
        .. Bytes(position), .. Bytes(sampleType), .. Bytes(rate),
    ];

    private static void Sev(string path, string store, byte version, short channel, short total, int first, int frames) => Save(
        path, Bytes(123456L), [.. "SEV"u8, version], Encoding.ASCII.GetBytes(store), Bytes<short>(channel, total, 4, 0), [160, 1, 2, 0], new byte[12],
            Volts(channel - 1, frames, first));
}
