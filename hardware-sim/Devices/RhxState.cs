using System.Globalization;
using System.Text;

namespace NeuroStream.HardwareSim;

/// <summary>The part of RHX's settings that its TCP commands reach, with RHX's own replies. Lock it to use it.</summary>
internal sealed class RhxState
{
    private const int ChannelsPerPort = 128;
    private const string Unrecognized = "Unrecognized parameter";
    private const string Ports = "ABCDEFGH";
    private const string OutputSuffix = ".TCPDATAOUTPUTENABLED";

    private readonly OneClientPort _waveforms;
    private readonly double _rateHz;
    private readonly string[] _amplifiers;
    private readonly RhxModel _model;
    private readonly RhxStimulators _stimulators;
    private readonly HashSet<string> _outputs;
    private readonly HashSet<string> _enabled = [];
    private readonly Queue<string> _heldBack = [];

    public RhxState(int channelCount, double rateHz, OneClientPort waveforms, RhxModel? model = null)
    {
        _model = model ?? new();
        _rateHz = rateHz;
        _waveforms = waveforms;
        _amplifiers = [.. Enumerable.Range(0, channelCount).Select(channel => $"{Ports[channel / ChannelsPerPort]}-{channel % ChannelsPerPort:000}")];
        _stimulators = new(_model.Controller == RhxModel.Stimulating ? _amplifiers : []);
        string[] bands = ["", "LOW", "HIGH", "SPIKE"];
        _outputs =
        [
            .. _amplifiers.SelectMany(name => bands.Select(band => name + OutputSuffix + band)),
            .. Enumerable.Range(1, 8).Select(input => $"ANALOG-IN-{input}{OutputSuffix}"),
            .. Enumerable.Range(1, 16).Select(line => $"DIGITAL-IN-{line:00}{OutputSuffix}"),
        ];
    }

    public static int MaxChannels => Ports.Length * ChannelsPerPort;

    /// <summary>Told of each channel that stimulates.</summary>
    public Action<string> Pulses { get; init; } = _ => { };

    /// <summary>Stop, Run, Record or Trigger.</summary>
    public string RunMode { get; private set; } = "Stop";

    /// <summary>Counts the starts, at each of which the sample counter returns to 0.</summary>
    public int RunNumber { get; private set; }

    public int BlocksPerWrite { get; private set; } = 10;

    /// <summary>The count of the last frame acquired.</summary>
    public uint Timestamp { get; set; }

    /// <summary>In native order, whatever order they were enabled in. Other bands and analog inputs can be enabled, but are not sent.</summary>
    public int[] EnabledChannels =>
        [.. Enumerable.Range(0, _amplifiers.Length).Where(channel => _enabled.Contains(_amplifiers[channel] + OutputSuffix))];

    /// <summary>All that a client can change, as text.</summary>
    public string Settings => string.Join(' ', [RunMode, $"{BlocksPerWrite}", _waveforms.Status, .. _enabled.Order(StringComparer.Ordinal)]);

    public bool SendsDigitalInputs => _enabled.Any(name => name.StartsWith("DIGITAL", StringComparison.Ordinal));

    private bool HasSocketNames => _model.Version >= new Version(3, 5);

    /// <summary>What the operator's buttons do.</summary>
    public void Press(string runMode)
    {
        RunNumber += RunMode == "Stop" && runMode != "Stop" ? 1 : 0;
        Timestamp = RunMode == "Stop" ? 0 : Timestamp;
        RunMode = runMode;
    }

    /// <summary>Obeys what one socket read held. The replies run together, with no terminator.</summary>
    public string Obey(string commands)
    {
        var replies = new StringBuilder();
        int number = 0;
        int runBefore = RunNumber;
        foreach (string command in commands.ToUpperInvariant().Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries))
        {
            // RHX acquires inside the command that starts a run, so the rest of that read waits for the run to end.
            if (RunNumber != runBefore)
            {
                _heldBack.Enqueue(command);
                continue;
            }

            number++;
            replies.Append(command.Split(' ', StringSplitOptions.RemoveEmptyEntries) switch
            {
                ["GET", var name] when _model.Unreadable.Any(end => name.EndsWith(end, StringComparison.OrdinalIgnoreCase)) => Unrecognized,
                ["GET", var name] => Get(name) is { } reply ? $"Return: {reply}" : Unrecognized,
                ["SET", var name, var value] => Set(name, value),
                ["EXECUTE", var action] => Execute(action),
                ["EXECUTE", "MANUALSTIMTRIGGERPULSE", var key] => Stimulate(key),
                _ => $"Error - Command {number}: Unrecognized command",
            });
        }

        while (RunMode == "Stop" && _heldBack.TryDequeue(out string? command))
        {
            replies.Append(Obey(command));
        }

