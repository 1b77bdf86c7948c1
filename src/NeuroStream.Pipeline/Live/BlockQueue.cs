using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

internal enum WhenFull
{
    /// <summary>The writer waits. Never for a live source.</summary>
    Wait,

    /// <summary>What is queued is kept and new frames are lost.</summary>
    DropNew,

    /// <summary>What is queued is lost, so that the reader is back in the present.</summary>
    DropQueued,
}

/// <summary>Consecutive frames in a <see cref="BlockQueue"/>.</summary>
internal sealed class Chunk(SignalBlock block)
{
    public SignalBlock Block => block;

    /// <summary>When its first frame was queued, by <see cref="Stopwatch"/>.</summary>
    public long QueuedAt { get; set; }

    /// <summary>Frames that the queue dropped just before this chunk.</summary>
    public long MissedFrames { get; set; }

    /// <summary>The recording that these frames belong to.</summary>
    public Recorder? Recorder { get; set; }
}

/// <summary>
/// Carries a copy of the signal from one thread to another, in pooled chunks up to a number of bytes. New frames join the
/// last chunk until it is taken, so a reader that is on time gets each block at once and one that is behind gets fewer, larger ones.
/// </summary>
internal sealed class BlockQueue
{
    private const int MinChunks = 4;
    private const int MaxMarkerBytes = 2 << 20;

    private readonly object _gate = new();
    private readonly StreamInfo _stream;
    private readonly BlockingChannel<Chunk> _chunks;
    private readonly Stack<Chunk> _spare = new();
    private readonly List<Marker> _markers = [];
    private readonly WhenFull _whenFull;
    private readonly int _chunkFrames;
    private readonly int _maxChunks;
    private readonly int _maxSpare;
    private int _roomChunks;
    private long _markerRoomBytes = MaxMarkerBytes;
    private long _markerBytes;
    private Chunk? _last;
    private Chunk? _taken;
    private long _missedFrames;
    private bool _isComplete;

    public BlockQueue(StreamInfo stream, int chunkFrames, long maxBytes, WhenFull whenFull, bool isAwaited = false)
    {
        _stream = stream;
        _chunkFrames = chunkFrames;
        _whenFull = whenFull;
        _roomChunks = _maxChunks = ChunksIn(maxBytes, 1 << 20);
        _chunks = new(_maxChunks, isAwaited);

        // A waiting writer fills the queue again and again, so it keeps every chunk. The others give memory back after a stall.
        _maxSpare = whenFull == WhenFull.Wait ? int.MaxValue : 4 + (stream.FramesIn(750) / chunkFrames);
    }

    /// <summary>No chunk reaches across a sample number that is a multiple of this.</summary>
    public long CutEveryFrames { get; init; } = long.MaxValue;

    public long QueuedFrames { get; private set; }

    public long DroppedFrames { get; private set; }

    /// <summary>The share of the room that is in use.</summary>
    public double Fill => (double)_chunks.Reader.Count / _roomChunks;

    public long RoomFrames => (long)_roomChunks * _chunkFrames;

    /// <summary>Changes the room, up to what the queue was made with.</summary>
    public void Limit(long maxBytes)
    {
        lock (_gate)
        {
            _roomChunks = ChunksIn(maxBytes, _maxChunks);
            _markerRoomBytes = Math.Min(MaxMarkerBytes, maxBytes / 4);
            while (_spare.Count > 0 && _spare.Count + _chunks.Reader.Count > _roomChunks)
            {
                _spare.Pop();
            }
        }
    }

    /// <summary>Adds a block's frames and gap; only <paramref name="channels"/>, if given.</summary>
    public void Add(SignalBlock block, int[]? channels = null, Recorder? recorder = null) =>
        Add(new Frames(block.Bytes, block.Info.BytesPerFrame, block.FirstSample, channels), block.GapCause, block.GapIsEstimate, recorder);

    public void Add(ReadOnlySpan<float> interleaved, int channelCount, long firstSample, int[]? channels) =>
        Add(new Frames(MemoryMarshal.AsBytes(interleaved), channelCount * sizeof(float), firstSample, channels), null, false, null);

    /// <summary>Sends a marker along with the next chunk that is taken.</summary>
    public void Add(Marker marker)
    {
        lock (_gate)
        {
            if (_markerBytes < _markerRoomBytes)
            {
                _markerBytes += Footprint.Of(marker);
                _markers.Add(marker);
            }
        }
    }

    /// <summary>Lets the reader finish what is queued. Later frames are ignored.</summary>
    public void Complete(Exception? error = null)
    {
        lock (_gate)
        {
            _isComplete = true;
            _chunks.Writer.TryComplete(error);
            Monitor.PulseAll(_gate);
        }
    }

    /// <summary>Completes the queue and gives its memory back.</summary>
    public void Discard()
    {
        lock (_gate)
        {
            Complete();
            while (_chunks.Reader.TryRead(out _))
            {
                // Dropped for good.
            }

            _last = null;
            _taken = null;
            QueuedFrames = 0;
            _spare.Clear();
        }
    }

    public bool WaitToTake() => _chunks.WaitToRead();

