using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace NeuroStream.Analysis;

/// <summary>
/// The smooth part of a signal's spectrum, on which its rhythms stand. Field potentials fall off as 1/f or faster, which
/// no first-order red noise matches, so a curve of up to third degree is fitted to log power against log frequency.
/// </summary>
internal sealed class BackgroundSpectrum
{
    private const double BandsInOctave = 4, OctavesForEachDegree = 1.5;

    /// <summary>A wavelet gathers power from this far either side of its own frequency.</summary>
    private const double Margin = 1.3;

    /// <summary>A narrow band is judged by the octaves below it too, or a rhythm that filled it would be its own background.</summary>
    private const double LeastSpan = 16;

    /// <summary>Power this far below the curve has been filtered out, and says nothing of the rest.</summary>
    private const double FilteredShare = 0.02;

    private readonly WaveletGrid _grid;
    private readonly double[] _taper, _sums;
    private int _epochs;

    public BackgroundSpectrum(WaveletGrid grid)
    {
        _grid = grid;
        _taper = Waveforms.Unit(Window.Tukey(grid.SampleCount, 0.3));
        _sums = new double[Waveforms.PowerOfTwoFrom(grid.SampleCount) / 2];
    }

    public void Add(double[] centred)
    {
        var spectrum = Waveforms.Spectrum([.. centred.Zip(_taper, (value, taper) => value * taper)], 2 * _sums.Length);
        for (int bin = 0; bin < _sums.Length; bin++)
        {
            _sums[bin] += spectrum[bin].MagnitudeSquared();
        }

        _epochs++;
    }

    /// <summary>The power at each frequency in cycles a sample, on the scale where white noise gives its variance.</summary>
    public Func<double, double> Fit()
    {
        var bands = Bands();
        double lowest = bands[0].Octave, highest = bands[^1].Octave;
        int degree = Math.Min(Math.Min(3, (bands.Count - 1) / 2), Math.Max(1, (int)((highest - lowest) / OctavesForEachDegree)));

        // A straight line of least absolute misses starts it off, since a large peak cannot drag that.
        double[] curve = [bands.Average(band => Math.Log(band.Power))];
        double Ratio(Band band) => band.Power / Math.Exp(Polynomial.Evaluate(band.Octave, curve));
        for (int round = 0; round < 20; round++)
        {
            double Weight(Band band) => 1 / Math.Max(band.Spread, Math.Abs(Math.Log(Ratio(band))));
            curve = Solve(bands, Math.Min(1, degree), band => Math.Log(band.Power), Weight);
        }

        // Then maximum likelihood for power, which is gamma distributed, with ever less patience for peaks.
        foreach (double allowance in (double[])[1.5, 1.5, 1, 1, 0.7, 0.5, 0.3, 0.2, 0.15, 0.15, 0.15, 0.15])
        {
            bool IsBackground(Band band) => Ratio(band) > FilteredShare && Math.Log(Ratio(band)) < allowance + (2.5 * band.Spread);
            if (bands.Count(IsBackground) > degree)
            {
                curve = Solve(
                    bands, degree, band => Math.Log(band.Power / Ratio(band)) + Math.Min(Ratio(band) - 1, 3),
                    band => IsBackground(band) ? 1 / (Math.Pow(band.Spread, 2) + 0.001) : 0);
            }
        }

        return cyclesPerSample => Math.Exp(Polynomial.Evaluate(Math.Clamp(Math.Log2(cyclesPerSample), lowest - 0.5, highest + 0.5), curve));
    }

    private static double[] Solve(List<Band> bands, int degree, Func<Band, double> value, Func<Band, double> weight)
    {
        double[] roots = [.. bands.Select(band => Math.Sqrt(weight(band)))];
        var terms = Matrix<double>.Build.Dense(bands.Count, degree + 1, (row, power) => roots[row] * Math.Pow(bands[row].Octave, power));
        return [.. terms.QR().Solve(Vector<double>.Build.Dense(bands.Count, row => roots[row] > 0 ? roots[row] * value(bands[row]) : 0))];
    }

    private List<Band> Bands()
    {
        double binsPerHz = 2 * _sums.Length * _grid.SampleStep, binsPerValue = 2.0 * _sums.Length / _grid.SampleCount;
        double highHz = Math.Min(_grid.FrequenciesHz[0] * Margin, 0.5 / _grid.SampleStep);
        int first = (int)Math.Clamp(Math.Min(_grid.FrequenciesHz[^1] / Margin, highHz / LeastSpan) * binsPerHz, 2, _sums.Length - 2);
        int end = (int)Math.Clamp(highHz * binsPerHz, first + 2, _sums.Length);
        double least = (1e-20 * _sums.Max()) + 1e-200;
        List<Band> bands = [];
        for (int from = first, to; from < end; from = to)
        {
            to = Math.Min(end, Math.Max(from + 1, (int)Math.Round(from * Math.Pow(2, 1 / BandsInOctave))));
            double octave = Enumerable.Range(from, to - from).Average(bin => Math.Log2(bin / (2.0 * _sums.Length)));
            double values = _epochs * Math.Max(1, (to - from) / binsPerValue);
            bands.Add(new(octave, Math.Max(least, _sums[from..to].Average() / _epochs), 1 / Math.Sqrt(values)));
        }

        return bands;
    }

    /// <param name="Octave">Of its frequency in cycles a sample.</param>
    /// <param name="Power">The mean over its bins and the epochs.</param>
    /// <param name="Spread">The standard error of that, as a share of it.</param>
    private sealed record Band(double Octave, double Power, double Spread);
}
