namespace NeuroStream.Recordings;

/// <summary>Frames stored one after another, of which some or all columns are wanted.</summary>
internal sealed class InterleavedReader : IFrameReader
{
    private const int BufferBytes = 1 << 16;

    private readonly DataFile _file;
    private readonly long _start;
    private readonly StoredType _type;
    private readonly int _columnCount;
    private readonly List<(int Offset, int Length)> _runs = [];
    private readonly byte[] _stored;
    private readonly byte[] _converted;

    /// <summary>The frames begin at byte <paramref name="start"/>. Without <paramref name="wanted"/>, every column is read.</summary>
    public InterleavedReader(string path, long start, StoredType type, int columnCount, IEnumerable<int>? wanted = null)
    {
        (_start, _type, _columnCount) = (start, type, columnCount);
        foreach (int offset in (wanted ?? Enumerable.Range(0, columnCount)).Select(column => column * type.SampleSize))
        {
            if (_runs is [.., var last] && last.Offset + last.Length == offset)
            {
                _runs[^1] = (last.Offset, last.Length + type.SampleSize);
            }
            else
            {
                _runs.Add((offset, type.SampleSize));
            }
        }

        bool isDirect = type.IsNative && _runs[0].Length == columnCount * type.SampleSize;
        int samples = isDirect ? 0 : Math.Max(1, BufferBytes / (columnCount * type.Size)) * columnCount;
        _stored = new byte[samples * type.Size];
        _converted = new byte[samples * type.SampleSize];
        _file = new(path);
    }

    public void Read(long firstFrame, int frameCount, Span<byte> destination)
    {
        int storedFrame = _columnCount * _type.Size, convertedFrame = _columnCount * _type.SampleSize;
        if (_stored.Length == 0)
        {
            _file.Read(_start + (firstFrame * storedFrame), destination);
            return;
        }

        for (int done = 0, count; done < frameCount; done += count)
        {
            count = Math.Min(frameCount - done, _stored.Length / storedFrame);
            var stored = _stored.AsSpan(0, count * storedFrame);
            _file.Read(_start + ((firstFrame + done) * storedFrame), stored);
            _type.Convert(stored, _converted);
            for (int frame = 0; frame < count; frame++)
            {
                foreach (var (offset, length) in _runs)
                {
                    _converted.AsSpan((frame * convertedFrame) + offset, length).CopyTo(destination);
                    destination = destination[length..];
                }
            }
        }
    }

    public void Dispose() => _file.Dispose();
}
