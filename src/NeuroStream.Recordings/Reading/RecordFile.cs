namespace NeuroStream.Recordings;

/// <summary>Records of one size after a header, read a page at a time.</summary>
internal sealed class RecordFile : IDisposable
{
    private readonly DataFile _file;
    private readonly long _start;
    private readonly int _recordBytes;
    private readonly byte[] _page;
    private long _pageNumber = -1;

    public RecordFile(string path, long start, int recordBytes, int pageBytes = 1 << 16)
    {
        _file = new(path);
        _start = start;
        _recordBytes = recordBytes;
        _page = new byte[Math.Max(1, pageBytes / recordBytes) * recordBytes];
        Count = Math.DivRem(Math.Max(0, _file.Length - start), recordBytes, out long spare);
        IsCutShort = spare != 0 || _file.Length < start;
    }

    public long Count { get; }

    public bool IsCutShort { get; }

    /// <summary>Valid until the next record is asked for.</summary>
    public ReadOnlySpan<byte> this[long record]
    {
        get
        {
            int pageRecords = _page.Length / _recordBytes;
            long page = Math.DivRem(record, pageRecords, out long within);
            if (page != _pageNumber)
            {
                // A record past the end is asked of the file too, which reports it.
                long records = Math.Max(within + 1, Math.Min(pageRecords, Count - (page * pageRecords)));
                _file.Read(_start + (page * _page.Length), _page.AsSpan(0, (int)records * _recordBytes));
                _pageNumber = page;
            }

            return _page.AsSpan((int)within * _recordBytes, _recordBytes);
        }
    }

    public void Dispose() => _file.Dispose();
}
