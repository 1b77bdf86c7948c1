using System.Buffers.Binary;
using System.Runtime.InteropServices;
using NeuroStream.Devices.Links;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Intan;

/// <summary>
/// RHX's waveform stream: blocks of a magic number and 128 frames, each a counter, the channels and the digital inputs. The stream does
/// not describe itself, so a block is believed only if all its counters stand where this layout puts them.
/// </summary>
internal sealed class RhxDecoder
{
    public const int FramesPerBlock = 128;

    private const int CounterBytes = sizeof(uint);
    private const int MaxBadBlocks = 8;

    private readonly int _channelCount;
    private readonly int _frameBytes;
    private readonly int _blockBytes;
    private readonly DigitalWord _lines;
    private readonly List<Marker> _edges = [];
    private readonly byte[] _buffer;
    private readonly short[] _samples;
    private int _held;
    private int _skippedBytes;
    private int _doubtfulBlocks;
    private long _nextCounter;
    private string? _restartCause;
    private bool _restartedUnexpectedly;
    private bool _hasDeliveredOnConnection;
    private Action? _onNewRun;

    public RhxDecoder(int channelCount, int firstLineNumber)
    {
        _channelCount = channelCount;
        _frameBytes = CounterBytes + ((channelCount + 1) * sizeof(ushort));
        _blockBytes = Magic.Length + (FramesPerBlock * _frameBytes);
        _lines = new([.. Enumerable.Range(firstLineNumber, 16).Select(line => $"DIGITAL-IN-{line:00}")]);
        _buffer = new byte[16 * _blockBytes];
        _samples = new short[FramesPerBlock * channelCount];
    }

    /// <summary>Where to receive into.</summary>
    public Span<byte> FreeSpace => _buffer.AsSpan(_held);

    /// <summary>The count of the frame that is due next, once the present run has sent a block on this connection.</summary>
    public long? CounterInRun => _hasDeliveredOnConnection && _restartCause is null ? _nextCounter : null;

    private static ReadOnlySpan<byte> Magic => [0x08, 0x7A, 0xF0, 0x2E];

    /// <param name="onNewRun">Called ahead of a block whose counter went back unannounced. It throws if the block cannot be trusted.</param>
    /// <param name="doubtfulBlocks">How many to pass over first, unless the run has yet to start.</param>
    public void BeginConnection(Action onNewRun, int doubtfulBlocks)
    {
        _doubtfulBlocks = doubtfulBlocks;
        _held = 0;
        _skippedBytes = 0;
        _hasDeliveredOnConnection = false;
        _onNewRun = onNewRun;
    }

    public void ExpectRestart(string cause)
    {
        _restartCause ??= cause;
        _doubtfulBlocks = 0;
    }

    /// <summary>True once after the counter went back unannounced, which means that the operator began a new run.</summary>
    public bool TakeUnexpectedRestart() => Interlocked.Exchange(ref _restartedUnexpectedly, false);

    /// <summary>Delivers every whole block, after more bytes were put in <see cref="FreeSpace"/>.</summary>
    public void Decode(int receivedBytes, DeviceTimeline timeline)
    {
        ReadOnlySpan<byte> rest = _buffer.AsSpan(0, _held + receivedBytes);
        while (rest.Length >= _blockBytes)
        {
            if (StartsWithBlock(rest))
            {
                Deliver(rest[Magic.Length.._blockBytes], timeline);
                rest = rest[_blockBytes..];
                _skippedBytes = 0;
                continue;
            }

            int next = rest[1..].IndexOf(Magic), skip = next >= 0 ? next + 1 : rest.Length - Magic.Length + 1;
            rest = rest[skip..];
            _skippedBytes += skip;
            timeline.Explain("RHX sent a malformed block");
            if (_skippedBytes > MaxBadBlocks * _blockBytes)
            {
                throw new IOException("RHX's data no longer has the agreed layout; leave its TCP outputs unchanged while connected");
            }
        }

        rest.CopyTo(_buffer);
        _held = rest.Length;
    }

    private bool StartsWithBlock(ReadOnlySpan<byte> bytes)
    {
        if (!bytes.StartsWith(Magic))
        {
            return false;
        }

        uint first = BinaryPrimitives.ReadUInt32LittleEndian(bytes[Magic.Length..]);
        for (int frame = 1; frame < FramesPerBlock; frame++)
        {
            if (BinaryPrimitives.ReadUInt32LittleEndian(bytes[(Magic.Length + (frame * _frameBytes))..]) != first + (uint)frame)
            {
                return false;
            }
        }

        // A block cut short in its last frame has all its counters, and ends with the start of the next block.
        Span<byte> successor = stackalloc byte[Magic.Length + CounterBytes];
        Magic.CopyTo(successor);
        BinaryPrimitives.WriteUInt32LittleEndian(successor[Magic.Length..], first + FramesPerBlock);
        return bytes[(_blockBytes - _frameBytes)..Math.Min(bytes.Length, _blockBytes + successor.Length - 1)].IndexOf(successor) < 0;
    }

    private void Deliver(ReadOnlySpan<byte> frames, DeviceTimeline timeline)
    {
        if (_doubtfulBlocks > 0)
        {
            _doubtfulBlocks--;
            return;
        }

        uint sent = BinaryPrimitives.ReadUInt32LittleEndian(frames);
        if (CounterInRun is { } due && sent < (uint)due)
        {
            _onNewRun?.Invoke();
        }

        // The 32-bit counter wraps after 40 hours at 30 kHz.
        long counter = _nextCounter + (int)(sent - (uint)_nextCounter);
        bool followsGap = counter != _nextCounter || _restartCause is not null;
        _restartedUnexpectedly |= counter < _nextCounter && _restartCause is null;
        if (_restartCause is not null)
        {
            timeline.Restart(_restartCause);
            _restartCause = null;
        }

        for (int frame = 0; frame < FramesPerBlock; frame++)
        {
            var words = MemoryMarshal.Cast<byte, ushort>(frames.Slice((frame * _frameBytes) + CounterBytes, _frameBytes - CounterBytes));
            OffsetBinary.ToSigned(words[.._channelCount], _samples.AsSpan(frame * _channelCount));
            _lines.FindEdges(words[_channelCount], counter + frame, followsGap && frame == 0, _edges);
        }

        timeline.MarkAll(_edges);
        timeline.Deliver(counter, MemoryMarshal.AsBytes(_samples.AsSpan()));
        _nextCounter = counter + FramesPerBlock;
        _hasDeliveredOnConnection = true;
    }
}
