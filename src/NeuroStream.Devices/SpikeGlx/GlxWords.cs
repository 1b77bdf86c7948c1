using NeuroStream.Devices.Links;
using NeuroStream.Signals;

namespace NeuroStream.Devices.SpikeGlx;

/// <summary>Reads the digital and status words that end each frame. Lines are named as when SpikeGLX's files are read.</summary>
internal sealed class GlxWords
{
    private const int SyncBit = 1 << Recordings.SpikeGlx.SyncWave.Bit;
    private const int MissedBit = 1 << 11;
    private const int ErrorBits = 0b1011_1100;

    private readonly int[] _statusWords;
    private readonly int[] _lineBits;
    private readonly DigitalWord[] _lines;
    private long _next;

    /// <param name="columns">What a frame holds.</param>
    /// <param name="withSync">False for a stream that only lends its lines, whose sync input is the same wave again.</param>
    public GlxWords(GlxColumns columns, bool withSync)
    {
        string[] words = columns.Words;
        string prefix = columns.Stream.Kind == GlxStreamKind.OneBox ? $"{columns.Stream.Name}/" : "";
        _statusWords = [.. Enumerable.Range(0, words.Length).Where(word => words[word][0] == 'S')];
        _lineBits = new int[words.Length];
        _lines = new DigitalWord[words.Length];
        for (int word = 0; word < words.Length; word++)
        {
            // A probe with a status word for each shank has the one sync input in all of them.
            bool isStatus = _statusWords.Contains(word);
            int syncBits = withSync && words[word] == "SY0" ? SyncBit : 0;
            _lineBits[word] = isStatus ? syncBits : 0xFFFF;
            _lines[word] = new([.. Enumerable.Range(0, 16).Select(bit => isStatus ? $"SY{bit}" : $"{prefix}XD{(16 * word) + bit}")]);
        }
    }

    /// <summary>Whether the frame is one of the zeros that SpikeGLX puts in the place of a lost sample.</summary>
    public bool IsMissed(ReadOnlySpan<short> words) => HasAny(words, MissedBit);

    /// <summary>Whether the hardware flags trouble on its link or in its buffers.</summary>
    public bool HasErrors(ReadOnlySpan<short> words) => HasAny(words, ErrorBits);

    public void FindEdges(long count, ReadOnlySpan<short> words, List<Marker> edges)
    {
        for (int word = 0; word < words.Length; word++)
        {
            _lines[word].FindEdges(words[word] & _lineBits[word], count, followsGap: count != _next, edges);
        }

        _next = count + 1;
    }

    private bool HasAny(ReadOnlySpan<short> words, int bits)
    {
        foreach (int word in _statusWords)
        {
            if ((words[word] & bits) != 0)
            {
                return true;
            }
        }

        return false;
    }
}
