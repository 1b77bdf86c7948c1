using Grpc.Core;
using Grpc.Health.V1;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using ServingStatus = Grpc.Health.V1.HealthCheckResponse.Types.ServingStatus;

namespace NeuroStream.Server;

/// <summary>The standard gRPC health check, and the same answer at <c>/healthz</c>.</summary>
internal sealed class HealthFeature : IServerFeature
{
    public void Map(WebApplication app, ServerContext context)
    {
        app.MapGrpcService<HealthService>().Needs(Permission.Read);
        app.MapGet("/healthz", http => AnswerAsync(http, context)).Needs(Permission.None);
    }

    private static Task AnswerAsync(HttpContext http, ServerContext context)
    {
        if (context.Pipeline.Status().Trouble is not { } trouble)
        {
            return http.ReplyAsync(StatusCodes.Status200OK, "ok");
        }

        // A supervisor needs no token to learn that it is failing, but does to learn why.
        bool mayKnow = context.Access.PermissionOf(http.Request) != Permission.None;
        return http.ReplyAsync(StatusCodes.Status503ServiceUnavailable, mayKnow ? $"failing: {trouble}" : "failing");
    }

    /// <summary>Reads the pipeline at each call, where the library's own service would answer from a copy some seconds old.</summary>
    internal sealed class HealthService(ServerContext server) : Health.HealthBase
    {
        private static readonly TimeSpan s_interval = TimeSpan.FromMilliseconds(100);

        public override Task<HealthCheckResponse> Check(HealthCheckRequest request, ServerCallContext context) =>
            StatusOf(request.Service) is var status and not ServingStatus.ServiceUnknown
                ? Task.FromResult(new HealthCheckResponse { Status = status })
                : throw new RpcException(new(StatusCode.NotFound, "There is no such service; leave the name empty."));

        public override async Task Watch(HealthCheckRequest request, IServerStreamWriter<HealthCheckResponse> responseStream, ServerCallContext context)
        {
            for (ServingStatus? told = null; ; await Task.Delay(s_interval, context.CancellationToken))
            {
                bool isLast = server.Stopping.IsCancellationRequested;
                if (StatusOf(request.Service) is var status && status != told)
                {
                    told = status;
                    await responseStream.WriteAsync(new() { Status = status });
                }

                if (isLast)
                {
                    return;
                }
            }
        }

        private ServingStatus StatusOf(string service)
        {
            if (service.Length > 0 && service != V1.NeuroStreamService.Descriptor.FullName)
            {
                return ServingStatus.ServiceUnknown;
            }

            bool isWell = server.Pipeline.Status().Trouble is null && !server.Stopping.IsCancellationRequested;
            return isWell ? ServingStatus.Serving : ServingStatus.NotServing;
        }
    }
}
