using System.Runtime.InteropServices;
using NeuroStream.Devices.Links;
using NeuroStream.Signals;

namespace NeuroStream.Devices.OpenEphys;

/// <summary>Gathers the plugin's one-channel messages into frames. A block that lacks a wanted channel is dropped whole, and becomes a gap.</summary>
internal sealed class OpenEphysLink : IDeviceLink
{
    private const int MaxBlockBytes = 32 << 20;
    private const int MaxHeldEdges = 10_000;
    private const int Unwanted = -1;

    private readonly ZmqSubscription _subscription;
    private readonly string _stream;
    private readonly Dictionary<int, (int Column, string? Name)> _channels;
    private readonly TtlLines _lines;
    private readonly Action<string> _log;
    private readonly List<ZmqMessage> _edges = [];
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
    /// <param name="lines">Names the edges, alike on every link.</param>
    /// <param name="log">Told of the warning.</param>
    public OpenEphysLink(
        ZmqSubscription subscription, StreamInfo info, List<ZmqMessage> block, List<ZmqMessage> wanted, ZmqMessage[] heard,
        TtlLines lines, Action<string> log)
    {
        _subscription = subscription;
        Info = info;
        _heard = heard;
        _stream = block[0].Stream;
        _lines = lines;
        _log = log;
        _channels = block.ToDictionary(part => part.Channel, part => (wanted.IndexOf(part), part.ChannelName));
        _filled = new bool[wanted.Count];
    }

    public StreamInfo Info { get; }

    /// <summary>A doubt about the channels, to be kept with the first frame.</summary>
    public string? Warning { get; init; }

    public void Run(DeviceTimeline timeline, CancellationToken cancellation)
    {
        if (Warning is not null)
        {
            timeline.Warn(Warning, _log);
        }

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
            _blockSample = -1;
            _missing = 0;
            _edges.Clear();
        }
        else if (afterLoss)
        {
            timeline.Explain("messages from Open Ephys were lost");
            _lostSinceDelivery = true;
        }

        _blockMayLackMessages |= afterLoss;
        _previous = message;

        // Another stream's edges are on another clock.
        if (message.IsTtl && (message.Stream == _stream || message.Stream == ""))
        {
            _edges.Add(message);
        }

        // A block's edges come ahead of its samples.
        if (_edges.Count > 0 && (message.IsSamples || _edges.Count == MaxHeldEdges))
        {
            _lines.Mark(_edges, timeline);
            _edges.Clear();
        }

        if (message.IsSamples)
        {
            TakeSamples(message, afterLoss, timeline);
        }
    }

    private void TakeSamples(ZmqMessage message, bool afterLoss, DeviceTimeline timeline)
    {
        bool startsBlock = message.Sample != _blockSample;
        if (message.SampleRateHz != Info.SampleRateHz || message.Stream != _stream || !_channels.TryGetValue(message.Channel, out var known)
            || message.ChannelName != known.Name || (startsBlock && _missing > 0 && !_blockMayLackMessages))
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
        else if (known.Column != Unwanted && !_filled[known.Column])
        {
            Fill(known.Column, MemoryMarshal.Cast<byte, float>(message.Payload));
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
        _lostSinceDelivery = false;
        _nextSample = _blockSample + _blockFrames;
    }

    private void BeginBlock(ZmqMessage first, bool afterLoss)
    {
        if ((long)first.FrameCount * Info.BytesPerFrame > MaxBlockBytes)
        {
            throw new IOException($"a block of {first.FrameCount} frames is over the limit of {MaxBlockBytes >> 20} MiB; shorten the GUI's buffer");
        }

        _blockSample = first.Sample;
        _blockFrames = first.FrameCount;
        _missing = _filled.Length;
        _blockMayLackMessages = afterLoss;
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
