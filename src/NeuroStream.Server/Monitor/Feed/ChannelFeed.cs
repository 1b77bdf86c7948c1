using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Server.BoothMonitor;

/// <summary>Each channel's rate, noise, threshold and health.</summary>
internal sealed class ChannelFeed(LivePipeline pipeline, StreamInfo stream) : IDisposable
{
    private const double BinMs = 250;

    /// <summary>A time constant of 2 s: steady enough to read, and quick enough to follow an electrode as it is moved.</summary>
    private static readonly double s_kept = Math.Exp(-BinMs / 2000);

    private readonly RateSubscription _bins = pipeline.Subscribe(new RateSubscription(BinMs));
    private readonly (double Spikes, double Frames, bool IsUsable)[] _sums = new (double, double, bool)[stream.ChannelCount];

    public void Write(FrameWriter frame)
    {
        if (_bins.TryRead(out var batch))
        {
            for (int bin = 0; bin < batch.Count; bin++)
            {
                Add(batch.Counts(bin));
            }
        }

        var channels = pipeline.Channels();
        if (channels.Length == _sums.Length)
        {
            frame.Add("channels", new
            {
                RateHz = Each(frame, _sums, sum => sum.IsUsable ? (float)(sum.Spikes / sum.Frames * stream.SampleRateHz) : float.NaN),
                NoiseUv = Each(frame, channels, channel => channel.NoiseUv),
                ThresholdUv = Each(frame, channels, channel => channel.ThresholdUv),
                Unwell = Enumerable.Range(0, channels.Length).Where(channel => channels[channel].Health != ChannelHealth.Good)
                    .ToDictionary(channel => channel, channel => channels[channel].Health),
            });
        }
    }

    public void Dispose() => _bins.Dispose();

    private static FloatRange Each<T>(FrameWriter frame, T[] items, Func<T, float> measure)
    {
        var values = frame.Reserve(items.Length, out var range);
        for (int i = 0; i < items.Length; i++)
        {
            values[i] = measure(items[i]);
        }

        return range;
    }

    private void Add(ReadOnlySpan<BinCount> counts)
    {
        for (int channel = 0; channel < counts.Length; channel++)
        {
            var (spikes, frames) = counts[channel];
            _sums[channel] = ((s_kept * _sums[channel].Spikes) + spikes, (s_kept * _sums[channel].Frames) + frames, frames > 0);
        }
    }
}
