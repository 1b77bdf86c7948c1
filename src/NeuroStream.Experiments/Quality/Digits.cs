using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace NeuroStream.Experiments.Quality;

/// <summary>Writes numbers in ASCII, three digits at a time. It may write over the three bytes after them. Each method returns where it ended.</summary>
internal readonly struct Digits()
{
    /// <summary>The three digits of each number under 1,000, the first in the lowest byte. The highest byte says how many of them count.</summary>
    private readonly uint[] _threes = Tabulate();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Write(Span<byte> text, int at, ulong value) =>
        value < 1000 ? WriteLast(text, at, (uint)value, (int)(_threes[value] >> 24)) : WriteLong(text, at, value);

    /// <summary>Writes the last one to three digits of a number under 1,000, with zeros in front.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int WriteLast(Span<byte> text, int at, uint value, int count)
    {
        BinaryPrimitives.WriteUInt32LittleEndian(text.Slice(at, sizeof(uint)), _threes[value] >> (8 * (3 - count)));
        return at + count;
    }

    private static uint[] Tabulate()
    {
        uint[] threes = new uint[1000];
        for (uint value = 0; value < threes.Length; value++)
        {
            uint count = value < 10 ? 1u : value < 100 ? 2u : 3u;
            threes[value] = ('0' + (value / 100)) | (('0' + (value / 10 % 10)) << 8) | (('0' + (value % 10)) << 16) | (count << 24);
        }

        return threes;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private int WriteLong(Span<byte> text, int at, ulong value) => WriteLast(text, Write(text, at, value / 1000), (uint)(value % 1000), 3);
}
