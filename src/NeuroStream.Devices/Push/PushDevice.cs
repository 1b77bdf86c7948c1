using System.Diagnostics;
using System.Runtime.InteropServices;
using NeuroStream.Devices.Links;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Push;

/// <summary>
/// A rig whose own script sends the frames. The stream's shape is the first sender's, unless the address states it,
/// which lets the service be ready before the rig is. Any thread may call it.
/// </summary>
internal sealed class PushDevice : IDevice, IDeviceLink
{
    public static readonly string[] Keys = ["channels", "rate", "format", "uv-per-step"];

    private const string Name = "push";

    private readonly Lock _gate = new();
    private readonly TaskCompletionSource<DeviceTimeline> _timeline = new();
    private readonly TaskCompletionSource<StreamInfo> _info = new();
    private readonly Action<string> _log;
    private Sender? _current;
    private volatile bool _isClosed;

    public PushDevice(DeviceAddress address, Action<string> log)
    {
        _log = log;
        if (address.Target.TrimEnd('/') != "")
        {
            throw address.Refusal("frames are pushed to the service's own gRPC port, so the address has no host; write push:// alone.");
        }

        if (Keys.All(key => address.Text(key) is null))
        {
            return;
        }

        bool isInteger = address.Choice("format", "float32", "int16") == "int16";
        _info.SetResult(StreamInfo.Uniform(
            Name,
            address.Number("rate", StreamInfo.MinRateHz, StreamInfo.MaxRateHz) ?? 24414.0625,
            address.WholeNumber("channels", 1, StreamInfo.MaxChannels) ?? 16,
            isInteger ? SampleFormat.Integer16 : SampleFormat.FloatingPoint32,
            address.Number("uv-per-step", 1e-12, 1e12) ?? (isInteger ? throw address.Refusal("int16 samples have no unit; give uv-per-step=.") : 1)));
    }

    public StreamInfo Info => _info.Task.GetAwaiter().GetResult();

    /// <summary>A sender that has been silent this long may be replaced, since its connection may be dead without anyone knowing.</summary>
    public TimeSpan TakeOverAfter { get; init; } = TimeSpan.FromSeconds(2);

    /// <summary>Admits a sender until it is disposed.</summary>
    /// <exception cref="InputException">Its stream is not this session's, or another sender is at work.</exception>
    public Sender Admit(StreamInfo offered)
    {
        _info.TrySetResult(StreamInfo.Uniform(Name, offered.SampleRateHz, offered.ChannelCount, offered.Format, offered.Channels[0].MicrovoltsPerStep));
        bool fits = Info.Format == SampleFormat.FloatingPoint32 || (offered.Format == Info.Format && offered.Scales[0] == Info.Scales[0]);
        string? difference = StreamShape.SizeDifference(Info, offered)
            ?? (fits ? null : $"other samples than this session's int16 at {Info.Scales[0]} µV a step");
        if (difference is not null)
        {
            string format = offered.Format.TypeName();
            throw new InputException($"The sender has {difference}; to take it, serve "
                + $"push://?channels={offered.ChannelCount}&rate={offered.SampleRateHz}&format={format}&uv-per-step={offered.Channels[0].MicrovoltsPerStep}.");
        }

        var timeline = _timeline.Task.GetAwaiter().GetResult();
        lock (_gate)
        {
            if (_current is not null && Stopwatch.GetElapsedTime(_current.LastHeard) < TakeOverAfter)
            {
                throw new InputException("Another sender is pushing frames; stop it first.");
            }

            timeline.Explain("the sender connected again");
            return _current = new Sender(this, offered, timeline);
        }
    }

    IDeviceLink IDevice.Connect(CancellationToken cancellation)
    {
        if (!_info.Task.IsCompleted)
        {
            _log("waiting: no script has pushed frames to the gRPC port yet.");
        }

        _info.Task.Wait(cancellation);
        return this;
    }

