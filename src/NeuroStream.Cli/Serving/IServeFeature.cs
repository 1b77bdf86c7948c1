using System.CommandLine;
using Microsoft.Extensions.DependencyInjection;
using NeuroStream.Devices.Links;
using NeuroStream.HardwareSim;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>A service that is about to start.</summary>
/// <param name="Parsed">The command line, with the rig file's settings filled in.</param>
/// <param name="Pipeline">Not running yet, so a subscription made now misses nothing.</param>
/// <param name="Suspending">To be begun by whatever cannot wait for a suspended service.</param>
internal sealed record ServeContext(ParseResult Parsed, LivePipeline Pipeline, SuspendGuard Suspending)
{
    /// <summary>What is added here can be injected into the server's gRPC services and routes.</summary>
    public IServiceCollection Services { get; } = new ServiceCollection();

    /// <summary>What plays when no source is given.</summary>
    public BoothOptions Booth { get; set; } = new();
}

/// <summary>
/// Something that adds options to <c>serve</c> and attaches to the service.
/// The calls come in this order; it is disposed at the end if it can be.
/// </summary>
internal interface IServeFeature
{
    /// <summary>The rig file can set these too. A path there is taken from the rig file's folder if the option's help name is FILE or DIR.</summary>
    /// <remarks><see cref="ServeHelp"/> says under which heading of the help each one stands.</remarks>
    void AddOptions(Command serve);

    /// <summary>Called before anything listens or is opened. An <see cref="InputException"/> stops the command.</summary>
    void Prepare(ServeContext context)
    {
    }

    /// <summary>Called by <c>--check</c> in place of all that follows, if the source is not a device.</summary>
    void Check(StreamInfo stream)
    {
    }

    /// <summary>Called just before the source is opened. The server is listening. An <see cref="InputException"/> stops the command.</summary>
    void Starting(CancellationToken cancellation)
    {
    }

    /// <summary>Called with a device's adapter before it connects. The server is listening.</summary>
    void DeviceCreated(IDevice device)
    {
    }

    /// <summary>Called with the source as it was opened, before its first sample. An <see cref="InputException"/> stops the command.</summary>
    void SourceOpened(ServeContext context, ISignalSource source)
    {
    }

    /// <summary>Runs beside the service once the source is open. A failure is logged and never stops acquisition.</summary>
    Task RunAsync(ServeContext context, CancellationToken stop) => Task.CompletedTask;
}
