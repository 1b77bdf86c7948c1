using System.Globalization;
using Google.Protobuf;
using Grpc.AspNetCore.Server;
using Grpc.Core;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace NeuroStream.Server;

/// <summary>A request is decoded before any interceptor runs, so one that cannot be decoded would be answered with UNKNOWN.</summary>
internal static class MalformedRequests
{
    private const string Message = "The request is not a valid message of this method, or its text is not UTF-8; check the client and its .proto files.";

    public static async Task ExplainAsync(HttpContext http, RequestDelegate next)
    {
        await next(http);
        if (http.Features.Get<IServerCallContextFeature>()?.ServerCallContext.Status.DebugException is not InvalidProtocolBufferException)
        {
            return;
        }

        var fields = http.Response.HasStarted ? http.Features.Get<IHttpResponseTrailersFeature>()?.Trailers : http.Response.Headers;
        if (fields is { IsReadOnly: false })
        {
            fields.GrpcStatus = ((int)StatusCode.InvalidArgument).ToString(CultureInfo.InvariantCulture);
            fields.GrpcMessage = Message;
        }
    }
}
