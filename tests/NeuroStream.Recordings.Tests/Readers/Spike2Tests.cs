using System.Text;
using NeuroStream.Tests;
using static NeuroStream.Recordings.Tests.Readers.Sample;

namespace NeuroStream.Recordings.Tests.Readers;

public sealed class Spike2Tests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(4)]
    [InlineData(7)]
    [InlineData(9)]
    public void FileGivesWaveformsPausesAndEvents(short version)
    {
        string path = Smr(_folder["a.smr"], version);
        var played = Play(path);
        played.AssertSignal(2, 300, (frame, channel) => channel == 0 ? At(frame, 0) * 0.25 : (At(frame, 1) * 0.5) + 1000);
        Assert.Equal(25000, played.Recording.Info.SampleRateHz);
        Assert.Equal([0, 0.5], played.Recording.Info.Channels.Select(channel => channel.SampleShift));
        Assert.Equal([(200, 300)], played.Gaps);
        Assert.Equal(["10 TtlRise Trig", "20 TtlRise Gate", "30 TtlFall Gate", "40 TtlRise DigMark", "510 Note tone"],
            played.Events);
        Assert.Equal("7", played.Markers[3].Attributes["value"]);
        Play(path, "2500Hz.other").AssertSignal(1, 2, (frame, _) => 1.5 + frame);
    }

    [Fact]
    public void FileCutShortGivesWhatAllChannelsHave()
    {
        Trim(Smr(_folder["a.smr"], 7), 512 - 20 - 100);
        var played = Play(_folder["a.smr"]);
        Assert.Equal(250, played.Recording.FrameCount);
        Assert.Contains("cut short", played.Warnings);
    }

    [Fact]
    public void ChainThatLeadsBackIsNotFollowed()
    {
        string path = Smr(_folder["a.smr"], 7);
        int last = (int)new FileInfo(path).Length - 512;
        Patch(path, last + 4, Bytes(last));
        var played = Play(path);
        Assert.Equal(["Left"], played.Names);
        Assert.Contains($"Right has a damaged block at byte {last}", played.Warnings);
    }

    /// <summary>A tick is 2 µs and a sample 20 ticks. The second electrode is sampled half a sample after the first.</summary>
    internal static string Smr(string path, short version)
    {
        const int Start = 1000;
        List<byte[]> channels = [], blocks = [];
        int Position(int block) => (2048 + (512 * block)) / (version == 9 ? 512 : 1);
        static int Tick(int sample) => Start + (20 * sample);
        static byte[] Counted(string text, int room) =>
            [(byte)text.Length, .. Encoding.ASCII.GetBytes(text.PadRight(room - 1))];
        void Add(string title, byte kind, byte[] details, int ticks, short extra, params (int First, int Last, short Count, byte[] Items)[] runs)
        {
            channels.Add(
            [
                .. new byte[6], .. Bytes(Position(blocks.Count), 0), .. Bytes((short)runs.Length, extra), .. new byte[84],
                .. Bytes(version < 6 ? 0 : ticks), 0, 0, .. Counted(title, 10), 0, 0, 0, 0, kind, 0,
                .. details, .. new byte[14 - details.Length], .. Bytes((short)(version < 6 ? ticks / 10 : 1)),
            ]);
            foreach (var (index, run) in runs.Index())
            {
                int next = index + 1 < runs.Length ? Position(blocks.Count + 1) : -1;
                blocks.Add([.. Bytes(-1, next, run.First, run.Last), .. Bytes((short)channels.Count, run.Count),
                    .. run.Items, .. new byte[492 - run.Items.Length]]);
            }
        }

        static (int, int, short, byte[])[] Waveform(int channel) =>
            [.. new[] { (Frame: 0, Sample: 0), (Frame: 100, Sample: 100), (Frame: 200, Sample: 500) }
            .Select(run => (Tick(run.Sample) + (10 * channel), Tick(run.Sample + 99) + (10 * channel), (short)100,
                Bytes(Channel(channel, 100, run.Frame))))];

        Add("Trig", 2, [], 0, 0, (Tick(10), Tick(10), 1, Bytes(Tick(10))));
        Add("Gate", 4, [1], 0, 0, (Tick(20), Tick(30), 2, Bytes(Tick(20), Tick(30))));
        Add("DigMark", 5, [], 0, 0, (Tick(40), Tick(40), 1, Bytes(Tick(40), 7)));
        Add("Text", 8, [], 0, 8, (Tick(510), Tick(510), 1, [.. Bytes(Tick(510), 0), .. "tone\0\0\0\0"u8]));
        Add("Force", 9, [.. Bytes(0f, 9f), .. Counted("N", 6)], 200, 0, (Start, Start + 200, 2, Bytes(1.5f, 2.5f)));
        Add("Left", 1, [.. Bytes(0.25f * 6553.6f, 0f), .. Counted("uV", 6)], 20, 0, Waveform(0));
        Add("Right", 1, [.. Bytes(0.5e-3f * 6553.6f, 1f), .. Counted("mV", 6)], 20, 0, Waveform(1));
        return Save(path,
        [
            Bytes(version), [.. "(C) CED 87"u8], new byte[8], Bytes<short>(2, 10, 1, 0, 0, 8), new byte[12],
                Bytes(version < 6 ? 0 : 1e-6), new byte[460],
            .. channels, new byte[2048 - 512 - (140 * channels.Count)], .. blocks,
        ]);
    }
}
