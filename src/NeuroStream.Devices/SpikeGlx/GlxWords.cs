using System.Numerics;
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
    private readonly string[][] _lines;
    private readonly short[] _before;
    private long? _next;

    /// <param name="columns">What a frame holds.</param>
    /// <param name="withSync">False for a stream that only lends its lines, whose sync input is the same wave again.</param>
    public GlxWords(GlxColumns columns, bool withSync)
    {
        string[] words = columns.Words;
        string prefix = columns.Stream.Kind == GlxStreamKind.OneBox ? $"{columns.Stream.Name}/" : "";
        _statusWords = [.. Enumerable.Range(0, words.Length).Where(word => words[word][0] == 'S')];
        _before = new short[words.Length];
        _lineBits = new int[words.Length];
        _lines = new string[words.Length][];
        for (int word = 0; word < words.Length; word++)
        {
            // A probe with a status word for each shank has the one sync input in all of them.
            bool isStatus = _statusWords.Contains(word);
            int syncBits = withSync && words[word] == "SY0" ? SyncBit : 0;
            _lineBits[word] = isStatus ? syncBits : 0xFFFF;
            _lines[word] = [.. Enumerable.Range(0, 16).Select(bit => isStatus ? $"SY{bit}" : $"{prefix}XD{(16 * word) + bit}")];
        }
    }

    /// <summary>Whether the frame is one of the zeros that SpikeGLX puts in the place of a lost sample.</summary>
    public bool IsMissed(ReadOnlySpan<short> words) => HasAny(words, MissedBit);

    /// <summary>Whether the hardware flags trouble on its link or in its buffers.</summary>
    public bool HasErrors(ReadOnlySpan<short> words) => HasAny(words, ErrorBits);

    /// <summary>A line that starts high has not risen. One that changed among lost frames did so at no known sample, and gives a note.</summary>
    public void FindEdges(long count, ReadOnlySpan<short> words, List<Marker> edges)
    {
        for (int word = 0; _next is not null && word < words.Length; word++)
        {
            for (int changed = (words[word] ^ _before[word]) & _lineBits[word]; changed != 0; changed &= changed - 1)
            {
                int bit = BitOperations.TrailingZeroCount(changed);
                bool isHigh = ((words[word] >> bit) & 1) != 0;
                edges.Add(count == _next
                    ? new(count, isHigh ? MarkerKind.TtlRise : MarkerKind.TtlFall, _lines[word][bit])
                    : new(count, MarkerKind.Note, $"{_lines[word][bit]} went {(isHigh ? "high" : "low")} during the gap"));
            }
        }

        words.CopyTo(_before);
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
