using Microsoft.Extensions.DependencyInjection.Extensions;
using NeuroStream.Pipeline;
using NeuroStream.Server;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>The life of <c>serve</c>: listen, open the source, run until told to stop, and close the recording before anything else.</summary>
internal sealed class RunningService(ServeContext context, IServeFeature[] features) : IAsyncDisposable
{
    private const int Faulted = 1;
    private static readonly TimeSpan s_patience = TimeSpan.FromSeconds(3);

    private readonly LivePipeline _pipeline = context.Pipeline;
    private Task _running = Task.CompletedTask;

    public ServeContext Prepare()
    {
        Array.ForEach(features, feature => feature.Prepare(context));
        return context;
    }

    /// <returns>The exit status: 1 if the source or a recording failed.</returns>
    public async Task<int> RunAsync(ServerSettings settings, Func<CancellationToken, ISignalSource> open, bool isDevice, CancellationToken stop)
    {
        await using var host = await ServiceHost.StartAsync(_pipeline, settings, services => services.Add(context.Services));
        using var events = _pipeline.Subscribe(new EventSubscription());
        var logging = EventLog.RunAsync(_pipeline, events);
        using var polarity = _pipeline.Attach(new PolarityLog(() => _pipeline.Profile.Detection, BackgroundLog.Note));
        _running = _pipeline.RunAsync(cancellation => Open(open, cancellation), stop);
        Task attached = Task.CompletedTask;
        try
        {
            // A device may connect only after a client has been told where to push its samples.
            await (isDevice ? Task.CompletedTask : _pipeline.Ready);
            Announce(host, settings);
            Describe(await _pipeline.Ready);
            attached = Task.WhenAll(features.Select(feature => AttachAsync(feature, stop)));
            await Task.Delay(Timeout.Infinite, stop);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // The usual end.
        }

        await _running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Task.WhenAny(Task.WhenAll(logging, attached), Task.Delay(s_patience, CancellationToken.None));
        return _pipeline.HasFailed ? Faulted : 0;
    }

    /// <summary>Windows ends the process as soon as its handler for a closed console returns.</summary>
    public void WaitForRecording() => Task.WaitAny([_running], TimeSpan.FromSeconds(30));

    public async ValueTask DisposeAsync()
    {
        foreach (var feature in features)
        {
            await ((feature as IAsyncDisposable)?.DisposeAsync() ?? default);
            (feature as IDisposable)?.Dispose();
        }

        await BackgroundLog.CloseAsync();
    }

    private static void Announce(ServiceHost host, ServerSettings settings)
    {
        string grpc = host.GrpcAddress.GetLeftPart(UriPartial.Authority);
        try
        {
            Console.WriteLine($"gRPC:    {grpc}");
            Console.WriteLine($"Monitor: {host.WebAddress}");
            Console.WriteLine($"Rates:   neurostream watch{(grpc == ClientArguments.DefaultServer ? "" : $" --server {grpc}")}");
            if (host.MarkPort is { } marks)
            {
                Console.WriteLine($"Marks:   udp://{host.WebAddress.Host}:{marks.Port}");
            }
        }
        catch (IOException)
        {
            // Output that goes to a full disk is no reason to stop acquiring.
        }

        if (settings.IsUnprotectedOnNetwork)
        {
            BackgroundLog.Note($"warning: the network can reach this service without {(settings.Certificate is null ? "encryption" : "a token")}.");
        }
        else if (host.MarkPort is not null && !settings.IsLoopback)
        {
            BackgroundLog.Note("warning: the network can read what is sent to --mark-port, its token included.");
        }
    }

    private void Describe(StreamInfo stream)
    {
        var status = _pipeline.Status();
        BackgroundLog.Note(
            $"{stream.Name}: {stream.ChannelCount} channels at {stream.SampleRateHz:0.####} Hz, profile {status.Profile.Name}. Ctrl-C stops the service.");
        foreach (string note in status.Notes)
        {
            BackgroundLog.Note($"note: {note}");
        }
    }

    private ISignalSource Open(Func<CancellationToken, ISignalSource> open, CancellationToken cancellation)
    {
        Array.ForEach(features, feature => feature.Starting(cancellation));
        var source = open(cancellation);
        try
        {
            Array.ForEach(features, feature => feature.SourceOpened(context, source));
            return source;
        }
        catch
        {
            source.Dispose();
            throw;
        }
    }

    private async Task AttachAsync(IServeFeature feature, CancellationToken stop)
    {
        try
        {
            await Task.Run(() => feature.RunAsync(context, stop), stop);
        }
        catch (Exception error)
        {
            if (!stop.IsCancellationRequested && !_running.IsCompleted)
            {
                BackgroundLog.Note($"FAULT: {error.Message} Acquisition goes on.");
            }
        }
    }
}
