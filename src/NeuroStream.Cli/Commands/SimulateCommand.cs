using System.CommandLine;
using NeuroStream.HardwareSim;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Cli.Commands;

/// <summary>Plays a recording or the synthetic booth as a device, or takes triggers as an output.</summary>
internal sealed class SimulateCommand : ICliCommand
{
    private const string Rhx = "intan-rhx", OpenEphys = "open-ephys", SpikeGlx = "spikeglx", Lsl = "lsl", Push = "push", Sev = "tdt-sev";
    private const string RhxStim = "intan-rhx-stim", Usb = "mcc-usb";

    private readonly RecordingArguments _recording = new();
    private readonly FaultArguments _faults = new();
    private readonly ClientArguments _client = new();
    private readonly Option<string> _protocol = new("--as") { Description = "The device to be.", Required = true };
    private readonly Option<string> _out = new("--out") { Description = $"For {Sev}: the tank in which to write a new block.", HelpName = "DIR" };
    private readonly Option<bool> _loop = new("--loop") { Description = "Play the recording again and again." };

    private readonly Option<int?> _port = new("--port")
    {
        Description = $"The loopback port to listen on (by default the real device's; 0 picks a free one), or for {Push} the service's gRPC port.",
        HelpName = "N",
    };

    public Command Create()
    {
        var command = new Command("simulate", "Be a device on loopback: play a recording or the booth, or take triggers.") { _protocol, _port, _out, _loop };
        _protocol.AcceptOnlyFromAmong([Rhx, OpenEphys, SpikeGlx, Lsl, Push, Sev, RhxStim, Usb, .. SimulatedOutputs.Names]);
        _recording.Path.Arity = ArgumentArity.ZeroOrOne;
        _recording.AddTo(command);
        _faults.AddTo(command);
        _client.AddTo(command);
        command.SetAction((parsed, stop) => Task.Factory.StartNew(() => Run(parsed, stop), stop, TaskCreationOptions.LongRunning, TaskScheduler.Default));
        return command;
    }

    private static void Play(SimulatedDevice device, StreamInfo stream, PlaybackOptions options, CancellationToken stop)
    {
        using (device)
        {
            Console.WriteLine(Log.Printable(device.Address));
            string drift = options.DriftPpm == 0 ? "" : $", with a clock {options.DriftPpm:+0.#;-0.#} ppm off";
            Log.Note($"Playing {stream.ChannelCount} channels at {stream.SampleRateHz:0.####} Hz{drift}.");
            Log.Note($"Read it with: neurostream serve --source \"{device.Address}\"");
            if (device.OutputAddress is { } output)
            {
                SimulatedOutputs.Suggest(output);
            }

            try
            {
                device.Run(stop);
                Log.Note("The recording has ended.");
            }
            catch (OperationCanceledException) when (stop.IsCancellationRequested)
            {
                // The usual end.
            }
        }
    }

    private void Run(ParseResult parsed, CancellationToken stop)
    {
        string protocol = parsed.GetRequiredValue(_protocol);
        int? port = parsed.GetValue(_port);
        CheckPlace(parsed, protocol, port);
        if (SimulatedOutputs.Names.Contains(protocol))
        {
            SimulatedOutputs.Run(parsed, protocol, port, stop);
            return;
        }

        using var source = OpenSource(parsed, protocol);
        var options = _faults.Options(parsed, source.Info.SampleRateHz) with { Pulses = SimulatedOutputs.Print };
        using var client = protocol == Push ? _client.Connect(parsed, loopbackPort: port) : null;
        SimulatedDevice device = protocol switch
        {
            Rhx => new RhxSimulator(source, options, port ?? 5000),
            RhxStim => RhxSimulator.WithStimulators(source, options, port ?? 5000),
            Usb => new UsbSimulator(source, options, port ?? 0),
            OpenEphys => new OpenEphysSimulator(source, options, port ?? 5556),
            SpikeGlx => new GlxSimulator(source, options, port ?? 4142),
            Lsl => new LslSimulator(source, options, port ?? 16_572),
            Push => new PushSimulator(source, options, stream => new GrpcPushCall(client!.Invoker, stream, stop)),
            _ => new SevSimulator(source, options, parsed.GetRequiredValue(_out)),
        };
        Play(device, source.Info, options, stop);
    }

    private void CheckPlace(ParseResult parsed, string protocol, int? port)
    {
        string? problem = (protocol, parsed.GetValue(_out)) switch
        {
            (Sev, null or "") => $"--as {Sev} writes files; give their folder with --out.",
            (Sev, _) when port is not null => $"--as {Sev} uses no port; leave --port out.",
            (not Sev, not null) => $"--out is only for --as {Sev}; leave it out.",
            _ when _client.NamesServer(parsed) && (protocol != Push || port is not null) => $"--server is only for --as {Push}, in place of --port; leave it out.",
            _ when port is < 0 or > ushort.MaxValue || (port == 0 && protocol == Push) => $"--port is {port}; use 1 to 65535.",
            _ => null,
        };
        if (problem is not null)
        {
            throw new InputException(problem);
        }
    }

    private ISignalSource OpenSource(ParseResult parsed, string protocol)
    {
        if (parsed.GetValue(_recording.Path) is { } path)
        {
            var recording = _recording.Open(parsed, path);
            if (protocol is Rhx or RhxStim or OpenEphys && !parsed.GetValue(_loop) && recording.FrameCount < recording.Info.FramesIn(100))
            {
                Log.Warning($"{path} has only {recording.FrameCount} frames, and may end before a client gets a whole block; add --loop.");
            }

            return parsed.GetValue(_loop) ? new LoopingSource(recording.OpenSource) : recording.OpenSource();
        }

        var layout = _recording.Options(parsed);
        if (layout.Stream is not null || layout.MicrovoltsPerStep is not null)
        {
            throw new InputException("--stream and --uv-per-step describe a recording; name one, or leave them out.");
        }

        // RHX has no 24414 Hz.
        var booth = protocol is Rhx or RhxStim ? new BoothOptions { SampleRateHz = 25_000 } : new();
        return new SyntheticBooth(booth with
        {
            Seed = _faults.Seed(parsed),
            Channels = layout.Channels ?? booth.Channels,
            SampleRateHz = layout.SampleRateHz ?? booth.SampleRateHz,
        });
    }
}
