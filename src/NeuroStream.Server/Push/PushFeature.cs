using Microsoft.AspNetCore.Builder;

namespace NeuroStream.Server;

/// <summary>The RPC by which a rig's script sends its frames. It needs the control token.</summary>
internal sealed class PushFeature : IServerFeature
{
    public void Map(WebApplication app, ServerContext context) => app.MapGrpc<PushService>(V1.PushService.Descriptor);
}
