using System.Net.Sockets;
using System.Text;
using NeuroStream.Signals;

namespace NeuroStream.HardwareSim;

/// <summary>Intan RHX's command and waveform ports, with an operator who opens the command port again whenever a client leaves.</summary>
internal sealed class RhxSimulator : SimulatedDevice
{
    public const double MicrovoltsPerStep = 0.195;

    private const int BlockFrames = 128;
    private const double TopRateHz = 30_000;
    private const uint Magic = 0x2EF07A08;

    private readonly OneClientPort _commands;
    private readonly OneClientPort _waveforms = new(0, sendTimeoutMs: 0);
    private readonly RhxModel _model;
    private readonly RhxSender _sender;
    private readonly RhxState _state;
    private readonly List<string> _heard = [];
    private readonly MemoryStream _unsent = new();
    private readonly Thread _commandThread;
    private readonly long _firstCount;
    private volatile bool _closed;
    private volatile bool _unreachable;
    private int _unsentBlocks;
    private int _unsentSamples;
    private int _runNumber;
    private long _runStart;
    private int _lines;
    private string _settings = "";
    private string _modeBeforeRestart = "Run";

    public RhxSimulator(ISignalSource source, PlaybackOptions options, int port, RhxModel? model = null)
        : base(source, options, BlockFrames)
    {
        if (Info.ChannelCount > RhxState.MaxChannels)
        {
            throw new InputException($"{Info.Name}: RHX has at most {RhxState.MaxChannels} channels, not {Info.ChannelCount}; simulate another device.");
        }

        _firstCount = options.FirstCount;
        _model = model ?? new();
        _state = new(Info.ChannelCount, Info.SampleRateHz, _waveforms, _model) { Pulses = options.Pulses };
        _commands = new(port);
        _commands.Listen();
        _sender = new(_waveforms);
        _commandThread = new Thread(ServeCommands) { IsBackground = true, Name = "rhx-commands" };
        _commandThread.Start();
    }

    public override string Address => $"intan-rhx://127.0.0.1:{_commands.Port}{_settings}";

    public override string? OutputAddress => _model.Controller == RhxModel.Stimulating ? "intan-rhx://?key=F1" : null;

    public string RunMode
    {
        get
        {
            lock (_state)
            {
                return _state.RunMode;
            }
        }
    }

    /// <summary>The latest commands, as they were read.</summary>
    public string[] Heard
    {
        get
        {
            lock (_state)
            {
                return [.. _heard];
            }
        }
    }

    public string Settings
    {
        get
        {
            lock (_state)
            {
                return _state.Settings;
            }
        }
    }

    /// <summary>A stimulation controller on which the keys F1 to F8 fire the first eight channels.</summary>
    public static RhxSimulator WithStimulators(ISignalSource source, PlaybackOptions options, int port)
    {
        var rhx = new RhxSimulator(source, options, port, new() { Controller = RhxModel.Stimulating }) { _settings = "?start=arm-stimulators" };
        for (int key = 1; key <= 8; key++)
        {
            rhx.Operate($"set a-00{key - 1}.stimenabled true;set a-00{key - 1}.source keypressf{key}");
        }

        return rhx;
    }

    /// <summary>Does in RHX's window what these commands would do.</summary>
    public void Operate(string commands)
    {
        lock (_state)
        {
            _state.Obey(commands);
        }
    }

    /// <summary>Presses Stop, Run, Record or Trigger in RHX's window.</summary>
    public void Press(string runMode)
    {
        lock (_state)
        {
            _state.Press(runMode);
        }
    }

    public override void Dispose()
    {
        _closed = true;
        _commandThread.Join();
        _commands.Dispose();
        _sender.Dispose();
        _waveforms.Dispose();
        _unsent.Dispose();
    }

    protected override void WaitForStart(CancellationToken cancellation)
    {
        while (RunMode == "Stop")
        {
            cancellation.WaitHandle.WaitOne(2);
            cancellation.ThrowIfCancellationRequested();
        }
    }

    protected override void BeginFault(FaultKind kind)
    {
        _unreachable = kind == FaultKind.Disconnect;
        if (kind == FaultKind.Restart)
        {
            _modeBeforeRestart = RunMode;
            Press("Stop");
        }
    }

    protected override void EndFault(FaultKind kind, long nextSample)
    {
        _unreachable = false;
        if (kind == FaultKind.Restart)
        {
            Press(_modeBeforeRestart);
        }
    }