    void IDeviceLink.Run(DeviceTimeline timeline, CancellationToken cancellation)
    {
        timeline.TrustsCounter = true;
        _timeline.TrySetResult(timeline);
        BackOff.Sleep(Timeout.InfiniteTimeSpan, cancellation);
    }

    public void Dispose()
    {
        _isClosed = true;
        _timeline.TrySetCanceled();
    }

    /// <summary>One call of the rig's script.</summary>
    internal sealed class Sender(PushDevice device, StreamInfo offered, DeviceTimeline timeline) : IDisposable
    {
        /// <summary>Decades of samples, and far from overflow.</summary>
        private const long MaxSample = 1L << 48;

        private float[] _converted = [];
        private long _nextSample;

        public long LastHeard { get; private set; } = Stopwatch.GetTimestamp();

        /// <summary>Whether to <see cref="Write"/> now. A sender can wait, unlike a device, and one that waits is not silent.</summary>
        public bool IsReadyFor(int bytes)
        {
            LastHeard = Stopwatch.GetTimestamp();
            return device._isClosed || timeline.HasRoomFor(bytes / offered.BytesPerFrame);
        }

        /// <summary>Takes frames and markers, numbered by the sender.</summary>
        /// <exception cref="InputException">They are malformed, or this sender was replaced. Nothing of them was taken.</exception>
        /// <exception cref="OperationCanceledException">The service is ending, which is no fault of the sender's.</exception>
        public void Write(long firstSample, ReadOnlySpan<byte> frames, IReadOnlyList<Marker> markers)
        {
            if (frames.IsEmpty || frames.Length % offered.BytesPerFrame != 0)
            {
                throw new InputException(
                    $"{frames.Length} bytes of samples is no whole number of {offered.BytesPerFrame}-byte frames; send one or more whole frames.");
            }

            if (firstSample < _nextSample || firstSample > MaxSample || markers.Any(marker => marker.Sample is < 0 or > MaxSample))
            {
                throw new InputException(
                    $"Frames from sample {firstSample} came where {_nextSample} or later was due, or a sample number is outside 0 to 2^48; "
                    + "number frames in rising order, and make a new call to begin again.");
            }

            var stored = Convert(frames);
            lock (device._gate)
            {
                if (device._isClosed)
                {
                    throw new OperationCanceledException("The source has closed.");
                }

                if (device._current != this)
                {
                    throw new InputException("Another sender took over; make a new call.");
                }

                foreach (var marker in markers)
                {
                    timeline.Mark(marker);
                }

                timeline.Explain("the sender skipped these samples");
                timeline.Deliver(firstSample, stored);
                LastHeard = Stopwatch.GetTimestamp();
            }

            _nextSample = firstSample + (frames.Length / offered.BytesPerFrame);
        }

        public void Dispose()
        {
            lock (device._gate)
            {
                device._current = device._current == this ? null : device._current;
            }
        }

        /// <summary>A float session takes any sample type and scale; samples that are already in its form pass bit for bit.</summary>
        private ReadOnlySpan<byte> Convert(ReadOnlySpan<byte> frames)
        {
            if (offered.Format == device.Info.Format && offered.Scales[0] == device.Info.Scales[0])
            {
                return frames;
            }

            double factor = offered.Channels[0].MicrovoltsPerStep / device.Info.Channels[0].MicrovoltsPerStep;
            var integers = MemoryMarshal.Cast<byte, short>(frames);
            var floats = MemoryMarshal.Cast<byte, float>(frames);
            bool isInteger = offered.Format == SampleFormat.Integer16;
            int count = isInteger ? integers.Length : floats.Length;
            _converted = _converted.Length < count ? new float[count] : _converted;
            for (int i = 0; i < count; i++)
            {
                _converted[i] = (float)((isInteger ? integers[i] : floats[i]) * factor);
            }

            return MemoryMarshal.AsBytes(_converted.AsSpan(0, count));
        }
    }
}
