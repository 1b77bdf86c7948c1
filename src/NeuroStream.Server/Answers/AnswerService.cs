using Grpc.Core;
using NeuroStream.Experiments;
using NeuroStream.Signals;

namespace NeuroStream.Server;

internal sealed class AnswerService(LiveAnswers live) : V1.AnswerService.AnswerServiceBase
{
    public override async Task StreamAnswers(
        V1.StreamAnswersRequest request, IServerStreamWriter<V1.StreamAnswersResponse> responseStream, ServerCallContext context)
    {
        double targetDb = request.TargetIntervalDb switch
        {
            0 => live.Settings.TargetWidthDb,
            > 0 and < double.PositiveInfinity => request.TargetIntervalDb,
            _ => throw new InputException($"target_interval_db is {request.TargetIntervalDb}; give a width above 0, or 0 for the service's own."),
        };
        await foreach (var answers in live.WatchAsync(context.CancellationToken))
        {
            await responseStream.WriteAsync(AnswerMessages.Of(answers, targetDb), context.CancellationToken);
        }
    }

    public override Task<V1.ResetAnswersResponse> ResetAnswers(V1.ResetAnswersRequest request, ServerCallContext context)
    {
        live.Reset();
        return Task.FromResult(new V1.ResetAnswersResponse());
    }
}
