using NeuroStream.Devices.Links;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Lsl;

/// <summary>A signal from a Lab Streaming Layer outlet.</summary>
internal sealed class LslDevice(DeviceAddress address, Action<string> log) : IDevice
{
    private readonly LslSearch _search = new(address, stream => !stream.Format.IsText && stream.RateHz >= StreamInfo.MinRateHz);
    private readonly ChannelList? _channels = address.Channels("channels");
    private readonly double? _stepUv = address.Number("uv-per-step", 1e-9, 1e9);
    private LslFrames? _frames;

    public static string[] Keys { get; } = [.. LslSearch.Keys, "channels", "uv-per-step", "wait"];

    /// <summary>The times that the outlet gave its samples, corrected for its clock. Null until it has connected.</summary>
    public SampleTimes? Clock => _frames?.Clock;

    public IDeviceLink Connect(CancellationToken cancellation)
    {
        var found = LslInlet.Describe(_search.Find(cancellation), cancellation);
        return new Link(this, found, new(found.Stream, _channels, _stepUv));
    }

    public void Dispose()
    {
    }

    private LslFrames Accept(LslStream stream, LslSignal signal)
    {
        _search.Keep(stream);
        return _frames ??= new(signal, log);
    }

    private sealed class Link(LslDevice device, FoundStream found, LslSignal signal) : IDeviceLink
    {
        private LslInlet? _inlet;
        private LslFrames? _frames;

        public StreamInfo Info => signal.Info;

        public void Start(CancellationToken cancellation)
        {
            _inlet = new(found, cancellation);
            _frames = device.Accept(found.Stream, signal);
        }

        public void Run(DeviceTimeline timeline, CancellationToken cancellation) =>
            _frames!.Follow(found.Stream.Uid, _inlet!, signal, timeline, cancellation);

        public void Dispose() => _inlet?.Dispose();
    }
}
