using Grpc.AspNetCore.Server;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace NeuroStream.Server.BoothMonitor;

/// <summary>The booth monitor. Its routes serve its own page and are no public API.</summary>
internal sealed class MonitorFeature : IServerFeature
{
    public void AddServices(IServiceCollection services, ServerContext context) => services.AddSingleton<MonitorHistory>();

    public void Map(WebApplication app, ServerContext context)
    {
        var guard = new SiteGuard(context.Settings);
        var door = new FeedDoor(context, app.Services.GetRequiredService<MonitorHistory>());
        app.UseWhen(http => http.GetEndpoint()?.Metadata.GetMetadata<GrpcMethodMetadata>() is null, web => web.Use(guard.InvokeAsync).UseWebSockets());

        // The page's files hold no data, and it must load before it can ask for a token.
        app.MapGet("/", http => PageFiles.SendAsync(http, "index.html")).Needs(Permission.None);
        app.MapGet("/monitor/{file}", http => PageFiles.SendAsync(http, (string)http.Request.RouteValues["file"]!)).Needs(Permission.None);

        // A browser cannot put a header on a WebSocket, so the feed takes the token in its first message.
        app.MapGet("/monitor/feed", door.EnterAsync).Needs(Permission.None);
        app.MapPost("/monitor/control", http => Controls.HandleAsync(http, context.Pipeline)).Needs(Permission.Control);
        app.MapPost("/monitor/units", http => UnitControls.HandleAsync(http, context.Pipeline)).Needs(Permission.Control);
        app.MapGet("/monitor/units", http => UnitControls.SendFileAsync(http, context.Pipeline)).Needs(Permission.Read);
    }
}
