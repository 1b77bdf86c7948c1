namespace NeuroStream.Recordings;

/// <summary>Interleaves a stream that is stored channel by channel, a page of frames at a time.</summary>
internal abstract class PlanarReader : IFrameReader
{
    private const int PageBytes = 1 << 20;

    private readonly long _frameCount;
    private readonly int _pageFrames;
    private readonly byte[] _page;
    private readonly byte[] _stored;
    private readonly byte[] _converted;
    private readonly Dictionary<string, DataFile> _files = [];
    private long _pageStart = -1;

    /// <summary>Pages begin at multiples of <paramref name="recordFrames"/>.</summary>
    protected PlanarReader(StoredType type, int channelCount, long frameCount, int recordFrames = 256)
    {
        (Type, ChannelCount, _frameCount) = (type, channelCount, frameCount);
        _pageFrames = Math.Max(1, PageBytes / (channelCount * type.SampleSize) / recordFrames) * recordFrames;
        _page = new byte[_pageFrames * channelCount * type.SampleSize];
        _stored = new byte[_pageFrames * type.Size];
        _converted = new byte[_pageFrames * type.SampleSize];
    }

    protected StoredType Type { get; }

    protected int ChannelCount { get; }

    public void Read(long firstFrame, int frameCount, Span<byte> destination)
    {
        int frameBytes = ChannelCount * Type.SampleSize;
        for (long frame = firstFrame; frame < firstFrame + frameCount;)
        {
            int skipped = (int)(frame % _pageFrames), count = (int)Math.Min(_pageFrames - skipped, firstFrame + frameCount - frame);
            if (_pageStart != frame - skipped)
            {
                Load(frame - skipped);
            }

            _page.AsSpan(skipped * frameBytes, count * frameBytes).CopyTo(destination[((int)(frame - firstFrame) * frameBytes)..]);
            frame += count;
        }
    }

    public virtual void Dispose() => CloseFiles();

    /// <summary>Fills the destination with one channel's samples as they are stored. Pages come in order, and channels in order within each.</summary>
    protected abstract void ReadChannel(int channel, long firstFrame, Span<byte> stored);

    /// <summary>A file that stays open until the reader closes.</summary>
    protected DataFile File(string path) => _files.TryGetValue(path, out var file) ? file : _files[path] = new(path);

    protected void CloseFiles()
    {
        foreach (var file in _files.Values)
        {
            file.Dispose();
        }

        _files.Clear();
    }

    private void Load(long pageStart)
    {
        int count = (int)Math.Min(_pageFrames, _frameCount - pageStart);
        var stored = _stored.AsSpan(0, count * Type.Size);
        for (int channel = 0; channel < ChannelCount; channel++)
        {
            ReadChannel(channel, pageStart, stored);
            Type.Convert(stored, _converted);
            Type.Spread(_converted, 1, _page.AsSpan(channel * Type.SampleSize), ChannelCount, count);
        }

        _pageStart = pageStart;
    }
}
