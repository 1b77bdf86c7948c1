using NeuroStream.Signals;

namespace NeuroStream.Recordings.Blackrock;

/// <summary>
/// The packets of an NSx file, each with a time and a count of frames. A pause begins a new one. Systems on a PTP clock write one
/// for every frame.
/// </summary>
internal sealed class NsxPackets
{
    private const byte Signature = 1;

    private readonly NsxHeader _header;
    private readonly List<Packet> _packets = [];
    private readonly int _headBytes;
    private readonly bool _isFrameByFrame;

    public NsxPackets(NsxHeader header)
    {
        _header = header;
        _headBytes = 1 + header.TimeBytes + sizeof(uint);
        using var file = new DataFile(header.Path);
        long bytes = file.Length - header.Bytes;
        if (header.TimeBytes == 0)
        {
            Add(header.Bytes, 0, bytes / header.FrameBytes);
            Fault = bytes % header.FrameBytes == 0 ? null : Wording.CutShort(header.Path, FrameCount);
        }
        else if (HoldsOneFrame(file, 0) && HoldsOneFrame(file, 1) && HoldsOneFrame(file, (bytes / PacketBytes) - 1))
        {
            _isFrameByFrame = true;
            Add(header.Bytes, Ticks(file.ReadBytes(header.Bytes, _headBytes)), bytes / PacketBytes);
            Fault = bytes % PacketBytes == 0 ? null : Wording.CutShort(header.Path, FrameCount);
        }
        else
        {
            Walk(file);
        }
    }

    public long FrameCount { get; private set; }

    /// <summary>What was wrong with the file's end, if anything.</summary>
    public string? Fault { get; private set; }

    /// <summary>Times are counted from here, since a double cannot hold nanoseconds since 1970.</summary>
    public long FirstTicks => _packets.Count > 0 ? _packets[0].Ticks : 0;

    private int PacketBytes => _headBytes + _header.FrameBytes;

    public StampClock Clock(ICollection<string> warnings)
    {
        using var records = _isFrameByFrame ? new RecordFile(_header.Path, _header.Bytes, PacketBytes) : null;
        Stamp StampAt(long index) => records is null
            ? new(_packets[(int)index].Frame, Seconds(_packets[(int)index].Ticks))
            : new(index, Seconds(Ticks(Checked(records, index))));
        return new(FrameCount, records is null ? _packets.Count : FrameCount, StampAt, _header.SampleRateHz, warnings);
    }

    public IFrameReader OpenReader(int[] wanted)
    {
        int columns = _header.Channels.Length;
        if (_isFrameByFrame)
        {
            return new ColumnsReader(new FrameByFrameReader(this), StoredType.Int16, columns, wanted);
        }

        StreamPart Part(Packet packet) =>
            new(packet.Frames, () => new InterleavedReader(_header.Path, packet.Position, StoredType.Int16, columns, wanted));
        return new JoinedReader([.. _packets.Select(Part)]);
    }

    private double Seconds(long ticks) => unchecked(ticks - FirstTicks) / _header.TicksPerSecond;

    private long Ticks(ReadOnlySpan<byte> head) => _header.TimeBytes == sizeof(uint) ? head.At<uint>(1) : head.At<long>(1);

    private long Frames(ReadOnlySpan<byte> head) => head.At<uint>(1 + _header.TimeBytes);

    private bool HoldsOneFrame(DataFile file, long packet)
    {
        long position = _header.Bytes + (packet * PacketBytes);
        return packet >= 0 && position + PacketBytes <= file.Length
            && file.ReadBytes(position, _headBytes) is [Signature, ..] head && Frames(head) == 1;
    }

    private ReadOnlySpan<byte> Checked(RecordFile records, long index)
    {
        var packet = records[index];
        return packet[0] == Signature && Frames(packet) == 1 ? packet : throw Damaged(_header.Bytes + (index * PacketBytes));
    }

    private InputException Damaged(long position) =>
        new($"{_header.Path} has a damaged packet at byte {position}; copy it again.");

    private void Add(long position, long ticks, long frames)
    {
        if (_packets.Count == Timeline.MaxStretches)
        {
            throw new InputException(
                $"{_header.Path} has more than the limit of {Timeline.MaxStretches} packets; check that it is whole.");
        }

        if (frames > 0)
        {
            _packets.Add(new(position, ticks, FrameCount, frames));
            FrameCount += frames;
        }
    }

    private void Walk(DataFile file)
    {
        long position = _header.Bytes;
        while (position + _headBytes <= file.Length)
        {
            byte[] head = file.ReadBytes(position, _headBytes);
            if (head[0] != Signature)
            {
                throw Damaged(position);
            }

            position += _headBytes;
            long stated = Frames(head), held = (file.Length - position) / _header.FrameBytes;

            // The count is written when a packet ends, so a crash leaves it at 0.
            if (stated > held || (stated == 0 && held > 0 && !BeginsPacket(file, position, Ticks(head))))
            {
                Add(position, Ticks(head), held);
                Fault = Wording.CutShort(_header.Path, FrameCount);
                return;
            }

            Add(position, Ticks(head), stated);
            position += stated * _header.FrameBytes;
        }

        Fault = position == file.Length ? null : Wording.CutShort(_header.Path, FrameCount);
    }

    /// <summary>Tells the packet after an empty one from samples whose first byte happens to be the signature.</summary>
    private bool BeginsPacket(DataFile file, long position, long earlierTicks)
    {
        if (position + _headBytes > file.Length || file.ReadBytes(position, _headBytes) is not ([Signature, ..] and var head))
        {
            return false;
        }

        long end = position + _headBytes + (Frames(head) * _header.FrameBytes);
        return end == file.Length || (end < file.Length && Ticks(head) >= earlierTicks && file.Read<byte>(end) == Signature);
    }

    private sealed record Packet(long Position, long Ticks, long Frame, long Frames);

    private sealed class FrameByFrameReader(NsxPackets packets) : IFrameReader
    {
        private readonly RecordFile _records = new(packets._header.Path, packets._header.Bytes, packets.PacketBytes);

        public void Read(long firstFrame, int frameCount, Span<byte> destination)
        {
            for (int frame = 0; frame < frameCount; frame++)
            {
                packets.Checked(_records, firstFrame + frame)[packets._headBytes..].CopyTo(
                    destination[(frame * packets._header.FrameBytes)..]);
            }
        }

        public void Dispose() => _records.Dispose();
    }
}
