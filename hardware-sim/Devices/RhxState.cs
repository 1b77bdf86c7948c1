using System.Globalization;
using System.Text;

namespace NeuroStream.HardwareSim;

/// <summary>The part of RHX's settings that its TCP commands reach, with RHX's own replies. Lock it to use it.</summary>
internal sealed class RhxState
{
    private const int ChannelsPerPort = 128;
    private const string Ports = "ABCDEFGH";
    private const string OutputSuffix = ".TCPDATAOUTPUTENABLED";

    private readonly OneClientPort _waveforms;
    private readonly double _rateHz;
    private readonly string[] _amplifiers;
    private readonly HashSet<string> _signals;
    private readonly HashSet<string> _enabled = [];

    public RhxState(int channelCount, double rateHz, OneClientPort waveforms)
    {
        (_rateHz, _waveforms) = (rateHz, waveforms);
        _amplifiers = [.. Enumerable.Range(0, channelCount).Select(channel => $"{Ports[channel / ChannelsPerPort]}-{channel % ChannelsPerPort:000}")];
        _signals = [.. _amplifiers, .. Enumerable.Range(1, 16).Select(line => $"DIGITAL-IN-{line:00}")];
    }

    public static int MaxChannels => Ports.Length * ChannelsPerPort;

    /// <summary>Stop, Run, Record or Trigger.</summary>
    public string RunMode { get; private set; } = "Stop";

    /// <summary>Counts the starts, at each of which the sample counter returns to 0.</summary>
    public int RunNumber { get; private set; }

    public int BlocksPerWrite { get; private set; } = 10;

    /// <summary>In native order, whatever order they were enabled in.</summary>
    public int[] EnabledChannels => [.. Enumerable.Range(0, _amplifiers.Length).Where(channel => _enabled.Contains(_amplifiers[channel]))];

    public bool SendsDigitalInputs => _enabled.Any(name => name.StartsWith("DIGITAL", StringComparison.Ordinal));

    /// <summary>What the operator's buttons do.</summary>
    public void Press(string runMode)
    {
        RunNumber += RunMode == "Stop" && runMode != "Stop" ? 1 : 0;
        RunMode = runMode;
    }

    /// <summary>Obeys what one socket read held. The replies run together, with no terminator.</summary>
    public string Obey(string commands)
    {
        var replies = new StringBuilder();
        int number = 0;
        foreach (string command in commands.ToUpperInvariant().Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries))
        {
            number++;
            replies.Append(command.Split(' ', StringSplitOptions.RemoveEmptyEntries) switch
            {
                ["GET", var name] => Get(name) is { } reply ? $"Return: {reply}" : "Unrecognized parameter",
                ["SET", var name, var value] => Set(name, value),
                ["EXECUTE", var action] => Execute(action),
                _ => $"Error - Command {number}: Unrecognized command",
            });
        }

        return replies.ToString();
    }

    private string? Get(string name) => name switch
    {
        "TYPE" => "Type ControllerRecordUSB3",
        "VERSION" => "Version 3.4.0",
        "RUNMODE" => $"RunMode {RunMode}",
        "SAMPLERATEHERTZ" => $"SampleRateHertz {(Math.Abs(_rateHz - (10_000 / 3.0)) < 0.01 ? 3333 : _rateHz).ToString(CultureInfo.InvariantCulture)}",
        "TCPNUMBERDATABLOCKSPERWRITE" => $"TCPNumberDataBlocksPerWrite {BlocksPerWrite}",
        "TCPWAVEFORMDATAOUTPUTHOST" => "TCPWaveformDataOutputHost 127.0.0.1",
        "TCPWAVEFORMDATAOUTPUTPORT" => $"TCPWaveformDataOutputPort {WaveformPort()}",
        "TCPWAVEFORMDATAOUTPUTCONNECTIONSTATUS" => $"TCPWaveformDataOutputConnectionStatus {_waveforms.Status}",
        "TCPSPIKEDATAOUTPUTCONNECTIONSTATUS" => "TCPSpikeDataOutputConnectionStatus Disconnected",
        [var port, '.', ..] when name[2..] == "NUMBERAMPLIFIERCHANNELS" && Ports.Contains(port) && (port < 'E' || _amplifiers.Length > 512) =>
            $"NumberAmplifierChannels {_amplifiers.Count(amplifier => amplifier[0] == port)}",
        _ => SignalOf(name) is { } signal ? $"TCPDataOutputEnabled {_enabled.Contains(signal)}" : null,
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
            case (_, "TRUE" or "FALSE") when SignalOf(name) is { } signal:
                _ = value == "TRUE" ? _enabled.Add(signal) : _enabled.Remove(signal);
                return "";
            default:
                return Get(name) is null ? "Unrecognized parameter" : $"Invalid value for {name} command";
        }
    }

    private string Execute(string action)
    {
        switch (action)
        {
            case "CLEARALLDATAOUTPUTS":
                _enabled.Clear();
                return "";
            case "CONNECTTCPWAVEFORMDATAOUTPUT":
                _waveforms.Listen(anyPort: true);
                return "";
            case "DISCONNECTTCPWAVEFORMDATAOUTPUT":
                _waveforms.Disconnect();
                return "";
            default:
                return "Unrecognized action";
        }
    }

    private string? SignalOf(string name) =>
        name.EndsWith(OutputSuffix, StringComparison.Ordinal) && _signals.TryGetValue(name[..^OutputSuffix.Length], out string? signal) ? signal : null;
}
