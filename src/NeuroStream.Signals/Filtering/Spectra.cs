using System.Numerics;

namespace NeuroStream.Signals.Filtering;

/// <summary>Responses at evenly spaced frequencies, from 0 to half the sample rate.</summary>
internal static class Spectra
{
    public static double Radians(int index, int frequencies) => Math.PI * (index + 0.5) / frequencies;

    public static Complex[] Of(int frequencies, Func<double, Complex> response)
    {
        var spectrum = new Complex[frequencies];
        for (int index = 0; index < frequencies; index++)
        {
            spectrum[index] = response(Radians(index, frequencies));
        }

        return spectrum;
    }
}
