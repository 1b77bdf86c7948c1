using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>Feeds a replay's denoiser, pausing at each whole second to read the channels, so that the readings do not depend on the block size.</summary>
internal sealed class DenoiserFeeder
{
    private readonly Denoiser _denoiser;
    private readonly ChannelReadings _readings;
    private readonly int _secondFrames;
    private readonly Queue<DenoiserAction>? _steps;

    public DenoiserFeeder(Denoiser denoiser, StreamInfo stream, DenoiserTaps taps, IEnumerable<DenoiserAction>? steps = null)
    {
        _steps = steps is null ? null : new(steps);
        _denoiser = denoiser;
        _denoiser.Taps = taps;
        _readings = new(stream);
        _secondFrames = _readings.IntervalFrames;
    }

    public void Feed(SignalBlock block, IStreamObserver observer)
    {
        for (long from = block.FirstSample; from < block.EndSample;)
        {
            long to = Math.Min(Math.Min(NextSecond(from), block.EndSample), TakeSteps(from));
            observer.OnOutput(_denoiser.ProcessPiece(block, from, to));
            _readings.AfterBlock(_denoiser, observer);
            from = to;
        }
    }

    /// <summary>Starts on a block that needs no pause, even while the last is still being denoised.</summary>
    /// <returns>False if it must go through <see cref="Feed"/>, once the last has ended.</returns>
    public bool TryBegin(SignalBlock block)
    {
        bool hasStep = _steps is not null && _steps.TryPeek(out var step) && step.Sample < block.EndSample;
        return !hasStep && block.EndSample < NextSecond(block.FirstSample) && _denoiser.TryBegin(block);
    }

    public void EndOldest(IStreamObserver observer) => observer.OnOutput(_denoiser.EndOldest());

    public void Finish(IStreamObserver observer)
    {
        observer.OnOutput(_denoiser.Flush());
        _readings.Take(_denoiser, observer);
    }

    private long NextSecond(long sample) => ((sample / _secondFrames) + 1) * _secondFrames;

    /// <returns>The sample of the next step.</returns>
    private long TakeSteps(long upToSample)
    {
        while (_steps is not null && _steps.TryPeek(out var step))
        {
            if (step.Sample > upToSample)
            {
                return step.Sample;
            }

            _steps.Dequeue().ApplyTo(_denoiser);
        }

        return long.MaxValue;
    }
}
