using NeuroStream.Devices.Lsl;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>Times a source's samples by their arrival, unless it has stamps of its own. It also counts what LSL's slow inlets lose.</summary>
internal sealed class SampleTimer(ISignalSource source, SampleTimes? stamped) : Subscription
{
    public SampleTimes Clock { get; } = stamped ?? new(source.Info.SampleRateHz);

    public override string Unit => "lsl_samples";

    public void CountLost(long samples) => CountDropped(samples);

    public override void OnRaw(SignalBlock block)
    {
        if (stamped is null)
        {
            Clock.Add(block.FirstSample, block.EndSample - 1, LslNetwork.NowS);
        }
    }

    public override void OnGap(Gap gap)
    {
        // A file's gaps take no time to play.
        if (stamped is null && (gap.IsEstimate || !source.IsLive))
        {
            Clock.Restart();
        }
    }

    public override void OnEvent(PipelineEvent happened)
    {
        // A file waits while acquisition is stopped, and a device runs on.
        if (happened is StateEvent && !source.IsLive)
        {
            Clock.Restart();
        }
    }

    public override void OnClose(Exception? error)
    {
    }
}
