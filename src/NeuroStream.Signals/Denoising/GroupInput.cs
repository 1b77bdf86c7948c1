using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals;

/// <summary>The frames that a group's stages read: the stream's, or in a narrow group of a wide stream, a copy of its own channels.</summary>
internal sealed class GroupInput
{
    /// <summary>Fits the first-level cache beside the group's own state.</summary>
    public const int ScratchBytes = 12 * 1024;

    /// <summary>With shorter frames, the filter's own prefetching is quicker than a copy.</summary>
    private const int WideFrameBytes = 2048;

    private readonly int _frameBytes;
    private readonly int _firstByte;
    private readonly int _rowBytes;
    private readonly int _framesAtOnce;

    public GroupInput(StreamInfo stream, GroupSpan span, int hopFrames)
    {
        int valueBytes = stream.BytesPerFrame / stream.ChannelCount;
        _frameBytes = stream.BytesPerFrame;
        _firstByte = span.First * valueBytes;
        _rowBytes = span.Count * valueBytes;
        _framesAtOnce = _frameBytes >= WideFrameBytes && GatherKernel.Takes(_rowBytes) ? ScratchBytes / (hopFrames * _rowBytes) * hopFrames : 0;
        Stream = _framesAtOnce == 0 ? stream : new(stream.Name, stream.SampleRateHz, [.. stream.Channels.Skip(span.First).Take(span.Count)], stream.Format);
        FirstChannel = _framesAtOnce == 0 ? span.First : 0;
    }

    /// <summary>What those frames hold.</summary>
    public StreamInfo Stream { get; }

    /// <summary>Where the group begins in them.</summary>
    public int FirstChannel { get; }

    /// <summary>Gives one or more whole hops, from the start of some of the stream's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Take(ReadOnlySpan<byte> hops, Span<byte> scratch)
    {
        if (_framesAtOnce == 0)
        {
            return hops;
        }

        var rows = scratch[..(Math.Min(hops.Length / _frameBytes, _framesAtOnce) * _rowBytes)];
        GatherKernel.Run(hops[_firstByte..], _frameBytes, _rowBytes, rows);
        return rows;
    }
}
