using System.Globalization;
using System.Net;
using System.Net.Sockets;
using NeuroStream.Devices.Links;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Intan;

/// <summary>
/// Intan RHX over TCP. The command connection outlives each data link, because RHX stops listening when its client leaves and only
/// the operator can make it listen again. The only run that this adapter ever stops is a plain one that it started itself.
/// </summary>
internal sealed class RhxDevice(DeviceAddress address, Action<string> log) : IDevice
{
    private const double MicrovoltsPerStep = 0.195;
    private const int MaxChannelsPerPort = 128;
    private const string Ports = "ABCDEFGH";
    private const string WaveformStatus = "tcpwaveformdataoutputconnectionstatus";

    private readonly (string Host, int Port) _endpoint = address.Endpoint(5000);
    private readonly int[]? _chosen = address.Indices("channels", Ports.Length * MaxChannelsPerPort);
    private RhxCommands? _commands;
    private RhxDecoder? _decoder;
    private bool _mayStartRun;
    private bool _startedRun;
    private bool _ownsWaveformPort;

    private RhxCommands Commands => _commands!;

    public IDeviceLink Connect(CancellationToken cancellation)
    {
        if (_commands is not { IsUsable: true })
        {
            _commands?.Dispose();
            _commands = null;
            _commands = new RhxCommands(ConnectCommandPort(cancellation));
            (_mayStartRun, _startedRun) = (true, false);
        }

        return new Link(this, Describe(cancellation));
    }

    public void Dispose()
    {
        try
        {
            using var brief = new CancellationTokenSource(TimeSpan.FromSeconds(3));
            if (_startedRun && Commands.IsUsable && Commands.AskRunMode(brief.Token) == RhxRunMode.Run)
            {
                Commands.Do(["set runmode stop"], brief.Token);
            }
        }
        catch (Exception error) when (error is IOException or SocketException or OperationCanceledException)
        {
            log("RHX could not be told to stop, and may still be running.");
        }

        _commands?.Dispose();
    }

    private Socket ConnectCommandPort(CancellationToken cancellation)
    {
        try
        {
            return Sockets.Connect(new IPEndPoint(Sockets.Resolve(_endpoint.Host, cancellation), _endpoint.Port), cancellation);
        }
        catch (SocketException error)
        {
            _startedRun = false;
            throw new IOException($"RHX cannot be reached ({error.SocketErrorCode}); in RHX, choose Network > Remote TCP Control and press Connect", error);
        }
    }

    private StreamInfo Describe(CancellationToken cancellation)
    {
        string rate = Commands.Get("sampleratehertz", cancellation);
        if (!double.TryParse(rate, CultureInfo.InvariantCulture, out double rateHz))
        {
            throw new IOException($"RHX gave '{rate}' as its sample rate");
        }

        var names = new List<string>();
        foreach (char port in Ports)
        {
            // Smaller controllers lack the later ports.
            string reply = Commands.TryGet($"{port}.numberamplifierchannels", cancellation) ?? "0";
            names.AddRange(int.TryParse(reply, NumberStyles.None, null, out int count) && count <= MaxChannelsPerPort
                ? Enumerable.Range(0, count).Select(channel => $"{port}-{channel:000}")
                : throw new IOException($"RHX gave '{reply}' as the channel count of port {port}"));
        }

        if (names.Count <= (_chosen?[^1] ?? 0))
        {
            throw new InputException($"RHX has {names.Count} amplifier channels; plug in the headstage and rescan its ports, or change channels=");
        }

        var channels = (_chosen?.Select(index => names[index]) ?? names).Select(name => new ChannelInfo(name, MicrovoltsPerStep));
        return new("amplifier", rateHz == 3333 ? 10_000 / 3.0 : rateHz, [.. channels], SampleFormat.Integer16);
    }

    private Socket OpenWaveforms(StreamInfo info, CancellationToken cancellation)
    {
        ClaimWaveformPort(cancellation);
        int firstLine = Commands.Get("type", cancellation) == "ControllerRecordUSB2" ? 0 : 1;

        // Any one digital input brings the word that holds them all.
        var outputs = info.Channels.Select(channel => channel.Name).Append($"DIGITAL-IN-{firstLine:00}");
        Commands.Do(outputs.Select(name => $"set {name}.tcpdataoutputenabled true").Prepend("execute clearalldataoutputs"), cancellation);
        if (Commands.RunMode == RhxRunMode.Stop)
        {
            Commands.Do(["set tcpnumberdatablocksperwrite 1"], cancellation);
        }
        else if (_decoder is null && Commands.TryGet("tcpnumberdatablocksperwrite", cancellation) is { } blocks and not "1")
        {
            log($"RHX is already running and is left so. It sends {blocks} blocks of 128 frames at a time; for the least delay, connect while it is stopped.");
        }

        _decoder ??= new RhxDecoder(info.ChannelCount, firstLine);
        return ConnectWaveformPort(cancellation);
    }

