using Grpc.Core;
using NeuroStream.Pipeline;

namespace NeuroStream.Server;

internal static class BatchSending
{
    /// <summary>Sends what a subscription gives until it or the call ends, and then disposes it.</summary>
    /// <param name="attached">Already attached to the pipeline.</param>
    /// <param name="count">How many messages a batch makes.</param>
    /// <param name="message">Makes one of them.</param>
    /// <param name="stream">Takes them.</param>
    /// <param name="context">The call.</param>
    public static async Task SendAsync<TBatch, TResponse>(
        this BatchSubscription<TBatch> attached,
        Func<TBatch, int> count,
        Func<TBatch, int, TResponse> message,
        IServerStreamWriter<TResponse> stream,
        ServerCallContext context)
        where TBatch : Batch, new()
    {
        using var subscription = attached;
        using var leave = context.CancellationToken.Register(subscription.Dispose);
        await context.WriteResponseHeadersAsync([]);
        while (await subscription.WaitAsync())
        {
            if (subscription.TryRead(out var batch))
            {
                for (int i = 0; i < count(batch); i++)
                {
                    await stream.WriteAsync(message(batch, i));
                }
            }
        }
    }
}
