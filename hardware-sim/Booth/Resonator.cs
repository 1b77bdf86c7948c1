namespace NeuroStream.HardwareSim;

/// <summary>Noise of unit variance around a frequency: a two-pole filter driven by white noise.</summary>
internal struct Resonator
{
    private readonly double _a1, _a2, _gain;
    private double _last, _beforeLast;

    public Resonator(double centreHz, double widthHz, double rateHz)
    {
        double radius = Math.Exp(-Math.PI * widthHz / rateHz);
        _a1 = 2 * radius * Math.Cos(Math.Tau * Math.Min(centreHz / rateHz, 0.45));
        _a2 = -radius * radius;
        _gain = Math.Sqrt((1 + _a2) * (((1 - _a2) * (1 - _a2)) - (_a1 * _a1)) / (1 - _a2));
    }

    public void Fill(Span<float> wave, BoothRandom random)
    {
        foreach (ref float value in wave)
        {
            (_last, _beforeLast) = ((_a1 * _last) + ((_a2 * _beforeLast) + (_gain * random.Rough())), _last);
            value = (float)_last;
        }
    }
}
