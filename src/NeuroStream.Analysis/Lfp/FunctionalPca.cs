using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>
/// Functional principal component analysis (Ramsay and Silverman). Add the curves one by one, then solve. Only each curve's
/// basis coefficients are kept, so the epochs of a long recording need never be in memory together.
/// </summary>
public sealed class FunctionalPca
{
    private const int VarimaxPoints = 501;

    // Variance this far below the total, or below the curves' own size, is rounding error.
    private const double NegligibleShare = 1e-12;
    private const double NegligibleSize = 1e-22;

    private readonly CurveSmoother _smoother;
    private readonly int _components;
    private readonly List<double[]> _coefficients = [];
    private readonly double[] _rawMean;
    private double[] _firstCurve = [];
    private double _rawSquares;

    /// <summary>Prepares for curves sampled at these rising times, which need not be evenly spaced.</summary>
    /// <exception cref="InputException">The times cannot support the basis, or a setting is out of range.</exception>
    public FunctionalPca(ReadOnlySpan<double> times, FpcaSettings? settings = null)
    {
        settings ??= new();
        _smoother = new(times, settings);
        _components = settings.Components;
        _rawMean = new double[times.Length];
    }

    /// <exception cref="InputException">The curve has the wrong length or a missing value.</exception>
    public void Add(ReadOnlySpan<double> curve)
    {
        Waveforms.CheckCurve(curve, _rawMean.Length, $"Curve {_coefficients.Count + 1}");
        _coefficients.Add(_smoother.Fit(curve));
        _firstCurve = _coefficients.Count == 1 ? [.. curve] : _firstCurve;
        for (int i = 0; i < curve.Length; i++)
        {
            double deviation = curve[i] - _rawMean[i];
            _rawMean[i] += deviation / _coefficients.Count;
            _rawSquares += deviation * (curve[i] - _rawMean[i]);
        }
    }

    /// <exception cref="InputException">There are too few curves, or they are all the same.</exception>
    public FpcaResult Solve()
    {
        int count = _coefficients.Count;
        if (count <= _components)
        {
            throw new InputException(
                $"Too few curves: {_components} component(s) need at least {_components + 1} and there are {count}; "
                + $"add curves{(count > 1 ? $" or give --components {count - 1}" : "")}.");
        }

        var centred = Matrix<double>.Build.DenseOfRowArrays(_coefficients);
        var mean = centred.ColumnSums() / count;
        centred.MapIndexedInplace((_, function, value) => value - mean[function], Zeros.Include);

        // With the Gram matrix W = LLᵀ, the rows of C·L are the curves in an orthonormal basis, where ordinary PCA applies.
        var lower = _smoother.Basis.Gram().Cholesky().Factor;
        var curves = centred * lower;
        double total = SumOfSquares(curves) / count;
        if (!(total > NegligibleSize * Math.Pow((mean * lower).L2Norm(), 2)))
        {
            throw new InputException("The curves are constant or all the same, so there is no variation to analyse; check the channel or the columns.");
        }

        var axes = PrincipalAxes(curves, _components);
        var functions = SolveTransposed(lower, axes);
        var scores = curves * axes;
        var rotation = Varimax.Rotation(Loadings(functions));
        return new()
        {
            Times = _smoother.Times,
            Mean = _smoother.Values(mean.AsArray()),
            MeanDerivative = _smoother.Derivative(mean.AsArray()),
            Components = Describe(functions, scores, total),
            Rotated = Describe(functions * rotation, scores * rotation, total),
            BandwidthHz = _smoother.Basis.BandwidthHz,
            KeptVariancePercent = 100 * centred.EnumerateRows().Sum(row => _smoother.Energy(row.AsArray())) / _rawSquares,
            Example = (_firstCurve, _smoother.Values(_coefficients[0])),
        };
    }

    private static double SumOfSquares(Matrix<double> matrix) => Waveforms.Energy(matrix.AsColumnMajorArray());

    /// <summary>Unit eigenvectors of the covariance, from whichever of its two forms is smaller.</summary>
    private static Matrix<double> PrincipalAxes(Matrix<double> curves, int wanted)
    {
        bool fewCurves = curves.RowCount < curves.ColumnCount;
        var products = fewCurves ? curves.TransposeAndMultiply(curves) : curves.TransposeThisAndMultiply(curves);
        var eigen = (products / products.Trace()).Evd(Symmetricity.Symmetric);
        var axes = Enumerable.Range(0, products.RowCount)
            .Where(i => eigen.EigenValues[i].Real > NegligibleShare)
            .OrderByDescending(i => eigen.EigenValues[i].Real)
            .Take(wanted)
            .Select(i => fewCurves ? (eigen.EigenVectors.Column(i) * curves).Normalize(2) : eigen.EigenVectors.Column(i));
        return Matrix<double>.Build.DenseOfColumnVectors(axes);
    }

    /// <summary>Back substitution for Lᵀx = b.</summary>
    private static Matrix<double> SolveTransposed(Matrix<double> lower, Matrix<double> right)
    {
        double[][] columns = right.ToColumnArrays();
        for (int i = lower.RowCount - 1; i >= 0; i--)
        {
            double[] row = lower.Column(i).AsArray();
            foreach (double[] x in columns)
            {
                x[i] = (x[i] - Waveforms.Dot(row.AsSpan(i + 1), x.AsSpan(i + 1))) / row[i];
            }
        }

        return Matrix<double>.Build.DenseOfColumnArrays(columns);
    }

    private Matrix<double> Loadings(Matrix<double> functions)
    {
        var basis = _smoother.Basis;
        double[][] columns = functions.ToColumnArrays();
        var rows = Generate.LinearSpaced(basis.Count <= VarimaxPoints ? VarimaxPoints : (2 * basis.Count) + 1, basis.Start, basis.End)
            .Select(time => basis.At(time));
        return Matrix<double>.Build.DenseOfRowArrays(rows.Select(row => Array.ConvertAll(columns, row.Dot)));
    }

    private FunctionalComponent[] Describe(Matrix<double> functions, Matrix<double> scores, double totalVariance) =>
    [
        .. functions.ToColumnArrays().Zip(scores.ToColumnArrays(), (function, own) =>
        {
            double variance = Waveforms.Energy(own) / own.Length;
            var component = new FunctionalComponent(
                variance, 100 * variance / totalVariance, _smoother.Values(function), _smoother.Derivative(function), own);
            return component.Values.MaxBy(Math.Abs) < 0 ? component.Negated() : component;
        }).OrderByDescending(component => component.Variance),
    ];
}
