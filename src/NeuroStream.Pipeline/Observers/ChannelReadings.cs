using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>Reads the channels at each whole second of signal and at the end. Blocks must be cut at those seconds.</summary>
internal sealed class ChannelReadings(StreamInfo stream)
{
    private readonly ChannelStatus[] _channels = new ChannelStatus[stream.ChannelCount];
    private long _lastSample = -1;

    public int IntervalFrames { get; } = stream.FramesIn(1000);

    public void AfterBlock(Denoiser denoiser, IStreamObserver observer)
    {
        if (denoiser.NextSample % IntervalFrames == 0)
        {
            Take(denoiser, observer);
        }
    }

    /// <summary>Reads them now, unless they were already read at this sample.</summary>
    public void Take(Denoiser denoiser, IStreamObserver observer)
    {
        if (_lastSample == denoiser.NextSample)
        {
            return;
        }

        for (int channel = 0; channel < _channels.Length; channel++)
        {
            _channels[channel] = denoiser.GetChannel(channel);
        }

        _lastSample = denoiser.NextSample;
        observer.OnChannels(_lastSample, _channels);
    }
}
