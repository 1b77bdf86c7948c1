using System.CommandLine;
using NeuroStream.Devices.Links;
using NeuroStream.Devices.Outputs;
using NeuroStream.Pipeline;
using NeuroStream.Pipeline.Rules;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>Joins the service's rules to their outputs. It comes first among the features, so that rules wait for no other observer.</summary>
internal sealed class ClosedLoopFeature : IServeFeature, IDisposable
{
    private readonly RulesOption _file = new("Closed-loop rules. They send nothing until they are armed.");
    private readonly Option<bool> _arm = new("--arm") { Description = "Arm the rules at the start. A rig file cannot set this." };
    private readonly TriggerOutputs _outputs = new(BackgroundLog.Note);
    private RulePlan? _plan;
    private ClosedLoop? _loop;

    public void AddOptions(Command serve) => serve.AddOptions(_file, _arm);

    public void Prepare(ServeContext context)
    {
        var rules = _file.Read(context.Parsed);
        if (context.Parsed.GetValue(_arm) && rules is not { Rules.Count: > 0 })
        {
            throw new InputException($"{_arm.Name} has no rules to arm; give them with {_file.Name}.");
        }

        _plan = rules is null ? null : RulePlan.Of(rules, _outputs);
        foreach (var rule in rules?.Rules ?? [])
        {
            _outputs.CheckSource(rule.Send, context.Parsed.GetValue<string>("--source"));
        }

        _outputs.BeforeOpening = context.Suspending.Begin;
        _loop = context.Pipeline.CloseLoop(_outputs, rules?.Limits ?? new(), BackgroundLog.Note);
        if (context.Parsed.GetValue(_arm))
        {
            _loop.ArmAtStart();
        }
    }

    public void Check(StreamInfo stream) => _plan?.Start(stream, firstSample: 0);

    /// <summary>Outputs go low at once, and the seconds that one may take to open cost no samples.</summary>
    public void Starting(CancellationToken cancellation)
    {
        foreach (var rule in _plan?.Set.Rules.Where(rule => !_outputs.Check(rule.Send).UsesSource) ?? [])
        {
            _loop!.Open(rule, cancellation);
        }
    }

    public void DeviceCreated(IDevice device) => _outputs.Source = device;

    public void SourceOpened(ServeContext context, ISignalSource source)
    {
        if (_plan is null)
        {
            return;
        }

        try
        {
            _loop!.Use(_plan.Set, source.Info, CancellationToken.None);
        }
        catch (PipelineStateException error)
        {
            throw new InputException(error.Message, error);
        }

        if (_loop.Status() is { IsArmed: false, Rules.Count: > 0 })
        {
            BackgroundLog.Note($"The rules are disarmed: they decide, and send nothing. {_arm.Name} or a client with the control token arms them.");
        }
    }

    public void Dispose() => _loop?.Dispose();
}
