using MathNet.Numerics;

namespace NeuroStream.Analysis;

/// <summary>A Blackman-tapered spectrum, scaled so that a sine reads its own amplitude.</summary>
internal sealed record AmplitudeSpectrum(double[] Amplitudes, double StepHz)
{
    private const double CoarsestStepHz = 4;

    public static AmplitudeSpectrum Of(ReadOnlySpan<double> values, double rateHz)
    {
        double[] taper = Window.Blackman(values.Length), tapered = Waveforms.WithoutMean(values);
        for (int i = 0; i < taper.Length; i++)
        {
            tapered[i] *= taper[i];
        }

        int length = Waveforms.PowerOfTwoFrom(Math.Max(2 * values.Length, (int)(rateHz / CoarsestStepHz)));
        double scale = 2 / taper.Sum();
        return new([.. Waveforms.Spectrum(tapered, length).Take(length / 2).Select(bin => bin.Magnitude * scale)], rateHz / length);
    }

    /// <summary>The mean amplitude that this noise would have in a window of the given length, from the pieces nearest its end.</summary>
    public static AmplitudeSpectrum OfNoise(ReadOnlySpan<double> noise, int windowFrames, double rateHz)
    {
        const int MostPieces = 8;
        int frames = Math.Min(windowFrames, noise.Length), pieces = Math.Min(MostPieces, noise.Length / frames);
        var spectra = new AmplitudeSpectrum[pieces];
        for (int piece = 0; piece < pieces; piece++)
        {
            spectra[piece] = Of(noise.Slice(noise.Length - ((piece + 1) * frames), frames), rateHz);
        }

        // On this scale noise falls with the square root of the window's length.
        double scale = Math.Sqrt((double)frames / windowFrames);
        return spectra[0] with { Amplitudes = [.. spectra[0].Amplitudes.Select((_, bin) => scale * spectra.Average(one => one.Amplitudes[bin]))] };
    }

    public double Mean(double fromHz, double toHz) => Bins(fromHz, toHz).Average(bin => Amplitudes[bin]);

    public double Peak(double fromHz, double toHz) => Bins(fromHz, toHz).Max(bin => Amplitudes[bin]);

    public double PeakHz(double fromHz, double toHz) => Bins(fromHz, toHz).MaxBy(bin => Amplitudes[bin]) * StepHz;

    public IEnumerable<int> Bins(double fromHz, double toHz)
    {
        int first = Bin(fromHz);
        return Enumerable.Range(first, Bin(toHz) - first + 1);
    }

    private int Bin(double hz) => Math.Clamp((int)Math.Round(hz / StepHz), 0, Amplitudes.Length - 1);
}
