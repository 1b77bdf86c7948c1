using System.Runtime.InteropServices;
using System.Text;

namespace NeuroStream.Recordings.Tdt;

/// <summary>One 40-byte record of a block's index.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 1)]
internal readonly record struct TsqRecord(
    int Words, int RawType, uint Store, ushort Channel, ushort SortCode, double UnixTimeS, long Position, int SampleType, float RateHz)
{
    public const int Bytes = 40;
    public const int EpocOnset = 0x0101;
    public const int EpocOffset = 0x0102;
    public const int Scalar = 0x0201;
    public const int Stream = 0x8101;
    public const int Mark = 0x8801;

    public int Type => RawType & 0xFF0F;

    public bool IsInSevFiles => (RawType & 0x10) != 0;

    /// <summary>The length of a stream record's samples.</summary>
    public long DataBytes => (Words - 10L) * 4;

    /// <summary>An epoc's or scalar's value, which takes the place of a position.</summary>
    public double Value => BitConverter.Int64BitsToDouble(Position);

    /// <summary>The store whose epoc an offset record ends.</summary>
    public uint OnsetStore => Channel | ((uint)SortCode << 16);

    public static string NameOf(uint store) => Encoding.Latin1.GetString(BitConverter.GetBytes(store)).TrimEnd('\0', ' ');

    /// <summary>The whole records of an index from the start marker on, a buffer at a time.</summary>
    public static IEnumerable<TsqRecord> ReadAll(string path)
    {
        using var file = new DataFile(path);
        var records = new TsqRecord[1024];
        for (long first = 1, total = file.Length / Bytes; first < total; first += records.Length)
        {
            int count = (int)Math.Min(records.Length, total - first);
            file.Read(first * Bytes, MemoryMarshal.AsBytes(records.AsSpan(0, count)));
            for (int i = 0; i < count; i++)
            {
                yield return records[i];
            }
        }
    }
}
