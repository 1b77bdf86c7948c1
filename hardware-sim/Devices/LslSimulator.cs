using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using System.Xml.Linq;
using System.Xml.XPath;
using NeuroStream.Signals;

namespace NeuroStream.HardwareSim;

/// <summary>
/// An amplifier's Lab Streaming Layer program, with one outlet for the signal in float32 microvolts and one for the trials. Its clock is
/// far from this computer's, as another computer's would be.
/// </summary>
internal sealed class LslSimulator : SimulatedDevice
{
    private const double ClockAheadS = 5000;

    private readonly ManualResetEventSlim _subscribed = new();
    private readonly Socket _service;
    private readonly Outlet _signal;
    private readonly Outlet _markers;
    private readonly double _trueRateHz;
    private readonly int _port;
    private volatile bool _isAway;
    private double _startS;

    public LslSimulator(ISignalSource source, PlaybackOptions options, int port)
        : base(source, options, Math.Max(1, source.Info.FramesIn(2)))
    {
        _service = LoopbackPorts.BindUdp(port);
        _port = ((IPEndPoint)_service.LocalEndPoint!).Port;
        _trueRateHz = Info.SampleRateHz * (1 + (options.DriftPpm / 1e6));
        _signal = new("Simulator", Info, _port, _subscribed.Set);
        _markers = new("Simulator-Markers", null, _port, () => { });
        new Thread(Answer) { IsBackground = true }.Start();
    }

    public override string Address => $"lsl://127.0.0.1:{_port}";

    private static double NowS => ClockAheadS + Stopwatch.GetElapsedTime(0).TotalSeconds;

    public override void Dispose()
    {
        _service.Dispose();
        _signal.Dispose();
        _markers.Dispose();
    }

    protected override void WaitForStart(CancellationToken cancellation)
    {
        _subscribed.Wait(cancellation);
        _startS = NowS;
    }

    protected override void Send(Packet packet, FaultKind? fault)
    {
        foreach (var trial in packet.Markers.Where(marker => marker.Kind == MarkerKind.Trial))
        {
            byte[] text = Encoding.UTF8.GetBytes($"trial {JsonSerializer.Serialize(trial.Attributes)}");
            _markers.Send([.. Stamp(trial.Sample), 4, .. BitConverter.GetBytes(text.Length), .. text]);
        }

        // As in a chunk of liblsl's, only the first sample has a stamp.
        int frameBytes = Info.ChannelCount * sizeof(float);
        byte[] chunk = new byte[sizeof(double) + (packet.FrameCount * (1 + frameBytes))];
        for (int frame = 0, at = sizeof(double); frame < packet.FrameCount; frame++, at += 1 + frameBytes)
        {
            chunk[at] = 1;
            Buffer.BlockCopy(packet.Microvolts, frame * frameBytes, chunk, at + 1, frameBytes);
        }

        Stamp(packet.FirstSample).CopyTo(chunk, 0);
        chunk[0] = fault == FaultKind.Malformed ? (byte)7 : chunk[0];
        int cut = fault == FaultKind.Split ? Random.Next(chunk.Length) : chunk.Length;
        if (fault != FaultKind.Loss)
        {
            _signal.Send(chunk.AsSpan(0, cut));
            _signal.Send(chunk.AsSpan(cut));
        }
    }

    protected override void BeginFault(FaultKind kind)
    {
        _isAway = kind is FaultKind.Disconnect or FaultKind.Restart;
        _signal.Cut(_isAway, isNew: kind == FaultKind.Restart);
        _markers.Cut(_isAway, isNew: kind == FaultKind.Restart);
    }

    protected override void EndFault(FaultKind kind, long nextSample)
    {
        _signal.Cut(false, isNew: false);
        _markers.Cut(false, isNew: false);
        _isAway = false;
    }

    private byte[] Stamp(long sample) => [2, .. BitConverter.GetBytes(_startS + (sample / _trueRateHz))];

