using Grpc.Core;
using NeuroStream.Pipeline;
using NeuroStream.Pipeline.Rules;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Server;

/// <summary>The calls of <c>RuleService</c>. The proto file says what each does.</summary>
internal sealed class RuleService(LivePipeline pipeline, AccessPolicy access) : V1.RuleService.RuleServiceBase
{
    /// <summary>Without tokens any program on the machine has control, which is too little to stimulate an animal on.</summary>
    public const string NeedsToken =
        "This needs the control token, and the service has none; start it with --control-token-file, or with --rules and --arm.";

    private ClosedLoop Loop => pipeline.Loop ?? throw new PipelineStateException("This service runs no rules.");

    public static V1.ClosedLoop MessageOf(LoopStatus status) => new()
    {
        Armed = status.IsArmed,
        WhyDisarmed = status.WhyDisarmed ?? "",
        Total = status.Total,
        MaxTotal = status.Limits.MaxTotal,
        Rules = { status.Rules.Select(MessageOf) },
        Notes = { status.Notes },
    };

    public override Task<V1.GetRulesResponse> GetRules(V1.GetRulesRequest request, ServerCallContext context) =>
        Task.FromResult(new V1.GetRulesResponse { RulesJson = Loop.Rules?.Json ?? "", ClosedLoop = MessageOf(Loop.Status()) });

    public override async Task<V1.SetRulesResponse> SetRules(V1.SetRulesRequest request, ServerCallContext context)
    {
        RequireToken();

        // Opening an output may take seconds, and this may be the thread that serves every socket.
        var set = await Task.Run(() => Loop.Replace(request.RulesJson, context.CancellationToken));
        return new() { RulesJson = set.Json };
    }

    public override Task<V1.ArmResponse> Arm(V1.ArmRequest request, ServerCallContext context)
    {
        RequireToken();
        Loop.Arm();
        return Task.FromResult(new V1.ArmResponse { ClosedLoop = MessageOf(Loop.Status()) });
    }

    public override Task<V1.DisarmResponse> Disarm(V1.DisarmRequest request, ServerCallContext context)
    {
        Loop.Disarm();
        return Task.FromResult(new V1.DisarmResponse { ClosedLoop = MessageOf(Loop.Status()) });
    }

    public override Task StreamDecisions(
        V1.StreamDecisionsRequest request, IServerStreamWriter<V1.StreamDecisionsResponse> responseStream, ServerCallContext context) =>
        Loop.Subscribe().SendAsync(
            batch => batch.Count,
            (batch, i) => new() { Decision = MessageOf(batch.Decisions[i]), Missed = i == 0 ? batch.Missed : 0 },
            responseStream,
            context);

    private static V1.RuleCounts MessageOf(LiveRule rule) => new()
    {
        Name = rule.Settings.Name,
        Output = rule.Output.Name,
        Fired = rule.Counts[TriggerOutcome.Fired],
        Sham = rule.Counts[TriggerOutcome.Sham],
        Refused = { rule.Counts.Refusals },
    };

    private static V1.Decision MessageOf(Decision decision)
    {
        var message = new V1.Decision
        {
            Sample = decision.Sample,
            Rule = decision.Rule,
            Outcome = decision.Outcome.Label(),
            MatchedSample = decision.MatchedSample,
        };
        if (decision.AgeMs is { } ageMs)
        {
            message.AgeMs = ageMs;
        }

        return message;
    }

    private void RequireToken()
    {
        if (!access.NeedsToken)
        {
            throw new RpcException(new(StatusCode.PermissionDenied, NeedsToken));
        }
    }
}
