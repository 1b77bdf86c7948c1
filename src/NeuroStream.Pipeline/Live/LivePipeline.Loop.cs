using NeuroStream.Pipeline.Rules;
using NeuroStream.Signals.Outputs;

namespace NeuroStream.Pipeline;

// The closed loop's place in the service.
internal sealed partial class LivePipeline
{
    /// <summary>Null unless <see cref="CloseLoop"/> was called.</summary>
    public ClosedLoop? Loop => _broadcast.Loop;

    public int VerdictDelayFrames => _parts?.Denoiser.DelayFrames ?? 0;

    /// <summary>Lets the service run rules. Call it once, before the run and before attaching anything that they should not wait for.</summary>
    /// <param name="outputs">Opens what rules send to.</param>
    /// <param name="ceiling">The limits that no later rules may raise.</param>
    /// <param name="log">Is told of arming and disarming, on any thread. It must not wait.</param>
    /// <returns>The end of the run disposes it. The caller should too, in case the run never starts.</returns>
    public ClosedLoop CloseLoop(ITriggerOutputs outputs, TriggerLimits ceiling, Action<string> log)
    {
        var loop = _broadcast.Loop = new(this, _broadcast, outputs, ceiling, log);
        Attach(loop);
        return loop;
    }
}