        return replies.ToString();
    }

    private string? Get(string name) => name switch
    {
        "TYPE" => $"Type {_model.Controller}",
        "VERSION" => $"Version {_model.Version}",
        "CURRENTTIMESTAMP" => (RunMode == "Stop" ? -1 : (int)Timestamp).ToString(CultureInfo.InvariantCulture),
        "RUNMODE" => $"RunMode {RunMode}",
        "SAMPLERATEHERTZ" => $"SampleRateHertz {(Math.Abs(_rateHz - (10_000 / 3.0)) < 0.01 ? 3333 : _rateHz).ToString(CultureInfo.InvariantCulture)}",
        "TCPNUMBERDATABLOCKSPERWRITE" => $"TCPNumberDataBlocksPerWrite {BlocksPerWrite}",
        [var port, '.', ..] when name[2..] == "NUMBERAMPLIFIERCHANNELS" && Ports.Contains(port) && (port < 'E' || _amplifiers.Length > 512) =>
            $"NumberAmplifierChannels {_amplifiers.Count(amplifier => amplifier[0] == port)}",
        _ when _outputs.Contains(name) => $"TCPDataOutputEnabled {_enabled.Contains(name)}",
        _ => _stimulators.Get(name) ?? GetPortSetting(name),
    };

    private string? GetPortSetting(string name) => (HasSocketNames, name) switch
    {
        (false, "TCPWAVEFORMDATAOUTPUTHOST") => "TCPWaveformDataOutputHost 127.0.0.1",
        (false, "TCPWAVEFORMDATAOUTPUTPORT") => $"TCPWaveformDataOutputPort {WaveformPort()}",
        (false, "TCPWAVEFORMDATAOUTPUTCONNECTIONSTATUS") => $"TCPWaveformDataOutputConnectionStatus {_waveforms.Status}",
        (false, "TCPSPIKEDATAOUTPUTCONNECTIONSTATUS") => "TCPSpikeDataOutputConnectionStatus Disconnected",
        (true, "TCPWAVEFORMDATASOCKET.HOST") => "TCPWaveformDataSocket.Host 127.0.0.1",
        (true, "TCPWAVEFORMDATASOCKET.PORT") => $"TCPWaveformDataSocket.Port {WaveformPort()}",
        (true, "TCPWAVEFORMDATASOCKET.STATUS") => $"TCPWaveformDataSocket.Status {_waveforms.Status}",
        (true, "TCPSPIKEDATASOCKET.STATUS") => "TCPSpikeDataSocket.Status Disconnected",
        _ => null,
    };

    /// <summary>The port is a free one, held from the moment that a client has been told of it.</summary>
    private int WaveformPort()
    {
        _waveforms.Listen(anyPort: true);
        return _waveforms.Port;
    }

    private string Set(string name, string value)
    {
        switch (name, value)
        {
            case ("RUNMODE", "RUN" or "RECORD") when RunMode != "Stop":
                return "Board must be stopped in order to start running";
            case ("RUNMODE", "STOP") when RunMode == "Stop":
                return "Board must be running in order to stop";
            case ("RUNMODE", "RUN" or "RECORD" or "STOP"):
                Press(value[..1] + value[1..].ToLowerInvariant());
                return "";
            case ("TCPNUMBERDATABLOCKSPERWRITE", _) when RunMode != "Stop":
                return "This cannot be set while the controller is running";
            case ("TCPNUMBERDATABLOCKSPERWRITE", _) when int.TryParse(value, out int blocks) && blocks is >= 1 and <= 100:
                BlocksPerWrite = blocks;
                return "";
            case (_, "TRUE" or "FALSE") when _outputs.Contains(name):
                _ = value == "TRUE" ? _enabled.Add(name) : _enabled.Remove(name);
                return "";
            case ("TCPWAVEFORMDATASOCKET.STATUS", "PENDING") when HasSocketNames:
                _waveforms.Listen(anyPort: true);
                return "";
            case ("TCPWAVEFORMDATASOCKET.STATUS", "DISCONNECTED") when HasSocketNames:
                _waveforms.Disconnect();
                return "";
            case (_, _) when _stimulators.TrySet(name, value):
                return "";
            default:
                return Get(name) is null ? Unrecognized : $"Invalid value for {name} command";
        }
    }

    /// <summary>There is no reply, even for a key that fires nothing.</summary>
    private string Stimulate(string key)
    {
        foreach (string channel in RunMode == "Stop" ? [] : _stimulators.FiredBy(key))
        {
            Pulses($"{key}: {channel} stimulates");
        }

        return "";
    }

    private string Execute(string action)
    {
        switch (action)
        {
            case "CLEARALLDATAOUTPUTS":
                _enabled.Clear();
                return "";
            case "CONNECTTCPWAVEFORMDATAOUTPUT" when !HasSocketNames:
                _waveforms.Listen(anyPort: true);
                return "";
            case "DISCONNECTTCPWAVEFORMDATAOUTPUT" when !HasSocketNames:
                _waveforms.Disconnect();
                return "";
            default:
                return "Unrecognized action";
        }
    }
}
