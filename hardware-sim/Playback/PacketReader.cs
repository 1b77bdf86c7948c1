using System.Globalization;
using System.Text.RegularExpressions;
using NeuroStream.Signals;

namespace NeuroStream.HardwareSim;

/// <summary>A change of one of a device's 16 digital inputs, counted from 0.</summary>
internal readonly record struct Edge(long Sample, int Line, bool IsHigh)
{
    /// <summary>The word of all the lines after this edge.</summary>
    public int ApplyTo(int lines) => IsHigh ? lines | (1 << Line) : lines & ~(1 << Line);
}

/// <summary>Consecutive frames of the source, and the edges among them.</summary>
internal sealed record Packet(long FirstSample, int FrameCount, byte[] Stored, float[] Microvolts, Edge[] Edges, Marker[] Markers);

/// <summary>
/// Cuts a source into packets of one size, shorter only before a gap or the end. Its TTL markers drive the line whose number ends their
/// name, or else the last line; each trial is a pulse on the first.
/// </summary>
internal sealed partial class PacketReader(ISignalSource source, int packetFrames)
{
    private const int LineCount = 16;
    private const double TrialPulseMs = 10;

    private readonly SignalBlock _block = new(source.Info, packetFrames);
    private readonly List<Edge> _edges = [];
    private readonly List<Marker> _markers = [];
    private int _framesTaken;

    /// <summary>Null at the end of the source.</summary>
    public Packet? Next(CancellationToken cancellation)
    {
        var packet = new SignalBlock(source.Info, packetFrames);
        int frameBytes = source.Info.BytesPerFrame;
        while (packet.FrameCount < packetFrames && (_framesTaken < _block.FrameCount || ReadBlock(cancellation)))
        {
            long next = _block.FirstSample + _framesTaken;
            if (packet.FrameCount > 0 && next != packet.EndSample)
            {
                break;
            }

            int held = packet.FrameCount, frames = Math.Min(packetFrames - held, _block.FrameCount - _framesTaken);
            packet.Place(next - held, held + frames);
            _block.Bytes.Slice(_framesTaken * frameBytes, frames * frameBytes).CopyTo(packet.Bytes[(held * frameBytes)..]);
            _framesTaken += frames;
        }

        return packet.FrameCount == 0 ? null : Finish(packet);
    }

    private static int LineOf(string name) =>
        TrailingNumber().Match(name) is { Success: true } number && int.Parse(number.Value, CultureInfo.InvariantCulture) is >= 1 and <= LineCount and int line
            ? line - 1
            : LineCount - 1;

    private Packet Finish(SignalBlock block)
    {
        float[] microvolts = new float[block.FrameCount * source.Info.ChannelCount];
        block.CopyMicrovoltsTo(microvolts);
        Edge[] edges = [.. _edges.Where(edge => edge.Sample < block.EndSample).OrderBy(edge => edge.Sample)];
        Marker[] markers = [.. _markers.Where(marker => marker.Sample < block.EndSample)];
        _edges.RemoveAll(edge => edge.Sample < block.EndSample);
        _markers.RemoveAll(marker => marker.Sample < block.EndSample);
        return new(block.FirstSample, block.FrameCount, block.Bytes.ToArray(), microvolts, edges, markers);
    }

    private bool ReadBlock(CancellationToken cancellation)
    {
        if (!source.Read(_block, cancellation))
        {
            _framesTaken = int.MaxValue;
            return false;
        }

        _framesTaken = 0;
        _markers.AddRange(_block.Markers);
        foreach (var marker in _block.Markers)
        {
            if (marker.Kind == MarkerKind.Trial)
            {
                _edges.Add(new(marker.Sample, 0, true));
                _edges.Add(new(marker.Sample + source.Info.FramesIn(TrialPulseMs), 0, false));
            }
            else if (marker.IsEdge())
            {
                _edges.Add(new(marker.Sample, LineOf(marker.Name), marker.Kind == MarkerKind.TtlRise));
            }
        }

        return true;
    }

    [GeneratedRegex("[0-9]{1,6}$")]
    private static partial Regex TrailingNumber();
}
