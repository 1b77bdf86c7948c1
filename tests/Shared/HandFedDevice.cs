using System.Collections.Concurrent;
using NeuroStream.Signals;

namespace NeuroStream.Tests;

/// <summary>A live source that gives what a test releases, and is silent otherwise. Sample n is frame n of the signal, which repeats.</summary>
internal sealed class HandFedDevice(SignalBlock signal) : ISignalSource
{
    private readonly BlockingCollection<(long Start, long End, Marker[] Markers, Exception? Error)> _released = [];
    private (long Start, long End, Marker[] Markers, Exception? Error) _rest = (0, 0, [], null);
    private long _handedOn;

    public StreamInfo Info => signal.Info;

    public bool IsLive => true;

    /// <summary>The sample after the last one released or lost.</summary>
    public long NextSample { get; private set; }

    /// <summary>True once the reader has dealt with all that was released, and has come back for more.</summary>
    public bool IsDrained => Volatile.Read(ref _handedOn) == NextSample;

    public Action<CancellationToken>? OnRead { get; set; }

    /// <summary>What waiting for a release has allocated on the reader's thread.</summary>
    public long OwnAllocatedBytes { get; private set; }

    public void Release(double seconds, params Marker[] markers) => _released.Add((NextSample, NextSample += Frames(seconds), markers, null));

    public void Lose(double seconds) => NextSample += Frames(seconds);

    public void Fail(Exception error) => _released.Add((0, 0, [], error));

    public void End() => _released.CompleteAdding();

    public long Frames(double seconds) => (long)Math.Round(seconds * Info.SampleRateHz);

    public ReadOnlySpan<byte> Frame(long sample) => signal.Bytes.Slice((int)(sample % signal.FrameCount) * Info.BytesPerFrame, Info.BytesPerFrame);

    public bool Read(SignalBlock block, CancellationToken cancellation)
    {
        Volatile.Write(ref _handedOn, _rest.Start);
        OnRead?.Invoke(cancellation);
        long allocated = GC.GetAllocatedBytesForCurrentThread();
        if (_rest.Start == _rest.End && !_released.TryTake(out _rest) && !_released.TryTake(out _rest, Timeout.Infinite, cancellation))
        {
            return false;
        }

        OwnAllocatedBytes += GC.GetAllocatedBytesForCurrentThread() - allocated;
        block.Begin(_rest.Start, _rest.Error is null ? (int)Math.Min(block.CapacityFrames, _rest.End - _rest.Start) : throw _rest.Error);
        for (int frame = 0; frame < block.FrameCount; frame++)
        {
            Frame(block.FirstSample + frame).CopyTo(block.Bytes[(frame * Info.BytesPerFrame)..]);
        }

        foreach (var marker in _rest.Markers)
        {
            if (marker.Sample >= block.FirstSample && marker.Sample < block.EndSample)
            {
                block.Markers.Add(marker);
            }
        }

        _rest.Start = block.EndSample;
        return true;
    }

    public void Dispose()
    {
    }
}