    private void Answer()
    {
        for (byte[] buffer = new byte[1 << 16]; ;)
        {
            try
            {
                EndPoint sender = new IPEndPoint(IPAddress.Any, 0);
                int length = _service.ReceiveFrom(buffer, ref sender);
                double receivedS = NowS;
                string[] lines = _isAway ? [] : Encoding.UTF8.GetString(buffer, 0, length).Split("\r\n");
                if (lines is ["LSL:timedata", var probe, ..])
                {
                    _service.SendTo(Encoding.ASCII.GetBytes($" {probe} {receivedS:R} {NowS:R}"), sender);
                }
                else if (lines is ["LSL:shortinfo", var query, var back, ..] && back.Split(' ') is [var port, var id]
                    && ushort.TryParse(port, CultureInfo.InvariantCulture, out ushort number))
                {
                    var asker = new IPEndPoint(((IPEndPoint)sender).Address, number);
                    XElement[] descriptions = [_signal.Describe(isWhole: false), _markers.Describe(isWhole: false)];
                    foreach (var info in descriptions.Where(info => query == "" || info.XPathEvaluate($"boolean({query})") is true))
                    {
                        _service.SendTo(Encoding.UTF8.GetBytes($"{id}\r\n{info}"), asker);
                    }
                }
            }
            catch (Exception error) when (error is SocketException or XPathException)
            {
                // The query is no XPath, the asker has gone, or the port is closing.
            }
            catch (ObjectDisposedException)
            {
                return;
            }
        }
    }

    /// <summary>A signal's outlet, or with no stream that of the markers.</summary>
    private sealed class Outlet : IDisposable
    {
        private const int SendTimeoutMs = 5000;

        private readonly List<Socket> _inlets = [];
        private readonly string _name;
        private readonly StreamInfo? _stream;
        private readonly int _servicePort;
        private readonly Action _subscribed;
        private readonly ManyClientPort _port;
        private volatile string _uid = $"{Guid.NewGuid()}";

        public Outlet(string name, StreamInfo? stream, int servicePort, Action subscribed)
        {
            _name = name;
            _stream = stream;
            _servicePort = servicePort;
            _subscribed = subscribed;
            _port = new(0, Serve);
        }

        public XElement Describe(bool isWhole)
        {
            var channels = (isWhole ? _stream?.Channels : null)?.Select(channel =>
                new XElement("channel", new XElement("label", channel.Name), new XElement("unit", "microvolts")));
            (string Name, object Value)[] fields =
            [
                ("name", _name), ("type", _stream is null ? "Markers" : "Ephys"), ("channel_count", _stream?.ChannelCount ?? 1),
                ("channel_format", _stream is null ? "string" : "float32"), ("source_id", _name), ("nominal_srate", _stream?.SampleRateHz ?? 0),
                ("version", 1.1), ("created_at", 0), ("uid", _uid), ("session_id", "default"), ("hostname", "simulator"),
                ("v4data_port", _port.Port), ("v4service_port", _servicePort), ("v6data_port", 0), ("v6service_port", 0),
                ("desc", new XElement("channels", channels)),
            ];
            return new("info", fields.Select(field => new XElement(field.Name, field.Value)));
        }

        public void Send(ReadOnlySpan<byte> bytes)
        {
            lock (_inlets)
            {
                for (int i = _inlets.Count - 1; i >= 0; i--)
                {
                    try
                    {
                        _inlets[i].Send(bytes);
                    }
                    catch (Exception error) when (error is SocketException or ObjectDisposedException)
                    {
                        _inlets[i].Dispose();
                        _inlets.RemoveAt(i);
                    }
                }
            }
        }

        public void Cut(bool isCut, bool isNew)
        {
            _uid = isNew ? $"{Guid.NewGuid()}" : _uid;
            _port.Cut(isCut);
        }

        public void Dispose() => _port.Dispose();

        private void Serve(Socket client, StreamReader lines)
        {
            string? request = lines.ReadLine();
            if (request == "LSL:fullinfo")
            {
                client.Send(Encoding.UTF8.GetBytes($"{Describe(isWhole: true)}"));
                return;
            }

            while (lines.ReadLine() is { Length: > 0 })
            {
                // No header changes what is sent.
            }

            if (request != $"LSL:streamfeed/110 {_uid}")
            {
                client.Send("LSL/110 404 Not found"u8);
                return;
            }

            lock (_inlets)
            {
                client.SendTimeout = SendTimeoutMs;
                client.Send([.. Encoding.ASCII.GetBytes($"LSL/110 200 OK\r\nUID: {_uid}\r\nByte-Order: 1234\r\nData-Protocol-Version: 110\r\n\r\n"),
                    .. TestSample(4), .. TestSample(2)]);
                _inlets.Add(client);
            }

            _subscribed();
            lines.ReadToEnd();
        }

        private byte[] TestSample(int offset)
        {
            var values = _stream?.Channels.SelectMany((_, k) => BitConverter.GetBytes((float)(k % 2 == 0 ? k + offset : -k - offset)));
            return [2, .. BitConverter.GetBytes(123_456.789), .. values ?? [1, 2, (byte)'1', (byte)'0']];
        }
    }
}
