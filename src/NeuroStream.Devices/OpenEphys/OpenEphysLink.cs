using System.Runtime.InteropServices;
using NeuroStream.Devices.Links;
using NeuroStream.Signals;

namespace NeuroStream.Devices.OpenEphys;

/// <summary>Gathers the plugin's one-channel messages into frames. A block that lacks a wanted channel is dropped whole, and becomes a gap.</summary>
internal sealed class OpenEphysLink : IDeviceLink
{
    private const int MaxBlockBytes = 32 << 20;
    private const int Unwanted = -1;

    private readonly ZmqSubscription _subscription;
    private readonly string _stream;
    private readonly Dictionary<int, int> _columns;
    private readonly bool[] _filled;
    private ZmqMessage[] _heard;
    private ZmqMessage? _previous;
    private float[] _frames = [];
    private long _blockSample = -1;
    private int _blockFrames;
    private int _missing;
    private bool _blockMayLackMessages = true;
    private bool _lostSinceDelivery;
    private long _nextSample = -1;

    /// <param name="subscription">Owned by the link.</param>
    /// <param name="info">The stream of the wanted channels.</param>
    /// <param name="block">A message of each channel that the plugin sends.</param>
    /// <param name="wanted">Those of them to deliver, in order.</param>
    /// <param name="heard">Messages that came while the channels were learnt.</param>
    public OpenEphysLink(ZmqSubscription subscription, StreamInfo info, List<ZmqMessage> block, List<ZmqMessage> wanted, ZmqMessage[] heard)
    {
        (_subscription, Info, _heard, _stream) = (subscription, info, heard, block[0].Stream);
        _columns = block.ToDictionary(part => part.Channel, wanted.IndexOf);
        _filled = new bool[wanted.Count];
    }

    public StreamInfo Info { get; }

    public void Run(DeviceTimeline timeline, CancellationToken cancellation)
    {
        foreach (var message in _heard)
        {
            Take(message, timeline);
        }

        for (_heard = []; ; cancellation.ThrowIfCancellationRequested())
        {
            if (!_subscription.TryReceive(out var message))
            {
                continue;
            }

            if (message is null)
            {
                timeline.Explain("Open Ephys sent a malformed message");
            }
            else
            {
                Take(message, timeline);
            }
        }
    }

    public void Dispose() => _subscription.Dispose();

    private void Take(ZmqMessage message, DeviceTimeline timeline)
    {
        bool afterLoss = !message.Follows(_previous);
        if (afterLoss && (message.Number == 1 || (int)(message.Number - (_previous?.Number ?? message.Number - 1)) <= 0))
        {
            timeline.Restart("acquisition was started again in Open Ephys");
            (_blockSample, _missing) = (-1, 0);
        }
        else if (afterLoss)
        {
            timeline.Explain("messages from Open Ephys were lost");
            _lostSinceDelivery = true;
        }

        _blockMayLackMessages |= afterLoss;
        _previous = message;
        if (message.IsTtl)
        {
            // The GUI shows its lines from 1.
            timeline.Mark(new(message.Sample, message.Payload[1] != 0 ? MarkerKind.TtlRise : MarkerKind.TtlFall, $"TTL{message.Payload[0] + 1}"));
        }
        else if (message.IsSamples)
        {
            TakeSamples(message, afterLoss, timeline);
        }
    }

    private void TakeSamples(ZmqMessage message, bool afterLoss, DeviceTimeline timeline)
    {
        bool startsBlock = message.Sample != _blockSample;
        if (message.SampleRateHz != Info.SampleRateHz || message.Stream != _stream || !_columns.TryGetValue(message.Channel, out int column)
            || (startsBlock && _missing > 0 && !_blockMayLackMessages))
        {
            throw new IOException("Open Ephys changed its stream, rate or channels");
        }

        if (startsBlock)
        {
            BeginBlock(message, afterLoss);
        }

        if (message.FrameCount != _blockFrames)
        {
            _blockMayLackMessages = true;
            timeline.Explain("Open Ephys sent a malformed message");
        }
        else if (column != Unwanted && !_filled[column])
        {
            Fill(column, MemoryMarshal.Cast<byte, float>(message.Payload));
            if (--_missing == 0)
            {
                Deliver(timeline);
            }
        }
    }

    private void Deliver(DeviceTimeline timeline)
    {
        if (_lostSinceDelivery && _blockSample == _nextSample)
        {
            timeline.Mark(new(_blockSample, MarkerKind.Note, "a message from Open Ephys was lost, which may have been a TTL edge"));
        }

        timeline.Deliver(_blockSample, MemoryMarshal.AsBytes(_frames.AsSpan(0, _blockFrames * _filled.Length)));
        (_lostSinceDelivery, _nextSample) = (false, _blockSample + _blockFrames);
    }

    private void BeginBlock(ZmqMessage first, bool afterLoss)
    {
        if ((long)first.FrameCount * Info.BytesPerFrame > MaxBlockBytes)
        {
            throw new IOException($"a block of {first.FrameCount} frames is over the limit of {MaxBlockBytes >> 20} MiB; shorten the GUI's buffer");
        }

        (_blockSample, _blockFrames, _missing, _blockMayLackMessages) = (first.Sample, first.FrameCount, _filled.Length, afterLoss);
        Array.Clear(_filled);
        if (_frames.Length < _blockFrames * _filled.Length)
        {
            _frames = new float[_blockFrames * _filled.Length];
        }
    }

    private void Fill(int column, ReadOnlySpan<float> samples)
    {
        _filled[column] = true;
        for (int frame = 0; frame < samples.Length; frame++)
        {
            _frames[(frame * _filled.Length) + column] = samples[frame];
        }
    }
}
