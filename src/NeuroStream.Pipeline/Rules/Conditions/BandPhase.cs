using System.Numerics;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Rules;

/// <summary>
/// A slow wave is about to reach a phase: 0° at its peak and 180° at its trough. Two successive values of the filtered wave give
/// its phase, whose pace gives its frequency. That says how far the filter has turned it, and how far it will move during the
/// denoiser's delay and the rule's lead. While it is blanked, the filter is fed the wave's own continuation.
/// </summary>
internal sealed class BandPhase : Condition
{
    private const double FrequencyMemoryCycles = 1.5;
    private const int FewestTicksInCycle = 8;

    private readonly WhenPhase _when;
    private readonly int _channel;
    private readonly int _tickFrames;
    private readonly BandFilter _filter;
    private readonly Interval _bandRadians;
    private readonly double _leadFrames;
    private readonly double _fading;
    private long _verdictDelayFrames;
    private double _filteredUv;
    private Complex _lastWave;
    private double _weightedTurn;
    private double _weight;
    private double _radiansPerFrame;
    private double _phase;
    private double _amplitudeUv;
    private bool _isPrimed;

    /// <exception cref="InputException">The condition does not suit the stream.</exception>
    public BandPhase(WhenPhase when, StreamInfo stream, int channel)
    {
        _when = when;
        _channel = channel;
        _tickFrames = stream.TickFrames();
        double highestHz = stream.SampleRateHz / _tickFrames / FewestTicksInCycle;
        _filter = when.BandHz.To <= highestHz
            ? new(when.BandHz, stream)
            : throw new InputException($"bandHz reaches {when.BandHz.To} Hz; at this sample rate a phase is followed up to {highestHz:0.#} Hz.");
        _bandRadians = new(Math.Tau * when.BandHz.From / stream.SampleRateHz, Math.Tau * when.BandHz.To / stream.SampleRateHz);
        _radiansPerFrame = Math.Sqrt(_bandRadians.From * _bandRadians.To);
        _leadFrames = when.LeadMs * stream.SampleRateHz / 1000;
        _fading = _tickFrames * _radiansPerFrame / (Math.Tau * FrequencyMemoryCycles);
    }

    public override bool NeedsEveryChannel => true;

    public override bool OnInput(RuleInput input, long sample, long value)
    {
        _verdictDelayFrames = input == RuleInput.VerdictDelay ? value : _verdictDelayFrames;
        return input == RuleInput.VerdictDelay;
    }

    public override void OnRaw(RawBacklog raw, int frame, SignalRun run, long blankedUntil)
    {
        for (long sample = run.FirstSample; sample < run.FirstSample + run.FrameCount; sample++, frame++)
        {
            _phase += _radiansPerFrame;
            double? standInUv = sample < blankedUntil ? -_amplitudeUv * _radiansPerFrame * Math.Sin(_phase) : null;
            _filteredUv = _filter.Next(sample, raw.Microvolts(frame, _channel), standInUv);
        }
    }

    public override bool OnTick(in Tick tick)
    {
        double turn = _radiansPerFrame * _tickFrames;
        var wave = new Complex(_filteredUv, (_lastWave.Real - (_filteredUv * Math.Cos(turn))) / Math.Sin(turn));
        if (!tick.IsBlanked)
        {
            if (tick.CleanFrames > 0)
            {
                FollowFrequency(wave);
            }

            var unfiltered = wave / _filter.Response(_radiansPerFrame);
            _phase = unfiltered.Phase;
            _amplitudeUv = unfiltered.Magnitude;
        }

        _lastWave = wave;
        Since = tick.Sample - _filter.SettleFrames;
        return HasJustArrived() && _amplitudeUv >= _when.MinAmplitudeUv;
    }

    public override void Keep(RuleState state)
    {
        _filter.Keep(state);
        state.Keep(ref _verdictDelayFrames);
        state.Keep(ref _filteredUv);
        state.Keep(ref _lastWave);
        state.Keep(ref _weightedTurn);
        state.Keep(ref _weight);
        state.Keep(ref _radiansPerFrame);
        state.Keep(ref _phase);
        state.Keep(ref _amplitudeUv);
        state.Keep(ref _isPrimed);
    }

    /// <summary>Weighted by power, since the phase of a wave that has faded slips at random.</summary>
    private void FollowFrequency(Complex wave)
    {
        var turned = wave * Complex.Conjugate(_lastWave);
        _weightedTurn += _fading * ((turned.Magnitude * turned.Phase) - _weightedTurn);
        _weight += _fading * (turned.Magnitude - _weight);
        if (_weight > 0)
        {
            _radiansPerFrame = Math.Clamp(_weightedTurn / _weight / _tickFrames, _bandRadians.From, _bandRadians.To);
        }
    }

    /// <summary>Once a cycle, at the nearest tick, and only if the phase came up to the target from before it.</summary>
    private bool HasJustArrived()
    {
        double aheadFrames = _verdictDelayFrames + _leadFrames + (_tickFrames / 2.0);
        double past = Math.IEEERemainder(_phase + (_radiansPerFrame * aheadFrames) - double.DegreesToRadians(_when.PhaseDeg), Math.Tau);
        bool hasArrived = _isPrimed && past is >= 0 and < Math.PI / 4;
        _isPrimed = past < 0 && (_isPrimed || past < -Math.PI / 2);
        return hasArrived;
    }
}
