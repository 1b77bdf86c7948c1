using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Rules;

/// <summary>
/// The RMS in a band, over a sliding window and all the chosen channels, above a level. The baseline learns only from clean
/// signal below the level, so that neither ripples nor artifacts raise it.
/// </summary>
internal sealed class BandPower : Condition
{
    private const int MostChannels = 64;

    private readonly WhenBandPower _when;
    private readonly int[] _channels;
    private readonly BandFilter[] _filters;
    private readonly SlidingSum _squares;
    private readonly long _windowFrames;
    private readonly long _forFrames;
    private readonly int _baselineTicks;
    private double _tickSquares;
    private double _meanUv;
    private double _varianceUv2;
    private int _learntTicks;
    private long _aboveSince = RuleTiming.Never;

    /// <exception cref="InputException">The condition does not suit the stream.</exception>
    public BandPower(WhenBandPower when, StreamInfo stream, int[] channels)
    {
        _when = when;
        _channels = channels.Length <= MostChannels
            ? channels
            : throw new InputException($"band power is limited to {MostChannels} channels; choose fewer.");
        _filters = Array.ConvertAll(channels, _ => new BandFilter(when.BandHz, stream));
        _squares = new(stream.TicksIn(when.WindowMs));
        _windowFrames = (long)_squares.Length * stream.TickFrames();
        _forFrames = stream.FramesCovering(when.ForMs);
        _baselineTicks = when.BaselineS is { } seconds ? stream.TicksIn(1000 * seconds) : 0;
    }

    public override bool IsLevel => true;

    public override bool NeedsEveryChannel => true;

    public override string? Waiting => _learntTicks < _baselineTicks ? "is learning its baseline" : null;

    private double RmsUv => Math.Sqrt(Math.Max(0, _squares.Sum) / (_windowFrames * _channels.Length));

    private double LevelUv => _when.BaselineS is null ? _when.Level : _meanUv + (_when.Level * Math.Sqrt(_varianceUv2));

    private long MemoryFrames => _windowFrames + _filters[0].SettleFrames;

    public override void OnRaw(RawBacklog raw, int frame, SignalRun run, long blankedUntil)
    {
        for (long sample = run.FirstSample; sample < run.FirstSample + run.FrameCount; sample++, frame++)
        {
            for (int index = 0; index < _channels.Length; index++)
            {
                double uv = _filters[index].Next(sample, raw.Microvolts(frame, _channels[index]), sample < blankedUntil ? 0 : null);
                _tickSquares += uv * uv;
            }
        }
    }

    public override bool OnTick(in Tick tick)
    {
        _squares.Add(_tickSquares);
        _tickSquares = 0;
        if (_learntTicks == _baselineTicks && RmsUv > LevelUv)
        {
            _aboveSince = _aboveSince == RuleTiming.Never ? tick.Sample : _aboveSince;
            Since = _aboveSince - MemoryFrames;
            return tick.Sample - _aboveSince >= _forFrames;
        }

        _aboveSince = RuleTiming.Never;
        if (_baselineTicks > 0 && tick.CleanFrames > MemoryFrames)
        {
            Learn(RmsUv);
        }

        return false;
    }

    /// <summary>Blanking takes the power away, and it needs time to build up again.</summary>
    public override bool MayStillHold(in Tick tick) => _aboveSince != RuleTiming.Never || tick.CleanFrames <= MemoryFrames;

    public override void Keep(RuleState state)
    {
        Array.ForEach(_filters, filter => filter.Keep(state));
        _squares.Keep(state);
        state.Keep(ref _tickSquares);
        state.Keep(ref _meanUv);
        state.Keep(ref _varianceUv2);
        state.Keep(ref _learntTicks);
        state.Keep(ref _aboveSince);
    }

    /// <summary>A plain mean and variance until the baseline is full, and from then on ones that fade over its length.</summary>
    private void Learn(double rmsUv)
    {
        _learntTicks = Math.Min(_learntTicks + 1, _baselineTicks);
        double share = 1.0 / _learntTicks;
        double offUv = rmsUv - _meanUv;
        _meanUv += share * offUv;
        _varianceUv2 = (1 - share) * (_varianceUv2 + (share * offUv * offUv));
    }
}
