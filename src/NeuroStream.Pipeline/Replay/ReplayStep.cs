using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>A block and what the denoiser made of it, on their way from one thread to the next.</summary>
internal sealed class ReplayStep(SignalBlock block, DenoiserFeeder? feeder) : IStreamObserver
{
    private readonly DenoiserOutput _output = new(0);
    private readonly SpanList<long> _readingSamples = new(1);
    private readonly SpanList<ChannelStatus> _readings = new(0);
    private bool _isBegun;
    private bool _hasOutput;

    public SignalBlock Block => block;

    /// <summary>Has the other threads start on the block, if they can.</summary>
    public bool TryBegin() => _isBegun = feeder?.TryBegin(block) == true;

    /// <summary>Follows <see cref="TryBegin"/>, whatever that said, once the step before has been denoised.</summary>
    public void Denoise()
    {
        _hasOutput = false;
        _readingSamples.Clear();
        _readings.Clear();
        if (_isBegun)
        {
            feeder!.EndOldest(this);
        }
        else
        {
            feeder?.Feed(block, this);
        }
    }

    public void Deliver(Audience audience)
    {
        audience.OnBlock(block);
        if (_hasOutput)
        {
            audience.OnOutput(_output);
        }

        int channels = block.Info.ChannelCount;
        for (int i = 0; i < _readingSamples.Count; i++)
        {
            audience.OnChannels(_readingSamples[i], _readings.Span.Slice(i * channels, channels));
        }
    }

    public void OnOutput(DenoiserOutput output)
    {
        if (!_hasOutput)
        {
            _output.SettledSample = output.StartSample;
            _output.Clear();
            _hasOutput = true;
        }

        _output.TakeFrom(output, DenoiserTaps.Waveforms | DenoiserTaps.Filtered | DenoiserTaps.Denoised);
    }

    public void OnChannels(long sample, ReadOnlySpan<ChannelStatus> channels)
    {
        _readingSamples.Add(sample);
        _readings.AddRange(channels);
    }
}
