using System.CommandLine;
using NeuroStream.Devices.Links;
using NeuroStream.Devices.Lsl;
using NeuroStream.Server;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>Takes markers from Lab Streaming Layer, and publishes results to it. Both go by one clock of the source's samples.</summary>
internal sealed class LslFeature : IServeFeature, IDisposable
{
    private readonly Option<string[]> _markers = new("--lsl-markers")
    {
        Description = "Mark notes and trials from an LSL stream on this host, as in \"127.0.0.1?name=Stimuli&trials=tone*\". May be repeated.",
        HelpName = "HOST",
    };

    private readonly Option<string> _out = new("--lsl-out")
    {
        Description = "Publish the denoised signal, rates and spikes to LSL on this address, as in \"127.0.0.1?streams=rates,spikes\".",
        HelpName = "ADDRESS",
    };

    private LslMarking[] _markings = [];
    private LslOutSettings? _settings;
    private LslDevice? _device;
    private SampleTimer? _timer;
    private LslPublisher? _publisher;

    private bool IsUsed => _settings is not null || _markings.Length > 0;

    public void AddOptions(Command serve) => serve.AddOptions(_markers, _out);

    public void Prepare(ServeContext context)
    {
        _markings = [.. (context.Parsed.GetValue(_markers) ?? []).Select(address => new LslMarking(address, context.Pipeline))];
        _settings = context.Parsed.GetValue(_out) is { } address ? new(address, context.Parsed.GetValue<bool>(ServerSettings.WaiverOption)) : null;
        if (IsUsed && context.Pipeline.Settings.Speed != 1)
        {
            throw new InputException($"{_markers.Name} and {_out.Name} work in real time; leave --speed out.");
        }
    }

    public void DeviceCreated(IDevice device) => _device = device as LslDevice;

    public void SourceOpened(ServeContext context, ISignalSource source)
    {
        if (IsUsed)
        {
            _timer = context.Pipeline.Subscribe(new SampleTimer(source, _device?.Clock));
            _publisher = _settings is null ? null : new(_settings, source.Info, context.Pipeline, _timer);
        }
    }

    public Task RunAsync(ServeContext context, CancellationToken stop) =>
        Task.WhenAll([_publisher?.RunAsync(stop) ?? Task.CompletedTask, .. _markings.Select(marking => marking.RunAsync(_timer!.Clock, stop))]);

    public void Dispose()
    {
        _publisher?.Dispose();
        _timer?.Dispose();
    }
}
