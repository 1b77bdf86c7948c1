using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>Morlet wavelet power of a signal, or its mean over epochs. Add each epoch, then take the result.</summary>
public sealed class WaveletPower
{
    /// <summary>Values above the level that noise stays under this often are significant.</summary>
    internal const double Confidence = 0.95;

    // Torrence and Compo's Table 2: how many scales apart in time two values of power are independent.
    private const double DecorrelationScales = 2.32;

    private readonly WaveletGrid _grid;
    private readonly BackgroundSpectrum _background;
    private readonly double? _lag1;
    private readonly double[][] _sums;
    private readonly int[] _lags;
    private readonly double[] _squaredChanges;
    private int _epochs;
    private double _variances;
    private bool _varies;

    /// <summary>Prepares for signals sampled at these evenly spaced times.</summary>
    /// <exception cref="InputException">The times are too few or uneven, or a setting is out of range.</exception>
    public WaveletPower(ReadOnlySpan<double> times, WaveletSettings? settings = null)
    {
        _grid = new(times, settings ?? new());
        _lag1 = settings?.Lag1 is null or (> -1 and < 1)
            ? settings?.Lag1
            : throw new InputException($"A lag-1 autocorrelation of {settings.Lag1} is not possible; give --lag1 between -1 and 1.");
        _background = new(_grid);
        _sums = _grid.NewMap<double>();
        int longest = (int)Math.Clamp(0.5 / (_grid.FrequenciesHz[0] * _grid.SampleStep), 1, _grid.SampleCount / 4);
        _lags = [.. Enumerable.Range(0, int.Log2(longest) + 1).Select(halvings => longest >> halvings)];
        _squaredChanges = new double[_lags.Length];
    }

    /// <exception cref="InputException">The signal has the wrong length or a missing value.</exception>
    public void Add(ReadOnlySpan<double> signal)
    {
        Waveforms.CheckCurve(signal, _grid.SampleCount, $"Curve {_epochs + 1}");
        double[] centred = Waveforms.WithoutMean(signal);
        _background.Add(centred);
        _epochs++;
        _varies |= signal.ContainsAnyExcept(signal[0]);
        _variances += Waveforms.Energy(centred) / centred.Length;
        foreach (var (index, lag) in _lags.Index())
        {
            _squaredChanges[index] += Enumerable.Range(lag, centred.Length - lag)
                .Average(i => (centred[i] - centred[i - lag]) * (centred[i] - centred[i - lag]));
        }

        var transform = new MorletTransform(_grid, centred);
        for (int row = 0; row < _sums.Length; row++)
        {
            var coefficients = transform.Row(row);
            for (int column = 0; column < coefficients.Length; column++)
            {
                _sums[row][column] += coefficients[column].MagnitudeSquared();
            }
        }
    }

    /// <exception cref="InputException">Nothing was added, or only constant signals.</exception>
    public WaveletSpectrum Solve()
    {
        if (!_varies)
        {
            throw new InputException("The signal is empty or constant, so it has no spectrum; check the channel or the column.");
        }

        double variance = _variances / _epochs, lag1 = _lag1 ?? EstimateLag1();

        // Torrence and Compo read the noise's spectrum at each scale's own frequency, up to 7 % below what the wavelet gathers.
        // One signal against red noise keeps their levels, but in a mean of many epochs that error alone would be significant.
        var background = _lag1 is null ? _background.Fit() : cyclesPerSample => variance * RedNoise(lag1, cyclesPerSample);
        double[] noise = _epochs == 1 && _lag1 is not null
            ? [.. _grid.FrequenciesHz.Select(hz => background(hz * _grid.SampleStep))]
            : [.. _grid.Scales.Select(scale => Gathered(background, scale / _grid.SampleStep))];
        double[][] power = Array.ConvertAll(_sums, row => Array.ConvertAll(row, sum => sum / _epochs));
        return new(_grid, power)
        {
            Epochs = _epochs,
            Variance = variance,
            Lag1 = lag1,
            IsAgainstRedNoise = _lag1 is not null,
            SignificantPower = [.. noise.Select(level => level * Excess(2))],
            GlobalPower = [.. power.Select(row => row.Average())],
            SignificantGlobalPower = [.. noise.Select((level, row) => level * Excess(GlobalDegreesOfFreedom(_grid.Scales[row])))],
        };
    }

    private static double RedNoise(double lag1, double cyclesPerSample) =>
        (1 - (lag1 * lag1)) / (1 + (lag1 * lag1) - (2 * lag1 * double.CosPi(2 * cyclesPerSample)));

    private static double Gathered(Func<double, double> spectrum, double scaleSamples) => Integrate.GaussLegendre(
        offset => Math.Exp(-offset * offset) / Constants.SqrtPi * spectrum((WaveletGrid.Omega0 + offset) / (Math.Tau * scaleSamples)),
        -4, 4, order: 32);

    /// <summary>
    /// Neighbouring samples of a low-passed or smoothed signal are so alike that the noise would seem far too weak, and everything
    /// significant. So the correlation is taken over half a period of the highest frequency, or as much of it as leaves any, and scaled back.
    /// </summary>
    private double EstimateLag1()
    {
        var (lag, correlation) = _lags.Zip(_squaredChanges, (lag, changes) => (Lag: lag, Correlation: 1 - (changes / (2 * _variances))))
            .First(estimate => estimate.Correlation > 0.3 || estimate.Lag == 1);
        return Math.Clamp(Math.Pow(correlation, 1.0 / lag), -0.999, 1 - 1e-9);
    }

    /// <summary>How far above its mean the power of noise gets by chance.</summary>
    private double Excess(double degreesOfFreedomPerEpoch)
    {
        // Past a few hundred degrees of freedom Wilson and Hilferty's form is exact to five digits, and the series stops converging.
        double degrees = degreesOfFreedomPerEpoch * _epochs, spread = 2 / (9 * degrees);
        return degrees < 300
            ? ChiSquared.InvCDF(degrees, Confidence) / degrees
            : Math.Pow(1 - spread + (Normal.InvCDF(0, 1, Confidence) * Math.Sqrt(spread)), 3);
    }

    /// <summary>Torrence and Compo's program takes the scale itself, in units of time, off the sample count, to allow for the edges.</summary>
    private double GlobalDegreesOfFreedom(double scale)
    {
        double samples = Math.Max(1, _grid.SampleCount - scale);
        return 2 * Math.Sqrt(1 + Math.Pow(samples * _grid.SampleStep / (DecorrelationScales * scale), 2));
    }
}
