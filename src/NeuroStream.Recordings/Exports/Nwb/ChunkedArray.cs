using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PureHDF;
using PureHDF.Filters;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace NeuroStream.Recordings.Exports;

/// <summary>A dataset whose values come after the file's structure has been written, in order and in any amounts.</summary>
internal interface IChunkedArray
{
    H5Dataset Dataset { get; }

    void Append(H5NativeWriter writer, ReadOnlySpan<byte> values);

    /// <exception cref="InvalidDataException">Fewer values came than were promised.</exception>
    void RequireWhole();
}

/// <summary>Compresses a dataset one chunk at a time, so that memory does not grow with its length.</summary>
internal sealed class ChunkedArray<T> : IChunkedArray
    where T : unmanaged
{
    // Two chunks then fit the cache that HDF5 gives a reader by default.
    private const int ChunkBytes = 1 << 19;

    private readonly H5Dataset<T[]> _dataset;
    private readonly long _rows;
    private readonly int? _columns;
    private readonly int _chunkRows;
    private T[] _chunk = [];
    private long _writtenRows;
    private int _heldBytes;

    /// <param name="rows">At least 1.</param>
    /// <param name="columns">Null for a list.</param>
    public ChunkedArray(long rows, int? columns = null)
    {
        _rows = rows;
        _columns = columns;
        _chunkRows = (int)Math.Clamp(ChunkBytes / Unsafe.SizeOf<T>() / (columns ?? 1), 1, rows);

        // Shuffle and deflate are the filters that every HDF5 has.
        List<H5Filter> filters = [new(ShuffleFilter.Id), new(DeflateFilter.Id, new() { [DeflateFilter.COMPRESSION_LEVEL] = 1 })];
        _dataset = _chunkRows == rows
            ? new(fileDims: Shape(rows))
            : new(fileDims: Shape(rows), chunks: Array.ConvertAll(Shape(_chunkRows), length => (uint)length), new(new OneChunk(), filters));
    }

    public H5Dataset Dataset => _dataset;

    public void Append(H5NativeWriter writer, ReadOnlySpan<byte> values)
    {
        while (!values.IsEmpty)
        {
            int rows = (int)Math.Min(_chunkRows, _rows - _writtenRows);
            if (rows == 0)
            {
                throw Miscount("more");
            }

            Array.Resize(ref _chunk, rows * (_columns ?? 1));
            var room = MemoryMarshal.AsBytes(_chunk.AsSpan())[_heldBytes..];
            int count = Math.Min(room.Length, values.Length);
            values[..count].CopyTo(room);
            values = values[count..];
            _heldBytes += count;
            if (count == room.Length)
            {
                Write(writer, rows);
            }
        }
    }

    public void RequireWhole()
    {
        if (_writtenRows != _rows)
        {
            throw Miscount("fewer");
        }
    }

    private void Write(H5NativeWriter writer, int rows)
    {
        ulong[] shape = Shape(rows);
        ulong[] start = new ulong[shape.Length];
        start[0] = (ulong)_writtenRows;
        writer.Write(_dataset, _chunk, fileSelection: new HyperslabSelection(shape.Length, start, shape));
        _writtenRows += rows;
        _heldBytes = 0;
    }

    private ulong[] Shape(long rows) => _columns is { } columns ? [(ulong)rows, (ulong)columns] : [(ulong)rows];

    private InvalidDataException Miscount(string how) => new($"An array of the NWB file got {how} than its {_rows} rows.");

    /// <summary>PureHDF's own cache keeps every chunk until the file is closed.</summary>
    private sealed class OneChunk : IWritingChunkCache
    {
        private Memory<byte> _bytes;
        private ulong _index;

        // The writer that comes with a chunk ignores the index that it is given, so each chunk must go to its own.
        private Action<ulong, Memory<byte>>? _writer;

        public Memory<byte> GetChunk(ulong chunkIndex, Func<Memory<byte>> chunkAllocator, Action<ulong, Memory<byte>> chunkWriter)
        {
            if (_writer is null || chunkIndex != _index)
            {
                Flush(chunkWriter);
                _bytes = _bytes.IsEmpty ? chunkAllocator() : _bytes;
                _bytes.Span.Clear();
                _index = chunkIndex;
                _writer = chunkWriter;
            }

            return _bytes;
        }

        public void Flush(Action<ulong, Memory<byte>> chunkWriter)
        {
            _writer?.Invoke(_index, _bytes);
            _writer = null;
        }
    }
}
