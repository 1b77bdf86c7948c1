using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using NeuroStream.Pipeline;

namespace NeuroStream.Server;

/// <summary>What every part of the server shares. It, its pipeline and its access policy can be injected into a gRPC service.</summary>
/// <param name="Pipeline">It may still be connecting.</param>
/// <param name="Settings">As asked for, so a port may be 0.</param>
/// <param name="Clients">Counts open streams; gRPC streams are counted without the feature's help.</param>
/// <param name="Stopping">Cancelled when the server shuts down, after the pipeline has ended.</param>
internal sealed record ServerContext(LivePipeline Pipeline, ServerSettings Settings, ClientLimit Clients, CancellationToken Stopping)
{
    public AccessPolicy Access => Settings.Access;
}

/// <summary>
/// A gRPC service or some web routes. Everything needs the control token unless it says otherwise: see <see cref="AccessRules"/>.
/// A gRPC method may throw <c>InputException</c> or <see cref="PipelineStateException"/>, which reach the client as a status.
/// </summary>
internal interface IServerFeature
{
    /// <summary>Called before the source is opened, so a subscription made here misses nothing.</summary>
    void AddServices(IServiceCollection services, ServerContext context)
    {
    }

    void Map(WebApplication app, ServerContext context);
}
