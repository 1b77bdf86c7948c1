using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.IntegralTransforms;
using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>
/// Cross-wavelet power and coherence of two signals, pooled over epochs. Unsmoothed coherence is always 1, so the spectra are
/// smoothed by a Gaussian of one scale in time and a boxcar of 0.6 octave in frequency.
/// </summary>
public sealed class WaveletCoherence
{
    private const double BoxcarOctaves = 0.6;

    private readonly WaveletGrid _grid;
    private readonly Complex[][] _cross;
    private readonly double[][] _firstPower;
    private readonly double[][] _secondPower;
    private int _epochs;
    private bool _firstVaries;
    private bool _secondVaries;

    /// <summary>Prepares for pairs of signals sampled at these evenly spaced times.</summary>
    /// <exception cref="InputException">The times are too few or uneven, or a setting is out of range.</exception>
    public WaveletCoherence(ReadOnlySpan<double> times, WaveletSettings? settings = null)
    {
        _grid = new(times, settings ?? new());
        (_cross, _firstPower, _secondPower) = (_grid.NewMap<Complex>(), _grid.NewMap<double>(), _grid.NewMap<double>());
    }

    /// <exception cref="InputException">A signal has the wrong length or a missing value.</exception>
    public void Add(ReadOnlySpan<double> first, ReadOnlySpan<double> second)
    {
        Waveforms.CheckCurve(first, _grid.SampleCount, "The first signal");
        Waveforms.CheckCurve(second, _grid.SampleCount, "The second signal");
        _epochs++;
        _firstVaries |= first.ContainsAnyExcept(first[0]);
        _secondVaries |= second.ContainsAnyExcept(second[0]);
        MorletTransform ofFirst = new(_grid, Waveforms.WithoutMean(first)), ofSecond = new(_grid, Waveforms.WithoutMean(second));
        for (int row = 0; row < _grid.Rows; row++)
        {
            ReadOnlySpan<Complex> x = ofFirst.Row(row), y = ofSecond.Row(row);
            double weight = 1 / _grid.Scales[row];
            for (int column = 0; column < x.Length; column++)
            {
                _cross[row][column] += x[column] * Complex.Conjugate(y[column]) * weight;
                _firstPower[row][column] += x[column].MagnitudeSquared() * weight;
                _secondPower[row][column] += y[column].MagnitudeSquared() * weight;
            }
        }
    }

    /// <exception cref="InputException">Nothing was added, or a signal is constant.</exception>
    public CoherenceSpectrum Solve()
    {
        if (!_firstVaries || !_secondVaries)
        {
            throw new InputException(
                $"The {(_firstVaries ? "second" : "first")} signal is empty or constant, so there is no coherence; check the channel or the column.");
        }

        Complex[][] cross = [.. _cross.Select(SmoothInTime)];
        double[][] firstPower = [.. _firstPower.Select(SmoothInTime)], secondPower = [.. _secondPower.Select(SmoothInTime)];
        double[][] coherence = _grid.NewMap<double>(), phase = _grid.NewMap<double>();
        for (int row = 0; row < _grid.Rows; row++)
        {
            var boxcar = Boxcar(row);
            for (int column = 0; column < _grid.Columns; column++)
            {
                var (xy, xx, yy) = (Complex.Zero, 0.0, 0.0);
                foreach (var (offset, weight) in boxcar)
                {
                    xy += weight * cross[row + offset][column];
                    xx += weight * firstPower[row + offset][column];
                    yy += weight * secondPower[row + offset][column];
                }

                coherence[row][column] = xx > 0 && yy > 0 ? Math.Min(1, xy.MagnitudeSquared() / (xx * yy)) : 0;
                phase[row][column] = double.RadiansToDegrees(xy.Phase);
            }
        }

        double[][] crossPower = Array.ConvertAll(_cross, row => Array.ConvertAll(row, sum => sum.Magnitude / _epochs));
        double[] levels = [.. Enumerable.Range(0, _grid.Rows).Select(row => ChanceCoherence.Level(Boxcar(row), _grid.Voices, _epochs))];
        return new(_grid, crossPower, coherence, phase, levels, _epochs);
    }

    private (int Offset, double Weight)[] Boxcar(int row) =>
    [
        .. Enumerable.Range(-row, _grid.Rows)
            .Select(offset => (Offset: offset, Weight: Math.Min(1, (((BoxcarOctaves * _grid.Voices) + 1) / 2) - Math.Abs(offset))))
            .Where(part => part.Weight > 0),
    ];

    private double[] SmoothInTime(double[] values, int row) =>
        Array.ConvertAll(SmoothInTime(Array.ConvertAll(values, value => new Complex(value, 0)), row), value => value.Real);

    private Complex[] SmoothInTime(Complex[] values, int row)
    {
        // The kernel is sampled in time, not in frequency, so that it stays positive and coherence stays within 1.
        double deviation = _grid.Scales[row] / _grid.ColumnStep;
        int reach = (int)Math.Min(values.Length - 1, Math.Ceiling(5 * deviation));
        var padded = new Complex[Waveforms.PowerOfTwoFrom(values.Length + reach)];
        var kernel = new double[padded.Length];
        for (int i = -reach; i <= reach; i++)
        {
            kernel[(i + kernel.Length) % kernel.Length] = Math.Exp(-0.5 * Math.Pow(i / deviation, 2));
        }

        var gains = Waveforms.Spectrum(kernel, kernel.Length);
        values.CopyTo(padded, 0);
        Fourier.Forward(padded, FourierOptions.Matlab);
        for (int bin = 0; bin < padded.Length; bin++)
        {
            padded[bin] *= gains[bin].Real / gains[0].Real;
        }

        Fourier.Inverse(padded, FourierOptions.Matlab);
        return padded[..values.Length];
    }
}
