using System.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.IntegralTransforms;

namespace NeuroStream.Analysis.Tests;

internal static class Noises
{
    /// <summary>Gaussian noise of variance 1 whose power falls as 1 / f to this exponent. The length is a power of two.</summary>
    public static double[] PowerLaw(Random random, int length, double exponent)
    {
        var spectrum = new Complex[length];
        for (int bin = 1; bin < length / 2; bin++)
        {
            spectrum[bin] = new Complex(Normal.Sample(random, 0, 1), Normal.Sample(random, 0, 1)) * Math.Pow(bin, -exponent / 2);
        }

        Fourier.Inverse(spectrum);
        double size = Math.Sqrt(spectrum.Average(value => value.Real * value.Real));
        return Array.ConvertAll(spectrum, value => value.Real / size);
    }
}
