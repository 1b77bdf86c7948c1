using Microsoft.AspNetCore.Builder;

namespace NeuroStream.Server;

/// <summary>The service that learns, shows and edits units.</summary>
internal sealed class UnitFeature : IServerFeature
{
    public void Map(WebApplication app, ServerContext context) => app.MapGrpc<UnitService>(V1.UnitService.Descriptor);
}
