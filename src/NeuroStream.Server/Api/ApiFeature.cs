using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace NeuroStream.Server;

/// <summary>The main gRPC service, and reflection, by which tools such as grpcurl find every service.</summary>
internal sealed class ApiFeature : IServerFeature
{
    public void AddServices(IServiceCollection services, ServerContext context) => services.AddSingleton<ApiService>().AddGrpcReflection();

    public void Map(WebApplication app, ServerContext context)
    {
        app.MapGrpc<ApiService>(V1.NeuroStreamService.Descriptor);
        app.MapGrpcReflectionService().Needs(Permission.Read);
    }
}
