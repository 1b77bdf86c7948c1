using Grpc.Core;
using Grpc.Core.Interceptors;
using NeuroStream.Signals;

namespace NeuroStream.Server;

/// <summary>Sends the messages that are meant for users as gRPC statuses. Any other exception stays hidden from the client.</summary>
internal sealed class StatusInterceptor : Interceptor
{
    // A message may quote the request, and clients refuse long headers.
    private const int MaxMessageLength = 600;

    public override Task<TResponse> UnaryServerHandler<TRequest, TResponse>(
        TRequest request, ServerCallContext context, UnaryServerMethod<TRequest, TResponse> continuation) =>
        TranslateAsync(() => continuation(request, context));

    public override Task<TResponse> ClientStreamingServerHandler<TRequest, TResponse>(
        IAsyncStreamReader<TRequest> requestStream, ServerCallContext context, ClientStreamingServerMethod<TRequest, TResponse> continuation) =>
        TranslateAsync(() => continuation(requestStream, context));

    public override Task ServerStreamingServerHandler<TRequest, TResponse>(
        TRequest request, IServerStreamWriter<TResponse> responseStream, ServerCallContext context,
        ServerStreamingServerMethod<TRequest, TResponse> continuation) =>
        TranslateAsync(async () =>
        {
            await continuation(request, responseStream, context);
            return true;
        });

    private static async Task<T> TranslateAsync<T>(Func<Task<T>> call)
    {
        try
        {
            return await call();
        }
        catch (Exception error) when (error.IsRefusal())
        {
            string message = error.Message.Length > MaxMessageLength ? error.Message[..MaxMessageLength] + "..." : error.Message;
            throw new RpcException(new(error is InputException ? StatusCode.InvalidArgument : StatusCode.FailedPrecondition, message));
        }
    }
}