    private void ClaimWaveformPort(CancellationToken cancellation)
    {
        bool waveformsTaken = Commands.Get(WaveformStatus, cancellation) == "Connected";
        if ((waveformsTaken && !_ownsWaveformPort) || Commands.TryGet("tcpspikedataoutputconnectionstatus", cancellation) == "Connected")
        {
            throw new InputException("another program is reading RHX's data outputs, and would lose its channels; disconnect it first");
        }

        if (waveformsTaken)
        {
            Commands.Do(["execute disconnecttcpwaveformdataoutput"], cancellation);
        }

        bool listensLocally = IPAddress.TryParse(Commands.TryGet("tcpwaveformdataoutputhost", cancellation), out var host) && IPAddress.IsLoopback(host);
        if (listensLocally && !IPAddress.IsLoopback(Commands.Host))
        {
            throw new InputException($"RHX offers waveforms only to its own computer; set its Waveform Output host to {Commands.Host}");
        }
    }

    private Socket ConnectWaveformPort(CancellationToken cancellation)
    {
        Commands.Do(["execute connecttcpwaveformdataoutput"], cancellation);

        // RHX opens the port, and later accepts, on another thread than the one that answers.
        AwaitWaveformStatus("Pending", cancellation);
        string reply = Commands.Get("tcpwaveformdataoutputport", cancellation);
        int port = ushort.TryParse(reply, out ushort number) ? number : throw new IOException($"RHX gave '{reply}' as its waveform port");
        var socket = Sockets.Connect(new IPEndPoint(Commands.Host, port), cancellation);
        _ownsWaveformPort = true;
        return socket;
    }

    private void AwaitWaveformStatus(string status, CancellationToken cancellation)
    {
        for (int attempt = 0; Commands.Get(WaveformStatus, cancellation) != status; attempt++)
        {
            BackOff.Sleep(attempt < 250 ? TimeSpan.FromMilliseconds(20) : throw new IOException($"RHX's waveform port never became {status}"), cancellation);
        }
    }

    /// <summary>Once for each command connection: an operator who stops RHX later, to record or to measure impedance, is not overruled.</summary>
    private void StartRunOnce(CancellationToken cancellation)
    {
        AwaitWaveformStatus("Connected", cancellation);
        if (_mayStartRun && Commands.RunMode == RhxRunMode.Stop)
        {
            Commands.StartRunning();
            _startedRun = true;
            _decoder!.ExpectRestart("RHX was started again");
        }

        _mayStartRun = false;
    }

    /// <summary>Finds out why nothing arrives, and returns true if RHX is merely stopped.</summary>
    private bool IsStopped(StreamInfo info, bool alreadyKnown, CancellationToken cancellation)
    {
        if (Commands.AskRunMode(cancellation) != RhxRunMode.Stop)
        {
            return false;
        }

        if (!alreadyKnown)
        {
            log("RHX is stopped; press Run or Record there to go on.");
            _startedRun = false;
            _decoder!.ExpectRestart("RHX was stopped");
        }

        return StreamShape.Difference(info, Describe(cancellation)) is null ? true : throw new IOException("RHX's channels changed");
    }

    private void Receive(Socket socket, StreamInfo info, DeviceTimeline timeline, CancellationToken cancellation)
    {
        var decoder = _decoder!;
        decoder.BeginConnection();
        bool stopped = false;
        for (int silentSeconds = 0; silentSeconds < 3;)
        {
            if (Sockets.WaitToRead(socket, TimeSpan.FromSeconds(1), cancellation))
            {
                int received = socket.Receive(decoder.FreeSpace);
                decoder.Decode(received > 0 ? received : throw new IOException("RHX closed the waveform connection"), timeline);
                _startedRun &= !decoder.TakeUnexpectedRestart();
                (silentSeconds, stopped) = (0, false);
            }
            else
            {
                stopped = IsStopped(info, stopped, cancellation);
                silentSeconds = stopped ? 0 : silentSeconds + 1;
            }
        }

        throw new IOException("RHX is running but sends nothing");
    }

    private sealed class Link(RhxDevice device, StreamInfo info) : IDeviceLink
    {
        private Socket? _waveforms;

        public StreamInfo Info => info;

        public void Start(CancellationToken cancellation)
        {
            _waveforms = device.OpenWaveforms(info, cancellation);
            device.StartRunOnce(cancellation);
        }

        public void Run(DeviceTimeline timeline, CancellationToken cancellation) => device.Receive(_waveforms!, info, timeline, cancellation);

        public void Dispose() => _waveforms?.Dispose();
    }
}
