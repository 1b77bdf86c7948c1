using System.Numerics;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Filtering;

/// <summary>Gain × (1 − z⁻²) / (1 + A1 z⁻¹ + A2 z⁻²).</summary>
internal readonly record struct BandSection(double Gain, double A1, double A2);

/// <summary>Designs the filter by the bilinear transform, as SciPy's <c>butter</c> and <c>iirnotch</c> do.</summary>
internal static class Butterworth
{
    private const double NotchQuality = 30;

    /// <summary>The sections in float32, for the kernels.</summary>
    public static Resonator[] BandPass(FilterSettings filter, double rateHz) =>
        Array.ConvertAll(Sections(filter, rateHz), section => Resonator.From(section.Gain, section.A1, section.A2));

    /// <summary>One section for each order, each with a gain of 1 at the band's centre.</summary>
    public static BandSection[] Sections(FilterSettings filter, double rateHz)
    {
        var (low, high) = Warped(filter, rateHz);
        var delay = Complex.FromPolarCoordinates(1, -CentreRadians(filter, rateHz));
        var sections = new List<BandSection>();
        for (int k = 0; 2 * k < filter.Order; k++)
        {
            var half = Complex.FromPolarCoordinates((high - low) / 2, Math.PI * ((2 * k) + filter.Order + 1) / (2 * filter.Order));
            var root = Complex.Sqrt((half * half) - (low * high));
            Complex first = Digital(half + root), second = Digital(half - root);
            if ((2 * k) + 1 == filter.Order)
            {
                // The prototype's real pole gives two poles that belong together.
                sections.Add(Section(first, second, delay));
            }
            else
            {
                sections.Add(Section(first, Complex.Conjugate(first), delay));
                sections.Add(Section(second, Complex.Conjugate(second), delay));
            }
        }

        return [.. sections];
    }

    /// <summary>The section whose output, taken from its input, leaves a notch.</summary>
    public static Resonator Peak(double hz, double rateHz)
    {
        double radians = 2 * Math.PI * hz / rateHz, pass = 1 / (1 + Math.Tan(radians / NotchQuality / 2));
        return Resonator.From(1 - pass, -2 * pass * Math.Cos(radians), (2 * pass) - 1);
    }

    /// <summary>The backward pass: the impulse response cut at the look-ahead, scaled to a gain of 1 at the band's centre.</summary>
    public static double[] BackwardTaps(FilterSettings filter, double rateHz, int lookAheadFrames)
    {
        var response = new double[lookAheadFrames + 1];
        response[0] = 1;
        foreach (var section in BandPass(filter, rateHz))
        {
            double x1 = 0, x2 = 0, y1 = 0, y2 = 0;
            for (int n = 0; n < response.Length; n++)
            {
                double y = y1 + (section.Inertia * (y1 - y2)) + (section.Spring * y2) + (section.Gain * (response[n] - x2));
                (x1, x2, y1, y2) = (response[n], x1, y, y1);
                response[n] = y;
            }
        }

        double gain = Response(response, CentreRadians(filter, rateHz)).Magnitude;
        return Array.ConvertAll(response, value => value / gain);
    }

    public static Complex Response(Resonator[] sections, double radians)
    {
        Complex delay = Complex.FromPolarCoordinates(1, -radians), response = 1;
        foreach (var (gain, inertia, spring) in sections)
        {
            response *= gain * (1 - (delay * delay)) / (((1 - delay) * (1 - (inertia * delay))) - (spring * delay * delay));
        }

        return response;
    }

    public static Complex Response(double[] taps, double radians)
    {
        Complex delay = Complex.FromPolarCoordinates(1, -radians), sum = 0;
        for (int k = taps.Length - 1; k >= 0; k--)
        {
            sum = (sum * delay) + taps[k];
        }

        return sum;
    }

    private static (double Low, double High) Warped(FilterSettings filter, double rateHz) =>
        (Math.Tan(Math.PI * filter.LowHz / rateHz), Math.Tan(Math.PI * filter.HighHz / rateHz));

    private static double CentreRadians(FilterSettings filter, double rateHz)
    {
        var (low, high) = Warped(filter, rateHz);
        return 2 * Math.Atan(Math.Sqrt(low * high));
    }

    private static Complex Digital(Complex pole) => (1 + pole) / (1 - pole);

    private static BandSection Section(Complex first, Complex second, Complex delay)
    {
        double gain = ((1 - (first * delay)) * (1 - (second * delay)) / (1 - (delay * delay))).Magnitude;
        return new(gain, -(first + second).Real, (first * second).Real);
    }
}
