namespace NeuroStream.Recordings;

/// <summary>A part of a stream that is stored by itself, such as one file of a series.</summary>
internal sealed record StreamPart(long FrameCount, Func<IFrameReader> Open);

/// <summary>Reads parts as one run of frames, with one open at a time.</summary>
internal sealed class JoinedReader(IReadOnlyList<StreamPart> parts) : IFrameReader
{
    // Opened at once, so that a file that cannot be opened is reported before any block is asked for.
    private IFrameReader? _reader = parts[0].Open();
    private int _part;
    private long _partStart;

    public void Read(long firstFrame, int frameCount, Span<byte> destination)
    {
        int frameBytes = destination.Length / Math.Max(1, frameCount);
        for (int done = 0, count; done < frameCount; done += count)
        {
            long frame = firstFrame + done;
            while (frame < _partStart || frame >= _partStart + parts[_part].FrameCount)
            {
                _partStart += frame < _partStart ? -parts[--_part].FrameCount : parts[_part++].FrameCount;
                Dispose();
            }

            count = (int)Math.Min(frameCount - done, _partStart + parts[_part].FrameCount - frame);
            _reader ??= parts[_part].Open();
            _reader.Read(frame - _partStart, count, destination.Slice(done * frameBytes, count * frameBytes));
        }
    }

    public void Dispose()
    {
        _reader?.Dispose();
        _reader = null;
    }
}
