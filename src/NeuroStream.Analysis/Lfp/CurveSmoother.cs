using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>The least-squares fit of a basis to curves that share their times: (ΦᵀΦ + λR)⁻¹Φᵀy.</summary>
internal sealed class CurveSmoother
{
    private const long MostDesignCells = 20_000_000;

    private readonly BasisRow[] _rows;
    private readonly Cholesky<double> _normalEquations;

    public CurveSmoother(ReadOnlySpan<double> times, FpcaSettings settings)
    {
        settings.Check();
        TimeAxis.CheckRising(times);
        if (times.Length < (settings.Penalty > 0 ? 4 : settings.Basis))
        {
            throw new InputException(
                $"The curves have {times.Length} samples, too few for {settings.Basis} basis functions; lower --basis or give longer curves.");
        }

        if (settings.Periodic && (long)times.Length * settings.Basis > MostDesignCells)
        {
            throw new InputException(
                $"{times.Length} samples by {settings.Basis} periodic functions is over the limit of {MostDesignCells}; lower --basis.");
        }

        // An evenly spaced sample stands for the half step on either side of it: 365 days make a whole year.
        double margin = (TimeAxis.EvenStep(times) ?? 0) / 2, start = times[0] - margin, end = times[^1] + margin;
        Basis = settings.Periodic ? new FourierBasis(settings.Basis, start, end) : new CubicSplineBasis(settings.Basis, start, end);
        Times = [.. times];
        _rows = Array.ConvertAll(Times, time => Basis.At(time));
        var normal = settings.Penalty > 0 ? settings.Penalty * Basis.Roughness() : Matrix<double>.Build.Dense(Basis.Count, Basis.Count);
        Array.ForEach(_rows, row => row.AddOuterProduct(normal, 1));
        _normalEquations = Factor(normal);
    }

    public FunctionBasis Basis { get; }

    public double[] Times { get; }

    public double[] Fit(ReadOnlySpan<double> curve)
    {
        var projections = new double[Basis.Count];
        for (int i = 0; i < _rows.Length; i++)
        {
            _rows[i].AddTo(projections, curve[i]);
        }

        return _normalEquations.Solve(Vector<double>.Build.Dense(projections)).AsArray();
    }

    public double[] Values(double[] coefficients) => Array.ConvertAll(_rows, row => row.Dot(coefficients));

    /// <summary>The sum of the squared <see cref="Values"/>.</summary>
    public double Energy(double[] coefficients) => _rows.Select(row => row.Dot(coefficients)).Sum(value => value * value);

    public double[] Derivative(double[] coefficients) => Array.ConvertAll(Times, time => Basis.At(time, derivative: 1).Dot(coefficients));

    private static Cholesky<double> Factor(Matrix<double> normal)
    {
        try
        {
            // A pivot that all but vanishes belongs to a function that the samples do not pin down.
            var cholesky = normal.Cholesky();
            if (Enumerable.Range(0, normal.RowCount).All(i => Math.Pow(cholesky.Factor[i, i], 2) > 1e-9 * normal[i, i]))
            {
                return cholesky;
            }
        }
        catch (ArgumentException)
        {
            // Singular outright; reported below.
        }

        throw new InputException($"The samples are too sparse in places to fit {normal.RowCount} basis functions; lower --basis or change --penalty.");
    }
}
