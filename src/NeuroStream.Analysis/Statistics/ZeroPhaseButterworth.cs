using NeuroStream.Signals;
using NeuroStream.Signals.Filtering;

namespace NeuroStream.Analysis;

/// <summary>A Butterworth band-pass run forward and backward over a whole sweep, with the same edges as SciPy's <c>sosfiltfilt</c>.</summary>
internal sealed class ZeroPhaseButterworth
{
    private readonly BandSection[] _sections;

    /// <exception cref="InputException">The corners are out of order, or reach half the rate.</exception>
    public ZeroPhaseButterworth(double lowHz, double highHz, double rateHz, int order)
    {
        if (!(lowHz > 0 && lowHz < highHz && highHz < rateHz / 2))
        {
            throw new InputException(
                $"A band of {lowHz}-{highHz} Hz cannot be used; give rising corners above 0 and below {rateHz / 2} Hz, half the rate.");
        }

        _sections = Butterworth.Sections(new() { LowHz = lowHz, HighHz = highHz, Order = order }, rateHz);
    }

    public double[] Apply(ReadOnlySpan<double> signal)
    {
        if (signal.IsEmpty)
        {
            return [];
        }

        int pad = Math.Min(3 * ((2 * _sections.Length) + 1), signal.Length - 1);
        double[] work = new double[signal.Length + (2 * pad)];
        signal.CopyTo(work.AsSpan(pad));
        for (int i = 1; i <= pad; i++)
        {
            work[pad - i] = (2 * signal[0]) - signal[i];
            work[^(pad - i + 1)] = (2 * signal[^1]) - signal[^(i + 1)];
        }

        RunAndReverse(work);
        RunAndReverse(work);
        return work[pad..^pad];
    }

    private void RunAndReverse(double[] work)
    {
        // A band-pass gives nothing for a constant, so removing the first value is the same as starting settled on it.
        double offset = work[0];
        foreach (var (gain, a1, a2) in _sections)
        {
            double s1 = 0, s2 = 0;
            foreach (ref double value in work.AsSpan())
            {
                double input = gain * (value - offset);
                value = input + s1;
                (s1, s2) = (s2 - (a1 * value), -input - (a2 * value));
            }

            offset = 0;
        }

        Array.Reverse(work);
    }
}
