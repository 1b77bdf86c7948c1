using System.Numerics;
using NeuroStream.Signals;
using NeuroStream.Signals.Filtering;

namespace NeuroStream.Pipeline.Rules;

/// <summary>
/// One channel's raw signal through a causal Butterworth band-pass of order 2. It is fed the steps from sample to sample, so that
/// a stimulus, a gap or an electrode's offset can be left out without making it ring.
/// </summary>
internal sealed class BandFilter
{
    private const int Order = 2;
    private const double ImpossibleUv = 1e9;

    private readonly BandSection[] _sections;
    private readonly double[] _delays = new double[2 * Order];
    private double _lastUv;
    private double _inputUv;
    private long _lastSample = RuleTiming.Never;

    /// <exception cref="InputException">The stream is too slow for the band.</exception>
    public BandFilter(Interval bandHz, StreamInfo stream)
    {
        if (bandHz.To >= stream.SampleRateHz / 2)
        {
            throw new InputException($"bandHz reaches {bandHz.To} Hz; keep it below {stream.SampleRateHz / 2} Hz, half of the sample rate.");
        }

        _sections = Butterworth.Sections(new() { LowHz = bandHz.From, HighHz = bandHz.To, Order = Order }, stream.SampleRateHz);
        SettleFrames = stream.FramesCovering(1000 / (bandHz.To - bandHz.From));
    }

    /// <summary>About how long it rings.</summary>
    public long SettleFrames { get; }

    /// <param name="sample">Later than the last.</param>
    /// <param name="uv">The raw signal there.</param>
    /// <param name="standInUv">The step to take in place of the signal's own, while it is blanked.</param>
    public double Next(long sample, double uv, double? standInUv)
    {
        double stepUv = uv - _lastUv;
        _inputUv += standInUv ?? (sample == _lastSample + 1 && Math.Abs(stepUv) < ImpossibleUv ? stepUv : 0);
        _lastUv = uv;
        _lastSample = sample;
        double value = _inputUv;
        for (int index = 0; index < _sections.Length; index++)
        {
            var (gain, a1, a2) = _sections[index];
            double scaled = gain * value;
            value = scaled + _delays[2 * index];
            _delays[2 * index] = _delays[(2 * index) + 1] - (a1 * value);
            _delays[(2 * index) + 1] = -scaled - (a2 * value);
        }

        return value;
    }

    /// <summary>The gain and the turn of phase for a wave of so many radians a frame.</summary>
    public Complex Response(double radians)
    {
        var delay = Complex.FromPolarCoordinates(1, -radians);
        Complex response = 1;
        foreach (var (gain, a1, a2) in _sections)
        {
            response *= gain * (1 - (delay * delay)) / (1 + (a1 * delay) + (a2 * delay * delay));
        }

        return response;
    }

    public void Keep(RuleState state)
    {
        state.Keep<double>(_delays);
        state.Keep(ref _lastUv);
        state.Keep(ref _inputUv);
        state.Keep(ref _lastSample);
    }
}
