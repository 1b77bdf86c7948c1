using System.CommandLine;
using NeuroStream.Devices.Tdt;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>Marks a trial for each UDP packet of a Tucker-Davis RZ.</summary>
internal sealed class RzUdpFeature : IServeFeature, IDisposable
{
    private readonly Option<string> _address = new("--rz-udp")
    {
        Description = "Mark a trial for each packet from this RZ, as in \"10.1.0.100?fields=level,type&words=float32\".",
        HelpName = "HOST",
    };

    private RzUdpListener? _listener;

    public void AddOptions(Command serve) => serve.Options.Add(_address);

    public void Prepare(ServeContext context) => _listener = context.Parsed.GetValue(_address) is { } address ? new(address, BackgroundLog.Note) : null;

    public Task RunAsync(ServeContext context, CancellationToken stop)
    {
        _listener?.Start(attributes =>
        {
            try
            {
                context.Pipeline.Mark(MarkerKind.Trial, "trial", attributes);
            }
            catch (Exception error) when (error is InputException or PipelineStateException)
            {
                BackgroundLog.Note($"{_address.Name}: a packet marked no trial. {error.Message}");
            }
        });
        return Task.CompletedTask;
    }

    public void Dispose() => _listener?.Dispose();
}
