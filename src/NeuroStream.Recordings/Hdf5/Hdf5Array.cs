using System.Runtime.InteropServices;
using NeuroStream.Signals;
using PureHDF;

namespace NeuroStream.Recordings.Hdf5;

/// <summary>
/// An array of up to two dimensions as rows along its time axis, read forward through one reused page, so that memory does not grow with its length.
/// A contiguous array is read as if it were in chunks.
/// </summary>
internal sealed class Hdf5Array : IDisposable
{
    private const int MaxChunkBytes = 256 << 20;
    private const int MaxPageBytes = 96 << 20;
    private const int ContiguousPageBytes = 1 << 20;
    private const int MaxCompressionRatio = 1100;

    private readonly Hdf5File _owner;
    private readonly DataFile _file;
    private readonly bool _isTimeLast;
    private readonly H5DataLayoutClass _layout;
    private readonly long _chunkRows;
    private readonly long _chunkColumns;
    private readonly Func<long, long, ChunkPlace>? _index;
    private readonly ChunkDecoder _decoder;
    private readonly long _start;
    private byte[] _page = [];
    private long _pageStart;
    private int _pageRows;
    private long? _wholeRows;

    public Hdf5Array(Hdf5File owner, IH5Dataset dataset, string name, int timeAxis)
    {
        (_owner, Dataset, Name, Element, _layout) = (owner, dataset, name, Hdf5Element.Of(dataset.Type), dataset.Layout.Class);
        ulong[] shape = dataset.Space.Dimensions;
        _isTimeLast = timeAxis == 1 && shape.Length == 2;
        (Rows, Columns) = Split(shape);
        if (shape.Length > 2 || _layout > H5DataLayoutClass.Chunked)
        {
            throw Unsupported(shape.Length > 2 ? $"has {shape.Length} dimensions" : "is a virtual array");
        }

        (_chunkRows, _chunkColumns) = _layout == H5DataLayoutClass.Chunked ? Split(dataset.Layout.Chunks)
            : _layout == H5DataLayoutClass.Compact ? (Math.Max(Rows, 1), Columns)
            : ((long)Math.Max(1, ContiguousPageBytes / Math.Max(1.0, (double)Columns * Element.Size)), _isTimeLast ? 1 : Columns);
        if (Math.Min(Math.Min(_chunkRows, _chunkColumns), Math.Min(Columns, Element.Size)) < 1 || Rows > 1L << 44
            || (double)Columns * Element.Size > ContiguousPageBytes || (double)_chunkRows * _chunkColumns * Element.Size > MaxChunkBytes)
        {
            throw Unsupported($"has a damaged shape, or chunks over the limit of {MaxChunkBytes >> 20} MiB");
        }

        _index = _layout != H5DataLayoutClass.Chunked ? null
            : PureHdfInternals.ChunkIndexOf(dataset) ?? throw Unsupported("has a paged chunk index behind a user block");
        _start = _layout == H5DataLayoutClass.Contiguous ? PureHdfInternals.PositionOf(dataset) : 0;
        _decoder = new(PureHdfInternals.FiltersOf(dataset), (int)(_chunkRows * _chunkColumns * Element.Size));
        _file = new(PureHdfInternals.LinkedFileOf(dataset) is { Length: > 0 } linked ? linked : owner.Path);
    }

    public IH5Dataset Dataset { get; }

    public string Name { get; }

    public Hdf5Element Element { get; }

    /// <summary>Rows that the header declares.</summary>
    public long Rows { get; }

    public long Columns { get; }

    /// <summary>Rows that the file really holds, which are fewer after a crash or an interrupted copy.</summary>
    public long WholeRows => _wholeRows ??= CountWholeRows();

    public int RowBytes => (int)Columns * Element.Size;

    private long ColumnChunks => (Columns + _chunkColumns - 1) / _chunkColumns;

    private long RowChunks => (Rows + _chunkRows - 1) / _chunkRows;

    /// <exception cref="InputException">The array needs a filter that we lack.</exception>
    public void CheckFilters()
    {
        if (_decoder.UnknownFilter is { } filter)
        {
            throw Unsupported($"is compressed with {filter}");
        }
    }

    /// <summary>As many rows from this one on as are at hand, valid until the next call. The row must be one of <see cref="WholeRows"/>.</summary>
    public ReadOnlySpan<byte> RowsFrom(long row)
    {
        if (row < _pageStart || row >= _pageStart + _pageRows)
        {
            Load(row);
        }

        return _page.AsSpan((int)(row - _pageStart) * RowBytes, (int)(_pageStart + _pageRows - row) * RowBytes);
    }

    /// <summary>One value, or NaN if the array does not hold numbers.</summary>
    public double Number(long row, int column = 0) => Element.IsNumber ? Element.Number(RowsFrom(row)[(column * Element.Size)..]) : double.NaN;

    public void Dispose() => _file.Dispose();

    private static void Transpose<T>(ReadOnlySpan<byte> source, int sourceStride, Span<byte> destination, int stride, int columns, int rows)
        where T : unmanaged
    {
        var from = MemoryMarshal.Cast<byte, T>(source);
        var to = MemoryMarshal.Cast<byte, T>(destination);
        for (int row = 0; row < rows; row++)
        {
            for (int column = 0; column < columns; column++)
            {
                to[(row * stride) + column] = from[(column * sourceStride) + row];
            }
        }
    }

