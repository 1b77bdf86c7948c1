using System.IO.Compression;
using PureHDF.Filters;

namespace NeuroStream.Recordings.Hdf5;

/// <summary>Undoes an array's filters between two reused buffers, never producing more than a chunk.</summary>
internal sealed class ChunkDecoder(Hdf5Filter[] filters, int chunkBytes)
{
    private const int Deflate = 1;
    private const int Shuffle = 2;
    private const int Fletcher32 = 3;
    private const int Lzo = 305;
    private const int Lzf = 32000;
    private const int ChecksumRoom = 64;

    private byte[] _input = [];
    private byte[] _output = [];

    public int ChunkBytes => chunkBytes;

    /// <summary>The name of a filter that we cannot undo, or null.</summary>
    public string? UnknownFilter { get; } = filters.FirstOrDefault(filter => !IsKnown(filter.Id))?.Id switch
    {
        null => null,
        4 => "szip",
        6 => "scale-offset",
        307 => "bzip2",
        32001 or 32026 => "Blosc",
        32004 => "LZ4",
        32015 => "Zstandard",
        int id => $"HDF5 filter {id}",
    };

    /// <summary>The chunk's values, valid until the next call.</summary>
    /// <exception cref="InvalidDataException">The chunk is damaged.</exception>
    public ReadOnlySpan<byte> Decode(DataFile file, ChunkPlace place, bool isFullSize)
    {
        int length = (int)place.Bytes, room = Math.Max(length, isFullSize ? chunkBytes + ChecksumRoom : 0);
        if (_input.Length < room)
        {
            (_input, _output) = (new byte[room], new byte[filters.Length > 0 ? room : 0]);
        }

        file.Read(place.Position, _input.AsSpan(0, length));
        for (int i = isFullSize ? filters.Length - 1 : -1; i >= 0; i--)
        {
            // LZO and LZF are optional: a chunk that they would not shrink is stored without them.
            length = ((place.FilterMask >> i) & 1) == 0 ? Undo(filters[i], length) : length;
        }

        return !isFullSize || length == chunkBytes ? _input.AsSpan(0, length) : throw new InvalidDataException("a chunk has the wrong length");
    }

    private static bool IsKnown(int id) => id is Deflate or Shuffle or Fletcher32 or Lzo or Lzf;

    private static int Unshuffle(ReadOnlySpan<byte> input, Span<byte> output, uint size)
    {
        int stride = (int)Math.Clamp(size, 1, Math.Max(1, input.Length)), count = input.Length / stride;
        for (int place = 0; place < stride; place++)
        {
            var plane = input.Slice(place * count, count);
            for (int i = 0, at = place; i < plane.Length; i++, at += stride)
            {
                output[at] = plane[i];
            }
        }

        input[(count * stride)..].CopyTo(output[(count * stride)..]);
        return input.Length;
    }

    private int Undo(Hdf5Filter filter, int length)
    {
        if (filter.Id == Fletcher32)
        {
            return Verify(length);
        }

        var input = _input.AsSpan(0, length);
        length = filter.Id switch
        {
            Deflate => Inflate(length),
            Shuffle => Unshuffle(input, _output, filter.Parameters.FirstOrDefault()),
            Lzo => LempelZiv.DecodeLzo1X(input, _output),
            _ => LempelZiv.DecodeLzf(input, _output),
        };
        (_input, _output) = (_output, _input);
        return length;
    }

    private int Inflate(int length)
    {
        try
        {
            using var stream = new ZLibStream(new MemoryStream(_input, 0, length), CompressionMode.Decompress);
            return stream.ReadAtLeast(_output, _output.Length, throwOnEndOfStream: false);
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw new InvalidDataException("a zlib chunk does not decompress", error);
        }
    }

    private int Verify(int length)
    {
        try
        {
            return new Fletcher32Filter().Filter(new(H5FilterFlags.Decompress, [], chunkBytes, _input.AsMemory(0, length))).Length;
        }
        catch (Exception error)
        {
            throw new InvalidDataException("a checksum is wrong", error);
        }
    }
}
