using System.Buffers.Binary;
using System.IO.Compression;

namespace NeuroStream.Reports;

/// <summary>Encodes a picture of at most 256 colours.</summary>
internal static class Png
{
    private static readonly uint[] s_crcOfByte =
        [.. Enumerable.Range(0, 256).Select(value => Enumerable.Range(0, 8).Aggregate((uint)value, (crc, _) => (crc >> 1) ^ ((crc & 1) * 0xEDB88320)))];

    /// <summary>Pixels are indices into the palette, row by row from the top.</summary>
    public static string DataUri(byte[] pixels, int width, IReadOnlyList<Ink> palette)
    {
        byte[] header = [0, 0, 0, 0, 0, 0, 0, 0, 8, 3, 0, 0, 0];
        BinaryPrimitives.WriteInt32BigEndian(header, width);
        BinaryPrimitives.WriteInt32BigEndian(header.AsSpan(4), pixels.Length / width);

        using var rows = new MemoryStream();
        using (var deflate = new ZLibStream(rows, CompressionLevel.Optimal))
        {
            for (int start = 0; start < pixels.Length; start += width)
            {
                deflate.WriteByte(0);
                deflate.Write(pixels, start, width);
            }
        }

        byte[] file =
        [
            0x89, .. "PNG\r\n\u001A\n"u8,
            .. Chunk([.. "IHDR"u8, .. header]),
            .. Chunk([.. "PLTE"u8, .. palette.SelectMany(ink => new[] { (byte)(ink.Rgb >> 16), (byte)(ink.Rgb >> 8), (byte)ink.Rgb })]),
            .. Chunk([.. "IDAT"u8, .. rows.ToArray()]),
            .. Chunk([.. "IEND"u8]),
        ];
        return $"data:image/png;base64,{Convert.ToBase64String(file)}";
    }

    private static byte[] Chunk(byte[] typeAndData)
    {
        byte[] chunk = [0, 0, 0, 0, .. typeAndData, 0, 0, 0, 0];
        BinaryPrimitives.WriteInt32BigEndian(chunk, typeAndData.Length - 4);
        uint crc = ~typeAndData.Aggregate(uint.MaxValue, (sum, next) => s_crcOfByte[(byte)(sum ^ next)] ^ (sum >> 8));
        BinaryPrimitives.WriteUInt32BigEndian(chunk.AsSpan(^4), crc);
        return chunk;
    }
}
