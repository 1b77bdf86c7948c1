using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Server.BoothMonitor;

/// <summary>The chosen channel's waveforms, and its denoised signal while somebody listens.</summary>
internal sealed class ChosenChannelFeed(LivePipeline pipeline) : IDisposable
{
    private const int MaxWaveformsInFrame = 16;

    /// <summary>Sound that is later than this is of no use.</summary>
    private const double MaxAudioS = 0.5;

    private readonly SpanList<float> _samples = new();
    private SpikeSubscription? _spikes;
    private SignalSubscription? _audio;
    private (int Channel, bool IsShown, bool IsHeard) _wanted;

    /// <summary>The last waveforms of a batch.</summary>
    public static List<object> Describe(SpikeBatch batch, int most, FrameWriter frame)
    {
        List<object> shapes = [];
        foreach (ref readonly var spike in batch.Events[Math.Max(0, batch.Count - most)..])
        {
            shapes.Add(new { spike.Channel, spike.Verdict, spike.Unit, spike.TroughIndex, Microvolts = frame.Floats(batch.Waveform(spike)) });
        }

        return shapes;
    }

    public void Write(int channel, bool isShown, bool isHeard, FrameWriter frame)
    {
        if (_wanted != (channel, isShown, isHeard))
        {
            Dispose();
            _wanted = (channel, isShown, isHeard);
            _spikes = isShown ? pipeline.Subscribe(new SpikeSubscription { Channels = [channel], Waveforms = true, Rejected = true }) : null;
            _audio = isHeard ? pipeline.Subscribe(new SignalSubscription(SignalTap.Denoised) { Channels = [channel], MaxSeconds = MaxAudioS }) : null;
        }

        if (_spikes is not null && _spikes.TryRead(out var batch) && batch.Count > 0)
        {
            frame.Add("waveforms", Describe(batch, MaxWaveformsInFrame, frame));
        }

        _samples.Clear();
        while (_audio is not null && _samples.Count < MaxAudioS * pipeline.Stream!.SampleRateHz && _audio.TryRead(out var block, out _))
        {
            _samples.AddRange(block.Floats);
        }

        if (_samples.Count > 0)
        {
            frame.Add("audio", frame.Floats(_samples.Span));
        }
    }

    public void Dispose()
    {
        _spikes?.Dispose();
        _audio?.Dispose();
    }
}