    public ValueTask<bool> WaitToTakeAsync(CancellationToken cancellation) => _chunks.Reader.WaitToReadAsync(cancellation);

    /// <summary>Takes the oldest chunk, which is the reader's until its next call.</summary>
    public bool TryTake([NotNullWhen(true)] out Chunk? chunk)
    {
        lock (_gate)
        {
            Recycle(_taken);
            _taken = _chunks.Reader.TryRead(out chunk) ? chunk : null;
            if (chunk is null)
            {
                return false;
            }

            _last = _last == chunk ? null : _last;
            QueuedFrames -= chunk.Block.FrameCount;
            foreach (var marker in _markers)
            {
                chunk.Block.Markers.Add(marker);
            }

            _markers.Clear();
            _markerBytes = 0;
            Monitor.Pulse(_gate);
            return true;
        }
    }

    private void Add(Frames frames, string? gapCause, bool gapIsEstimate, Recorder? recorder)
    {
        for (int done = 0; done < frames.Count;)
        {
            Chunk? fresh = null;
            lock (_gate)
            {
                long sample = frames.FirstSample + done;
                bool joins = !_isComplete && _last is not null && _last.Block.EndSample == sample && _last.Block.FrameCount < _chunkFrames
                    && _last.Recorder == recorder && sample % CutEveryFrames != 0;
                if (!joins)
                {
                    if (!MakeRoom(frames.Count - done))
                    {
                        return;
                    }

                    _last = fresh = _spare.TryPop(out var spare) ? spare : new(new SignalBlock(_stream, _chunkFrames));
                    fresh.Block.Begin(sample, 0);
                    fresh.Block.GapCause = done == 0 ? gapCause : null;
                    fresh.Block.GapIsEstimate = done == 0 && gapIsEstimate;
                    fresh.QueuedAt = Stopwatch.GetTimestamp();
                    fresh.MissedFrames = _missedFrames;
                    fresh.Recorder = recorder;
                    _missedFrames = 0;
                }

                done += Append(_last!.Block, frames, done);
            }

            // Outside the lock, so that the reader does not wake only to wait for it.
            if (fresh is not null)
            {
                _chunks.Writer.TryWrite(fresh);
            }
        }
    }

    private int ChunksIn(long bytes, int most) => (int)Math.Clamp(bytes / ((long)_chunkFrames * _stream.BytesPerFrame), MinChunks, most);

    private int Append(SignalBlock block, Frames frames, int from)
    {
        int held = block.FrameCount;
        long room = Math.Min(_chunkFrames - held, CutEveryFrames - (block.EndSample % CutEveryFrames));
        int count = (int)Math.Min(frames.Count - from, room);
        block.Place(block.FirstSample, held + count);
        frames.CopyTo(block.Bytes[(held * _stream.BytesPerFrame)..], from, count, _stream.Format);
        QueuedFrames += count;
        return count;
    }

    private bool MakeRoom(int frames)
    {
        while (_whenFull == WhenFull.Wait && !_isComplete && _chunks.Reader.Count >= _roomChunks)
        {
            Monitor.Wait(_gate);
        }

        if (_isComplete || _chunks.Reader.Count < _roomChunks)
        {
            return !_isComplete;
        }

        if (_whenFull == WhenFull.DropNew)
        {
            _missedFrames += frames;
            DroppedFrames += frames;
            return false;
        }

        while (_chunks.Reader.TryRead(out var chunk))
        {
            _missedFrames += chunk.MissedFrames + chunk.Block.FrameCount;
            DroppedFrames += chunk.Block.FrameCount;
            Recycle(chunk);
        }

        QueuedFrames = 0;
        return true;
    }

    private void Recycle(Chunk? chunk)
    {
        if (chunk is not null && _spare.Count < _maxSpare && _spare.Count + _chunks.Reader.Count <= _roomChunks)
        {
            chunk.Recorder = null;
            _spare.Push(chunk);
        }
    }

    private readonly ref struct Frames(ReadOnlySpan<byte> bytes, int bytesPerFrame, long firstSample, int[]? channels)
    {
        private readonly ReadOnlySpan<byte> _bytes = bytes;

        public long FirstSample => firstSample;

        public int Count { get; } = bytes.Length / bytesPerFrame;

        public void CopyTo(Span<byte> destination, int from, int count, SampleFormat format)
        {
            var source = _bytes.Slice(from * bytesPerFrame, count * bytesPerFrame);
            if (channels is null)
            {
                source.CopyTo(destination);
            }
            else if (format == SampleFormat.Integer16)
            {
                Gather(MemoryMarshal.Cast<byte, short>(source), MemoryMarshal.Cast<byte, short>(destination), bytesPerFrame / sizeof(short), channels);
            }
            else
            {
                Gather(MemoryMarshal.Cast<byte, int>(source), MemoryMarshal.Cast<byte, int>(destination), bytesPerFrame / sizeof(int), channels);
            }
        }

        private static void Gather<T>(ReadOnlySpan<T> source, Span<T> destination, int stride, int[] chosen)
        {
            for (int frame = 0, at = 0; frame < source.Length; frame += stride)
            {
                foreach (int channel in chosen)
                {
                    destination[at++] = source[frame + channel];
                }
            }
        }
    }
}