    private (long Rows, long Columns) Split(ulong[] shape)
    {
        long Size(int axis) => axis < shape.Length ? (long)Math.Min(shape[axis], long.MaxValue) : 1;
        return _isTimeLast ? (Size(1), Size(0)) : (Size(0), Size(1));
    }

    private InputException Unsupported(string cause) => new($"{_owner.Path}: {Name} {cause}; if the file is sound, rewrite it with h5repack -f GZIP=1.");

    private long CountWholeRows()
    {
        if (_index is null)
        {
            long values = _start < 0 ? 0 : Math.Max(0, _file.Length - _start) / Element.Size;
            return _layout == H5DataLayoutClass.Compact ? Rows : Math.Clamp(_isTimeLast ? values - ((Columns - 1) * Rows) : values / Columns, 0, Rows);
        }

        bool IsWhole(long rowChunk) => Enumerable.Range(0, (int)ColumnChunks).All(columnChunk => IsStored(rowChunk, columnChunk));
        return Rows == 0 || IsWhole(RowChunks - 1) ? Rows : Bisection.CountWhile(RowChunks - 1, IsWhole) * _chunkRows;
    }

    private bool IsStored(long rowChunk, long columnChunk)
    {
        try
        {
            return Holds(Locate(rowChunk, columnChunk));
        }
        catch (InputException)
        {
            // The index itself lies past the cut.
            return false;
        }
    }

    private bool Holds(ChunkPlace place) => place is { Position: >= 0, Bytes: > 0 and <= 2L * MaxChunkBytes }
        && place.Bytes <= _file.Length - place.Position
        && (_index is null || _decoder.UnknownFilter is not null || place.Bytes * MaxCompressionRatio >= _decoder.ChunkBytes);

    private ChunkPlace Locate(long rowChunk, long columnChunk)
    {
        if (_index is not null)
        {
            return _owner.Guard(Name, () => _isTimeLast ? _index(columnChunk, rowChunk) : _index(rowChunk, columnChunk));
        }

        long first = rowChunk * _chunkRows, rows = Math.Min(_chunkRows, WholeRows - first);
        return new(_start + ((_isTimeLast ? (columnChunk * Rows) + first : first * Columns) * Element.Size), rows * _chunkColumns * Element.Size, 0);
    }

    private void Load(long row)
    {
        CheckFilters();

        // Chunks too long to hold side by side are decoded again for each page.
        long rowChunk = Math.DivRem(row, _chunkRows, out long within), mostRows = Math.Min(Math.Min(_chunkRows, WholeRows), MaxPageBytes / RowBytes);
        int skipped = (int)(within / mostRows * mostRows);
        long start = (rowChunk * _chunkRows) + skipped;
        int rows = (int)Math.Min(Math.Min(mostRows, _chunkRows - skipped), WholeRows - start);
        (_page, _pageRows) = (_page.Length > 0 ? _page : new byte[mostRows * RowBytes], 0);
        for (int columnChunk = 0; columnChunk < ColumnChunks; columnChunk++)
        {
            int first = (int)(columnChunk * _chunkColumns);
            Place(Decode(rowChunk, columnChunk), skipped, rows, _page.AsSpan(first * Element.Size), (int)Math.Min(_chunkColumns, Columns - first));
        }

        (_pageStart, _pageRows) = (start, rows);
    }

    private ReadOnlySpan<byte> Decode(long rowChunk, long columnChunk)
    {
        try
        {
            if (_layout == H5DataLayoutClass.Compact)
            {
                return _owner.Guard(Name, () => Rows * RowBytes <= ushort.MaxValue
                    ? Dataset.Read<byte[]>()
                    : throw new InvalidDataException("its shape is damaged"));
            }

            var place = Locate(rowChunk, columnChunk);
            return Holds(place) ? _decoder.Decode(_file, place, isFullSize: _index is not null) : throw new InvalidDataException("a chunk is missing");
        }
        catch (InvalidDataException error)
        {
            throw new InputException(
                $"{_owner.Path}: {Name} is damaged from row {rowChunk * _chunkRows} ({error.Message.TrimEnd('.')}); copy the file again.", error);
        }
    }

    private void Place(ReadOnlySpan<byte> chunk, int skipped, int rows, Span<byte> page, int columns)
    {
        int size = Element.Size;
        if (_isTimeLast && size is 2 or 4)
        {
            Action<ReadOnlySpan<byte>, int, Span<byte>, int, int, int> transpose = size == 2 ? Transpose<short> : Transpose<int>;
            transpose(chunk[(skipped * size)..], (int)_chunkRows, page, (int)Columns, columns, rows);
            return;
        }

        var (runs, runBytes) = _isTimeLast ? (columns, size) : (1, columns * size);
        for (int row = 0; row < rows; row++)
        {
            for (int run = 0; run < runs; run++)
            {
                long value = _isTimeLast ? (run * _chunkRows) + skipped + row : (skipped + row) * _chunkColumns;
                chunk.Slice((int)value * size, runBytes).CopyTo(page[((row * RowBytes) + (run * size))..]);
            }
        }
    }
}
