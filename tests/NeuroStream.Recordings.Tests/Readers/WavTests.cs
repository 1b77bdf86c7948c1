using NeuroStream.Tests;
using static NeuroStream.Recordings.Tests.Readers.Sample;

namespace NeuroStream.Recordings.Tests.Readers;

public sealed class WavTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public static TheoryData<short, short, bool, bool> Encodings => new()
    {
        { 1, 8, false, false }, { 1, 16, false, false }, { 1, 24, false, false }, { 1, 24, true, false }, { 1, 32, true, true }, { 3, 32, false, true },
            { 3, 64, true, false },
    };

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Encodings))]
    public void EveryEncodingGivesItsStoredValuesAndCues(short code, short bits, bool isExtensible, bool isRf64)
    {
        string path = Wav(_folder["a.bin"], code, bits, isExtensible, isRf64);
        var played = Play(Recording.Open(path, new() { MicrovoltsPerStep = 2, JudgesScale = false }));
        played.AssertSignal(
            3, 501, (frame, channel) => 2 * (bits == 8 ? At(frame, channel) >> 7 : bits is 24 or 32 ? At(frame, channel) * 300 : At(frame, channel)));
        Assert.Equal(["40 Note click"], played.Events);
        Assert.Empty(played.Warnings);
    }

    [Theory]
    [InlineData(0, "reading them all")]
    [InlineData(600, "reading them all")]
    [InlineData(9999, "cut short")]
    public void StaleLengthGivesAllWholeFrames(int stated, string warning)
    {
        var played = Play(
            Save(_folder["a.wav"], [.. "RIFF\0\0\0\0WAVE"u8], Format(1, 16, false), [.. "data"u8], Bytes(stated), Bytes(Interleaved(3, 400)), [7]));
        played.AssertSignal(3, 400, 1);
        Assert.Contains(warning, played.Warnings);
        Assert.Contains("assuming", played.Warnings);
    }

    [Fact]
    public void CompressedAudioIsRefused() => Assert.Contains("encoding 7", Refusal(Wav(_folder["a.wav"], 7, 8, false, false)));

    internal static string Wav(string path, short code, short bits, bool isExtensible, bool isRf64)
    {
        byte[] data =
        [
            .. Interleaved(3, 501).SelectMany(value => (code, bits) switch
            {
                (3, 32) => Bytes(value * 300f),
                (3, _) => Bytes((double)value),
                (_, 8) => [(byte)((value >> 7) + 128)],
                (_, 16) => Bytes(value),
                _ => Bytes(value * 300)[..(bits / 8)],
            }),
        ];
        return Save(
            path, [.. isRf64 ? "RF64"u8 : "RIFF"u8, 0, 0, 0, 0, .. "WAVE"u8], isRf64
                ? Chunk("ds64"u8, [.. Bytes<long>(0, data.Length, 0), 0, 0, 0, 0])
                : [],
            Chunk("JUNK"u8, [1, 2, 3]), Format(code, bits, isExtensible), Chunk("data"u8, data, isRf64 ? -1 : null),
            Chunk("cue "u8, Bytes(1, 5, 0, 0, 0, 0, 40)), Chunk("LIST"u8, [.. "adtl"u8, .. Chunk("labl"u8, [.. Bytes(5), .. "click\0"u8])]));
    }

    private static byte[] Format(short code, short bits, bool isExtensible) => Chunk("fmt "u8,
    [
        .. Bytes<short>(isExtensible ? (short)-2 : code, 3), .. Bytes(44100, 44100 * 3 * bits / 8), .. Bytes((short)(3 * bits / 8), bits),
        .. isExtensible ? [.. Bytes<short>(22, bits, 0, 0, code), .. new byte[14]] : Array.Empty<byte>(),
    ]);

    private static byte[] Chunk(ReadOnlySpan<byte> id, byte[] body, int? length = null) =>
        [.. id, .. Bytes(length ?? body.Length), .. body, .. new byte[body.Length % 2]];
}
