using System.Globalization;
using Google.Protobuf.Reflection;
using Grpc.AspNetCore.Server;
using Grpc.Core;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace NeuroStream.Server;

/// <summary>The one gate before every gRPC method and web route. What does not declare a lesser need takes the control token.</summary>
internal static class AccessRules
{
    /// <summary>Declares what a route or a whole gRPC service needs. With <see cref="Permission.None"/> it must do any checking itself.</summary>
    public static TBuilder Needs<TBuilder>(this TBuilder route, Permission permission)
        where TBuilder : IEndpointConventionBuilder => route.WithMetadata(new Need(permission));

    /// <summary>Maps a gRPC service whose methods with <c>option idempotency_level = NO_SIDE_EFFECTS</c> need only the read token.</summary>
    public static void MapGrpc<TService>(this IEndpointRouteBuilder app, ServiceDescriptor descriptor)
        where TService : class => app.MapGrpcService<TService>().Add(endpoint =>
        {
            if (endpoint.Metadata.OfType<GrpcMethodMetadata>().FirstOrDefault() is { } grpc && OnlyReads(descriptor.FindMethodByName(grpc.Method.Name)))
            {
                endpoint.Metadata.Add(new Need(Permission.Read));
            }
        });

    /// <summary>Runs before a request's body is read.</summary>
    public static Task GuardAsync(HttpContext http, RequestDelegate next, ServerContext context)
    {
        if (http.GetEndpoint()?.Metadata is not { } metadata)
        {
            return next(http);
        }

        var held = context.Access.PermissionOf(http.Request);
        if (held < (metadata.GetMetadata<Need>()?.Permission ?? Permission.Control))
        {
            return held == Permission.None
                ? RefuseAsync(http, StatusCode.Unauthenticated, "The token is missing or wrong; send it as \"authorization: Bearer TOKEN\".")
                : RefuseAsync(http, StatusCode.PermissionDenied, "This needs the control token; the read token was given.");
        }

        return metadata.GetMetadata<GrpcMethodMetadata>()?.Method.Type is MethodType.ServerStreaming ? CountAsync(http, next, context.Clients) : next(http);
    }

    private static bool OnlyReads(MethodDescriptor? method) => method?.GetOptions()?.IdempotencyLevel == MethodOptions.Types.IdempotencyLevel.NoSideEffects;

    private static async Task CountAsync(HttpContext http, RequestDelegate next, ClientLimit clients)
    {
        using var place = clients.TryEnter();
        if (place is null)
        {
            await RefuseAsync(http, StatusCode.ResourceExhausted, ClientLimit.Refusal);
            return;
        }

        // A stream sends its headers once it has subscribed.
        http.Response.OnStarting(() =>
        {
            place.Open();
            return Task.CompletedTask;
        });
        await next(http);
    }

    private static Task RefuseAsync(HttpContext http, StatusCode status, string message)
    {
        var response = http.Response;
        if (http.Request.ContentType?.StartsWith("application/grpc", StringComparison.OrdinalIgnoreCase) == true)
        {
            response.ContentType = "application/grpc";
            response.Headers.GrpcStatus = ((int)status).ToString(CultureInfo.InvariantCulture);
            response.Headers.GrpcMessage = message;
            return Task.CompletedTask;
        }

        response.Headers.WWWAuthenticate = "Bearer";
        return http.ReplyAsync(status == StatusCode.Unauthenticated ? StatusCodes.Status401Unauthorized : StatusCodes.Status403Forbidden, message);
    }

    private sealed record Need(Permission Permission);
}
