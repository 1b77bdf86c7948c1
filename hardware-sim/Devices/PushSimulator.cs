using System.Runtime.InteropServices;
using NeuroStream.Signals;

namespace NeuroStream.HardwareSim;

/// <summary>One call of the push RPC. A broken call throws <see cref="IOException"/>, and a refused one <see cref="InputException"/>.</summary>
internal interface IPushCall : IDisposable
{
    void Send(long firstSample, ReadOnlyMemory<byte> frames, IReadOnlyList<Marker> markers);

    /// <summary>Ends the call and waits for the answer.</summary>
    void Complete();
}

/// <summary>A rig's script that pushes its frames, and calls again when a call breaks.</summary>
internal sealed class PushSimulator : SimulatedDevice
{
    private const double PacketMs = 5;
    private const int RetryMs = 250;

    private readonly Func<StreamInfo, IPushCall> _beginCall;
    private readonly StreamInfo _sent;
    private IPushCall? _call;
    private long _runStart;
    private long _retryAt;
    private bool _hasMisbehaved;

    /// <param name="source">What to play.</param>
    /// <param name="options">How to play it.</param>
    /// <param name="beginCall">Makes a call that describes the given stream.</param>
    public PushSimulator(ISignalSource source, PlaybackOptions options, Func<StreamInfo, IPushCall> beginCall)
        : base(source, options, Math.Max(1, source.Info.FramesIn(PacketMs)))
    {
        _beginCall = beginCall;

        // The RPC has one scale for all channels and no offset; anything else goes as microvolts.
        bool isPlain = Info.OffsetsUv.All(offset => offset == 0) && Info.Scales.All(scale => scale == Info.Scales[0] && scale > 0);
        _sent = isPlain ? Info : StreamInfo.Uniform(Info.Name, Info.SampleRateHz, Info.ChannelCount, SampleFormat.FloatingPoint32);
    }

    public override string Address => "push://";

    public override void Dispose()
    {
        _call?.Dispose();
        _call = null;
    }

    protected override void WaitForStart(CancellationToken cancellation)
    {
        for (bool said = false; _call is null; said = true)
        {
            try
            {
                _call = _beginCall(_sent);
            }
            catch (IOException error)
            {
                if (!said)
                {
                    Log($"waiting: {error.Message}");
                }

                cancellation.WaitHandle.WaitOne(RetryMs);
                cancellation.ThrowIfCancellationRequested();
            }
        }
    }

    protected override void BeginFault(FaultKind kind)
    {
        _hasMisbehaved |= kind is FaultKind.Disconnect or FaultKind.Restart or FaultKind.Malformed;
        if (kind is FaultKind.Disconnect or FaultKind.Restart)
        {
            Dispose();
        }
    }

    protected override void EndFault(FaultKind kind, long nextSample) => _runStart = kind == FaultKind.Restart ? nextSample : _runStart;

    protected override void Send(Packet packet, FaultKind? fault)
    {
        if (fault is FaultKind.Loss or FaultKind.Disconnect or FaultKind.Restart || Environment.TickCount64 < _retryAt)
        {
            return;
        }

        try
        {
            _call ??= _beginCall(_sent);
            SendPieces(_call, packet, fault);
        }
        catch (Exception error) when (error is IOException || (error is InputException && _hasMisbehaved))
        {
            // A refusal that no fault provoked would only come again, so it ends the run.
            Log($"the call ended: {error.Message}");
            Dispose();
            _retryAt = Environment.TickCount64 + RetryMs;
        }
    }

    protected override void Finish() => _call?.Complete();

    private void SendPieces(IPushCall call, Packet packet, FaultKind? fault)
    {
        byte[] frames = _sent == Info ? packet.Stored : MemoryMarshal.AsBytes(packet.Microvolts.AsSpan()).ToArray();
        Marker[] markers = [.. packet.Markers.Select(marker => marker with { Sample = marker.Sample - _runStart }).Where(marker => marker.Sample >= 0)];
        foreach (var (start, count) in Pieces(packet, fault))
        {
            int length = (count * _sent.BytesPerFrame) - (fault == FaultKind.Malformed ? 1 : 0);
            call.Send(packet.FirstSample + start - _runStart, frames.AsMemory(start * _sent.BytesPerFrame, length), start == 0 ? markers : []);
        }
    }
}
