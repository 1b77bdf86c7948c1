namespace NeuroStream.Recordings.Hdf5;

/// <summary>Decoders for the two fast compressors of Python's HDF5 libraries. Every read and copy is checked against its buffer.</summary>
internal ref struct LempelZiv
{
    private readonly Span<byte> _output;
    private ReadOnlySpan<byte> _input;
    private int _written;

    private LempelZiv(ReadOnlySpan<byte> input, Span<byte> output)
    {
        _input = input;
        _output = output;
    }

    /// <summary>Decodes a bare LZO1X stream, as PyTables writes, and returns its length.</summary>
    /// <exception cref="InvalidDataException">The stream is damaged or does not fit.</exception>
    public static int DecodeLzo1X(ReadOnlySpan<byte> input, Span<byte> output) => new LempelZiv(input, output).Lzo1X();

    /// <summary>Decodes an LZF stream, as h5py writes, and returns its length.</summary>
    /// <exception cref="InvalidDataException">The stream is damaged or does not fit.</exception>
    public static int DecodeLzf(ReadOnlySpan<byte> input, Span<byte> output) => new LempelZiv(input, output).Lzf();

    private static InvalidDataException Damaged() => new("a compressed chunk does not decompress");

    private int Lzo1X()
    {
        // The meaning of a code below 16 depends on how many literals came just before it: none, up to 3, or more.
        int literals = _input is [> 17, ..] ? CopyLiterals(Next() - 17) : 0;
        while (true)
        {
            int code = Next(), length, distance, trailing;
            if (code < 16 && literals == 0)
            {
                literals = CopyLiterals(3 + RunLength(code, 15));
                continue;
            }

            if (code < 16)
            {
                (length, distance, trailing) = (literals < 4 ? 2 : 3, (Next() << 2) + (code >> 2) + (literals < 4 ? 1 : 2049), code);
            }
            else if (code >= 64)
            {
                (length, distance, trailing) = ((code >> 5) + 1, (Next() << 3) + ((code >> 2) & 7) + 1, code);
            }
            else
            {
                length = 2 + RunLength(code, code < 32 ? 7 : 31);
                trailing = Next() | (Next() << 8);
                distance = (trailing >> 2) + (code < 32 ? 16384 + ((code & 8) << 11) : 1);
                if (code < 32 && distance == 16384)
                {
                    return _input.IsEmpty ? _written : throw Damaged();
                }
            }

            CopyMatch(distance, length);
            literals = CopyLiterals(trailing & 3);
        }
    }

    private int Lzf()
    {
        while (!_input.IsEmpty)
        {
            int code = Next();
            if (code < 32)
            {
                CopyLiterals(code + 1);
            }
            else
            {
                int length = 2 + (code >> 5) + (code >> 5 == 7 ? Next() : 0);
                CopyMatch(((code & 31) << 8) + Next() + 1, length);
            }
        }

        return _written;
    }

    private int Next()
    {
        int value = _input.IsEmpty ? throw Damaged() : _input[0];
        _input = _input[1..];
        return value;
    }

    /// <summary>A length field of 0 continues in the following bytes, each zero adding 255.</summary>
    private int RunLength(int code, int mask)
    {
        if ((code & mask) != 0)
        {
            return code & mask;
        }

        int length = mask, last;
        while ((last = Next()) == 0)
        {
            length += length <= _output.Length ? 255 : throw Damaged();
        }

        return length + last;
    }

    private int CopyLiterals(int count)
    {
        if (count > _input.Length || !_input[..count].TryCopyTo(_output[_written..]))
        {
            throw Damaged();
        }

        _input = _input[count..];
        _written += count;
        return count;
    }

    private void CopyMatch(int distance, int length)
    {
        if (distance > _written || length > _output.Length - _written)
        {
            throw Damaged();
        }

        // A match may overlap its own output, and then repeats it.
        for (int from = _written - distance, end = _written + length, count; _written < end; _written += count)
        {
            count = Math.Min(_written - from, end - _written);
            _output.Slice(from, count).CopyTo(_output[_written..]);
        }
    }
}