    protected override void Send(Packet packet, FaultKind? fault)
    {
        byte[] block;
        int blocksPerWrite;
        lock (_state)
        {
            StopIfOverrun();
            if (_runNumber != _state.RunNumber || _state.RunMode == "Stop")
            {
                _sender.Discard();
                ForgetUnsent();
            }

            if (_runNumber != _state.RunNumber)
            {
                _runStart = packet.FirstSample - (_runNumber == 0 ? _firstCount : 0);
                _runNumber = _state.RunNumber;
            }

            int[] channels = _state.EnabledChannels;
            block = Encode(packet, channels, _state.SendsDigitalInputs);
            _state.Timestamp = (uint)(packet.FirstSample + packet.FrameCount - 1 - _runStart);
            blocksPerWrite = _state.BlocksPerWrite;

            // RHX deals in whole blocks only.
            if (_state.RunMode == "Stop" || packet.FrameCount < BlockFrames || fault is FaultKind.Loss or FaultKind.Disconnect || _waveforms.Client is null)
            {
                return;
            }

            _unsentSamples += channels.Length * BlockFrames;
        }

        _unsent.Write(fault == FaultKind.Malformed ? Damage(block) : block);
        if (++_unsentBlocks >= blocksPerWrite)
        {
            Flush(inPieces: fault == FaultKind.Split);
        }
    }

    protected override void Finish()
    {
        Flush(inPieces: false);
        SpinWait.SpinUntil(() => _sender.WaitingFrames == 0, TimeSpan.FromSeconds(_model.OverrunS));
    }

    private void StopIfOverrun()
    {
        if (_state.RunMode != "Stop" && _sender.WaitingFrames > _model.OverrunS * Info.SampleRateHz)
        {
            Log($"overrun: the waveform client is {_model.OverrunS} s behind, so RHX has left {_state.RunMode} and stopped.");
            _state.Press("Stop");
        }
    }

    private byte[] Encode(Packet packet, int[] channels, bool withDigitalInputs)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write(Magic);
        for (int frame = 0, edge = 0; frame < packet.FrameCount; frame++)
        {
            for (; edge < packet.Edges.Length && packet.Edges[edge].Sample <= packet.FirstSample + frame; edge++)
            {
                _lines = packet.Edges[edge].ApplyTo(_lines);
            }

            writer.Write((uint)(packet.FirstSample + frame - _runStart));
            foreach (int channel in channels)
            {
                writer.Write(ToCount(packet.Microvolts[(frame * Info.ChannelCount) + channel] / MicrovoltsPerStep));
            }

            if (withDigitalInputs)
            {
                writer.Write((ushort)_lines);
            }
        }

        return bytes.ToArray();
    }

    private byte[] Damage(byte[] block)
    {
        byte[] noise = new byte[Random.Next(1, 200)];
        Random.NextBytes(noise);
        return Random.Next(3) switch
        {
            0 => block[..Random.Next(1, block.Length / 2)],
            1 => [.. noise, .. block[4..]],
            _ => [.. block[..(block.Length / 2)], .. noise, .. block[(block.Length / 2)..]],
        };
    }

    private void Flush(bool inPieces)
    {
        byte[] bytes = _unsent.ToArray();

        // A recording faster than any controller is given a computer that is faster to match.
        double costMs = (_model.WriteCostMs + (_unsentSamples * _model.SampleCostUs / 1000)) * Math.Min(1, TopRateHz / Info.SampleRateHz);
        _sender.Add(bytes, _unsentBlocks * BlockFrames, costMs, inPieces ? Random.Next(bytes.Length) : 0);
        ForgetUnsent();
    }

    private void ForgetUnsent()
    {
        _unsent.SetLength(0);
        _unsentBlocks = 0;
        _unsentSamples = 0;
    }

    private void ServeCommands()
    {
        byte[] buffer = new byte[65_536];
        while (!_closed)
        {
            try
            {
                if (_unreachable)
                {
                    _commands.Disconnect();
                    _waveforms.Disconnect();
                }
                else
                {
                    _commands.Listen();
                }

                ServeOneRead(buffer);
            }
            catch (Exception error) when (error is SocketException or InputException)
            {
                _commands.Disconnect();
                Thread.Sleep(5);
            }
        }
    }

    private void ServeOneRead(byte[] buffer)
    {
        if (_commands.Client is not { } client)
        {
            Thread.Sleep(5);
        }
        else if (client.Poll(TimeSpan.FromMilliseconds(10), SelectMode.SelectRead))
        {
            Thread.Sleep(_model.CommandDelayMs);
            string commands = Encoding.Latin1.GetString(buffer, 0, client.Receive(buffer));
            if (commands == "")
            {
                _commands.Disconnect();
                return;
            }

            lock (_state)
            {
                _heard.RemoveRange(0, Math.Max(0, _heard.Count - 1000));
                _heard.Add(commands);
                _commands.Send(Encoding.Latin1.GetBytes(_state.Obey(commands)));
            }
        }
    }
}
