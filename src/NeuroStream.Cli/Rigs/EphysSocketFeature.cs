using System.CommandLine;
using NeuroStream.Devices.OpenEphys;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>Shows the denoised signal in the Open Ephys GUI.</summary>
internal sealed class EphysSocketFeature : IServeFeature, IDisposable
{
    private const double PluginMaxRateHz = 50_000;

    private readonly Option<int?> _port = new("--ephys-socket")
    {
        Description = "Serve the denoised signal on this loopback port to Open Ephys's Ephys Socket plugin, whose default is 9001.",
        HelpName = "PORT",
    };

    private EphysSocketServer? _server;
    private SignalSubscription? _signal;

    public void AddOptions(Command serve) => serve.Options.Add(_port);

    public void Prepare(ServeContext context)
    {
        if (context.Parsed.GetValue(_port) is (< 0 or > ushort.MaxValue) and int port)
        {
            throw new InputException($"{_port.Name} is {port}; use 1 to 65535, or 0 for any free port.");
        }
    }

    public void SourceOpened(ServeContext context, ISignalSource source)
    {
        if (context.Parsed.GetValue(_port) is not { } port)
        {
            return;
        }

        double rateHz = source.Info.SampleRateHz;
        _server = rateHz <= PluginMaxRateHz
            ? new(source.Info, port, BackgroundLog.Note)
            : throw new InputException($"{_port.Name}: the plugin takes at most {PluginMaxRateHz} Hz, and the source has {rateHz} Hz; leave the option out.");
        _signal = context.Pipeline.Subscribe(new SignalSubscription(SignalTap.Denoised));
        BackgroundLog.Note($"Ephys Socket: in the plugin, enter port {_server.Port}, rate {rateHz:0.####}, scale 1 and offset 0.");
    }

    public async Task RunAsync(ServeContext context, CancellationToken stop)
    {
        while (_signal is not null && await _signal.WaitAsync(stop))
        {
            while (_signal.TryRead(out var block, out _))
            {
                _server!.Write(block.Floats);
            }
        }
    }

    public void Dispose()
    {
        _signal?.Dispose();
        _server?.Dispose();
    }
}
