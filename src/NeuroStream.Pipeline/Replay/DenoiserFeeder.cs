using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>Feeds a replay's denoiser, pausing at each whole second to read the channels, so that the readings do not depend on the block size.</summary>
internal sealed class DenoiserFeeder
{
    private readonly Denoiser _denoiser;
    private readonly ChannelStatus[] _channels;
    private readonly int _secondFrames;
    private SignalBlock? _piece;
    private long _lastReading = -1;

    public DenoiserFeeder(Denoiser denoiser, StreamInfo stream, DenoiserTaps taps)
    {
        _denoiser = denoiser;
        _denoiser.Taps = taps;
        _channels = new ChannelStatus[stream.ChannelCount];
        _secondFrames = stream.FramesIn(1000);
    }

    public void Feed(SignalBlock block, IStreamObserver observer)
    {
        for (long from = block.FirstSample; from < block.EndSample;)
        {
            long second = ((from / _secondFrames) + 1) * _secondFrames;
            long to = Math.Min(second, block.EndSample);
            observer.OnOutput(_denoiser.Process(to - from == block.FrameCount ? block : Cut(block, from, to)));
            if (to == second)
            {
                ReadChannels(observer);
            }

            from = to;
        }
    }

    public void Finish(IStreamObserver observer)
    {
        observer.OnOutput(_denoiser.Flush());
        if (_lastReading != _denoiser.NextSample)
        {
            ReadChannels(observer);
        }
    }

    private SignalBlock Cut(SignalBlock block, long from, long to)
    {
        _piece ??= new(block.Info, Math.Min(block.CapacityFrames, _secondFrames));
        _piece.Begin(from, (int)(to - from));
        block.Bytes.Slice((int)(from - block.FirstSample) * block.Info.BytesPerFrame, _piece.Bytes.Length).CopyTo(_piece.Bytes);
        return _piece;
    }

    private void ReadChannels(IStreamObserver observer)
    {
        for (int channel = 0; channel < _channels.Length; channel++)
        {
            _channels[channel] = _denoiser.GetChannel(channel);
        }

        _lastReading = _denoiser.NextSample;
        observer.OnChannels(_lastReading, _channels);
    }
}
