using System.Runtime.ExceptionServices;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Links;

/// <summary>
/// Frames on their way from a device's thread to the reader. A ring of bytes and not a channel of blocks, because packets of any
/// size go in and blocks of the reader's size come out. Writing never waits: what does not fit becomes a gap.
/// </summary>
internal sealed class FrameQueue(StreamInfo info, int capacityFrames)
{
    private const int MaxMarkers = 1_000_000;
    private const int FewMarkers = 1000;
    private const int LeastBytes = 32 << 20;

    private readonly object _gate = new();
    private readonly byte[] _ring = GC.AllocateUninitializedArray<byte>(capacityFrames * info.BytesPerFrame);
    private readonly Queue<Packet> _packets = new();
    private readonly Queue<(long DueSample, Marker Marker)> _markers = new();
    private readonly byte[] _lastLostFrame = new byte[info.BytesPerFrame];
    private long _receivedSample;
    private int _head;
    private int _heldBytes;
    private int _framesTaken;
    private bool _overflowed;
    private bool _overflowHidEstimate;
    private bool _completed;
    private volatile bool _hasReader;
    private ExceptionDispatchInfo? _fault;

    /// <summary>Holds ten seconds, within 32 MiB and the budget. Pages are touched only as far as the reader falls behind.</summary>
    public FrameQueue(StreamInfo info)
        : this(info, (int)(Math.Max(LeastBytes, Math.Min(10 * info.SampleRateHz * info.BytesPerFrame, MemoryBudget.DeviceBytes)) / info.BytesPerFrame))
    {
    }

    public bool HasReader => _hasReader;

    /// <summary>The sample after the last one written, whether it fitted or not.</summary>
    public long ReceivedSample => Volatile.Read(ref _receivedSample);

    /// <summary>For a writer that can wait.</summary>
    public bool HasRoomFor(int frameCount)
    {
        lock (_gate)
        {
            return _heldBytes == 0 || (_markers.Count < FewMarkers && (long)frameCount * info.BytesPerFrame <= _ring.Length - _heldBytes);
        }
    }

    public void Write(long firstSample, ReadOnlySpan<byte> frames, string? gapCause, bool gapIsEstimate, List<Marker> markers)
    {
        int frameCount = frames.Length / info.BytesPerFrame;
        lock (_gate)
        {
            Volatile.Write(ref _receivedSample, firstSample + frameCount);
            bool markersFit = _markers.Count + markers.Count <= MaxMarkers;
            for (int i = 0; markersFit && i < markers.Count; i++)
            {
                _markers.Enqueue((Math.Min(markers[i].Sample, firstSample + frameCount - 1), markers[i]));
            }

            if (!markersFit || frames.Length > _ring.Length - _heldBytes)
            {
                _overflowed = true;
                _overflowHidEstimate |= gapIsEstimate;
                frames[^info.BytesPerFrame..].CopyTo(_lastLostFrame);
            }
            else
            {
                Store(firstSample, frames, gapCause, gapIsEstimate);
            }

            Monitor.Pulse(_gate);
        }
    }

    /// <summary>Ends the queue. The reader gets what it holds, and then the fault if there is one.</summary>
    public void Complete(Exception? fault)
    {
        lock (_gate)
        {
            _completed = true;
            _fault = fault is null ? null : ExceptionDispatchInfo.Capture(fault);
            Monitor.Pulse(_gate);
        }
    }

    /// <summary>As <see cref="ISignalSource.Read"/>. Cancelling ends only the wait, so that a service that stops still gets what has arrived.</summary>
    public bool Read(SignalBlock block, CancellationToken cancellation)
    {
        _hasReader = true;
        using var waker = cancellation.UnsafeRegister(static queue => ((FrameQueue)queue!).Wake(), this);
        lock (_gate)
        {
            while (_packets.Count == 0 && !_overflowed && !_completed)
            {
                cancellation.ThrowIfCancellationRequested();
                Monitor.Wait(_gate);
            }

            // A gap shows only in the frame after it, and the device may never send another.
            if (_packets.Count == 0 && _overflowed)
            {
                Store(_receivedSample - 1, _lastLostFrame, null, false);
            }

            if (_packets.Count == 0)
            {
                _fault?.Throw();
                block.Begin(block.EndSample, 0);
                return false;
            }

            Fill(block);
            return true;
        }
    }

    private void Store(long firstSample, ReadOnlySpan<byte> frames, string? gapCause, bool gapIsEstimate)
    {
        int tail = (_head + _heldBytes) % _ring.Length, beforeWrap = Math.Min(frames.Length, _ring.Length - tail);
        frames[..beforeWrap].CopyTo(_ring.AsSpan(tail));
        frames[beforeWrap..].CopyTo(_ring);
        _heldBytes += frames.Length;
        string? cause = _overflowed ? "the device was not read in time" : gapCause;
        _packets.Enqueue(new(firstSample, frames.Length / info.BytesPerFrame, cause, gapIsEstimate || _overflowHidEstimate));
        _overflowed = false;
        _overflowHidEstimate = false;
    }

    private void Wake()
    {
        lock (_gate)
        {
            Monitor.Pulse(_gate);
        }
    }

    private void Fill(SignalBlock block)
    {
        var first = _packets.Peek();
        block.Begin(first.FirstSample + _framesTaken, 0);
        if (_framesTaken == 0)
        {
            block.GapCause = first.GapCause;
            block.GapIsEstimate = first.GapIsEstimate;
        }

        while (block.FrameCount < block.CapacityFrames && _packets.TryPeek(out var packet) && packet.FirstSample + _framesTaken == block.EndSample)
        {
            int frames = Math.Min(packet.FrameCount - _framesTaken, block.CapacityFrames - block.FrameCount);
            block.Place(block.FirstSample, block.FrameCount + frames);
            _framesTaken += frames;
            if (_framesTaken == packet.FrameCount)
            {
                _packets.Dequeue();
                _framesTaken = 0;
            }
        }

        var bytes = block.Bytes;
        int beforeWrap = Math.Min(bytes.Length, _ring.Length - _head);
        _ring.AsSpan(_head, beforeWrap).CopyTo(bytes);
        _ring.AsSpan(0, bytes.Length - beforeWrap).CopyTo(bytes[beforeWrap..]);
        _heldBytes -= bytes.Length;
        _head = _heldBytes == 0 ? 0 : (_head + bytes.Length) % _ring.Length;
        while (_markers.TryPeek(out var next) && next.DueSample < block.EndSample)
        {
            block.Markers.Add(_markers.Dequeue().Marker);
        }
    }

    private readonly record struct Packet(long FirstSample, int FrameCount, string? GapCause, bool GapIsEstimate);
}
