using Microsoft.AspNetCore.Builder;

namespace NeuroStream.Server;

internal sealed class RuleFeature : IServerFeature
{
    public void Map(WebApplication app, ServerContext context) => app.MapGrpc<RuleService>(V1.RuleService.Descriptor);
}
