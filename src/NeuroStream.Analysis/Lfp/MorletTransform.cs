using System.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace NeuroStream.Analysis;

/// <summary>The continuous Morlet transform of one signal, normalised as by Torrence and Compo (1998), a row at a time.</summary>
internal sealed class MorletTransform
{
    // Beyond this many standard deviations the wavelet's spectrum is below rounding error.
    private const double Reach = 9;

    private readonly WaveletGrid _grid;
    private readonly Complex[] _spectrum;
    private readonly Complex[] _row;

    /// <summary>The signal should have no mean: it is padded with zeros to twice its length or more.</summary>
    public MorletTransform(WaveletGrid grid, ReadOnlySpan<double> signal)
    {
        _grid = grid;
        _spectrum = Waveforms.Spectrum(signal, Waveforms.PowerOfTwoFrom(2 * signal.Length));
        _row = new Complex[_spectrum.Length / grid.Stride];
    }

    /// <summary>The coefficients at the grid's times. They last until the next call.</summary>
    public ReadOnlySpan<Complex> Row(int row)
    {
        double scale = _grid.Scales[row], perBin = 2 * Math.PI * scale / (_spectrum.Length * _grid.SampleStep);
        double norm = Math.Sqrt(2 * Math.PI * scale / _grid.SampleStep) * Math.Pow(Math.PI, -0.25) / _spectrum.Length;
        int lastBin = (int)Math.Min(_spectrum.Length / 2, (WaveletGrid.Omega0 + Reach) / perBin);

        // Folding a spectrum onto a shorter one gives exactly every Stride-th value, for a much smaller inverse transform.
        Array.Clear(_row);
        for (int bin = 1; bin <= lastBin; bin++)
        {
            double offset = (bin * perBin) - WaveletGrid.Omega0;
            _row[bin & (_row.Length - 1)] += _spectrum[bin] * (norm * Math.Exp(-offset * offset / 2));
        }

        Fourier.Inverse(_row, FourierOptions.NoScaling);
        return _row.AsSpan(0, _grid.Columns);
    }
}
