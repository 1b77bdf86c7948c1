using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>
/// Joins the denoiser's pieces of unusable signal over time and across channels, so that a dropout is one event.
/// A span is published within a tenth of a second of its end; one that goes on, every ten seconds.
/// </summary>
internal sealed class UnusableMerger(StreamInfo stream, Action<UnusableEvent> publish)
{
    private readonly UnusableSpan?[] _open = new UnusableSpan?[stream.ChannelCount];
    private readonly List<UnusableSpan> _closed = [];
    private readonly int _intervalFrames = stream.FramesIn(100);
    private readonly int _longestFrames = stream.FramesIn(10_000);
    private long _nextLook;

    public void OnOutput(DenoiserOutput output)
    {
        foreach (ref readonly var span in output.Unusable)
        {
            ref var open = ref _open[span.Channel];
            if (open is { } last && last.EndSample == span.StartSample && last.Cause == span.Cause)
            {
                open = last with { EndSample = span.EndSample };
                continue;
            }

            if (open is { } ended)
            {
                _closed.Add(ended);
            }

            open = span;
        }

        if (output.SettledSample >= _nextLook)
        {
            _nextLook = output.SettledSample + _intervalFrames;
            Publish(output.SettledSample);
        }
    }

    public void OnEnd() => Publish(long.MaxValue);

    private void Publish(long settledSample)
    {
        foreach (ref var open in _open.AsSpan())
        {
            if (open is { } span && (span.EndSample < settledSample || span.EndSample - span.StartSample >= _longestFrames))
            {
                _closed.Add(span);
                open = null;
            }
        }

        if (_closed.Count > 0)
        {
            foreach (var same in _closed.GroupBy(span => (span.StartSample, span.EndSample, span.Cause)).OrderBy(same => same.Key))
            {
                publish(new(same.Key.StartSample, same.Key.EndSample, same.Key.Cause, [.. same.Select(span => span.Channel).Order()]));
            }

            _closed.Clear();
        }
    }
}
