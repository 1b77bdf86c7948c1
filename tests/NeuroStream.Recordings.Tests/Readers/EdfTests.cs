using System.Text;
using NeuroStream.Tests;
using static NeuroStream.Recordings.Tests.Readers.Sample;

namespace NeuroStream.Recordings.Tests.Readers;

public sealed class EdfTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void FileGivesMicrovoltsPausesTriggersAndAnnotations(bool isBdf, bool hasPause)
    {
        string path = Edf(_folder["a.rec"], isBdf, hasPause);
        var played = Play(path);
        played.AssertSignal(2, 300, (frame, channel) => (0.5 * At(frame, channel)) + (channel == 0 ? 1000 : 0));
        Assert.Equal(["Cz", "M1"], played.Names);
        Assert.Equal(1000, played.Recording.Info.SampleRateHz);
        int pause = hasPause ? 800 : 0;
        Assert.Equal(hasPause ? [(200, 800)] : [], played.Gaps);
        Assert.Equal(
            ["20 TtlRise Status", "30 TtlFall Status", "30 TtlRise Status", "40 TtlFall Status",
                $"{250 + pause} Note tön"], played.Events);
        Assert.Equal(["5", "6", "0.5"], played.Markers.SelectMany(marker => marker.Attributes.Values));
        Play(path, "200Hz.other").AssertSignal(1, 60, 1, firstChannel: 2);
    }

    [Theory]
    [InlineData("3 ", 1, 200, "cut short")]
    [InlineData("-1", 0, 300, "gives -1 records and the file holds 3")]
    [InlineData("2 ", 0, 300, "gives 2 records")]
    public void LengthComesFromTheFile(string stated, int cutBytes, int frames, string warning)
    {
        string path = Edf(_folder["a.bdf"], isBdf: true, hasPause: false);
        Patch(path, 236, Encoding.ASCII.GetBytes(stated));
        Trim(path, cutBytes);
        var played = Play(path);
        Assert.Equal(frames, played.Recording.FrameCount);
        Assert.Contains(warning, played.Warnings);
    }

    [Fact]
    public void WideSamplesUnderTheNarrowSignatureAreRefused()
    {
        Patch(Edf(_folder["a.edf"], isBdf: true, hasPause: false), 0, "0       "u8.ToArray());
        Assert.Contains("that of 24-bit samples", Refusal(_folder["a.edf"]));
    }

    /// <summary>Three records of 0.1 s, the first of which begins 0.25 s after the header's time.</summary>
    internal static string Edf(string path, bool isBdf, bool hasPause)
    {
        string kind = isBdf ? "BDF" : "EDF";
        int size = isBdf ? 3 : 2;
        static byte[] Fields(int length, params string[] values) =>
            Encoding.Latin1.GetBytes(string.Concat(values.Select(value => value.PadRight(length))));
        byte[] Stored(IEnumerable<int> values) => [.. values.SelectMany(value => Bytes(value)[..size])];

        // The ninth input has nothing on it and is high throughout, and BioSemi's own bits come above the codes.
        int Code(int frame) => 256 | (isBdf ? 1 << 20 : 0) | frame switch { >= 20 and < 30 => 5, >= 30 and < 40 => 6, _ => 0 };
        byte[] Record(int record)
        {
            double startS = 0.25 + (record / 10.0) + (hasPause && record == 2 ? 0.8 : 0);
            string note = record == 2 ? $"+{startS + 0.05:0.###}\u00150.5\u0014tön\u0014\0" : "";
            byte[] lists = Encoding.UTF8.GetBytes($"+{startS:0.###}\u0014\u0014\0{note}");
            return
            [
                .. Stored(Channel(0, 100, 100 * record).Select(value => (int)value)),
                .. Stored(Channel(2, 20, 20 * record).Select(value => (int)value)),
                .. Stored(Channel(1, 100, 100 * record).Select(value => (int)value)),
                .. Stored(Enumerable.Range(100 * record, 100).Select(Code)), .. lists, .. new byte[(20 * size) - lists.Length],
            ];
        }

        return Save(path,
        [
            Fields(8, isBdf ? "ÿBIOSEMI" : "0"), Fields(176, ""), Fields(8, "1536"),
                Fields(44, $"{kind}+{(hasPause ? 'D' : 'C')}"),
            Fields(8, "3", "0.1"), Fields(4, "5"), Fields(16, "Cz", "Temp", "M1", "Status", $"{kind} Annotations"),
                Fields(5 * 80, ""),
            Fields(8, "µV", "degC", "mV", "Boolean", ""),
            Fields(8, "-9000", "-20000", "-10", "-20000", "-1"), Fields(8, "11000", "20000", "10", "20000", "1"),
            Fields(8, [.. Enumerable.Repeat("-20000", 5)]), Fields(8, [.. Enumerable.Repeat("20000", 5)]), Fields(5 * 80, ""),
            Fields(8, "100", "20", "100", "100", "20"), Fields(5 * 32, ""), .. Enumerable.Range(0, 3).Select(Record),
        ]);
    }
}
