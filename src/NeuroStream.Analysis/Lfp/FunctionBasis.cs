using MathNet.Numerics.LinearAlgebra;

namespace NeuroStream.Analysis;

/// <summary>The values at one time of the basis functions from <paramref name="First"/> on; all the others are zero there.</summary>
internal readonly record struct BasisRow(int First, double[] Values)
{
    public double Dot(double[] coefficients) => Waveforms.Dot(Values, coefficients.AsSpan(First));

    public void AddOuterProduct(Matrix<double> sum, double weight)
    {
        double[] cells = sum.AsColumnMajorArray();
        for (int i = 0; i < Values.Length; i++)
        {
            AddTo(cells.AsSpan((First + i) * sum.RowCount), weight * Values[i]);
        }
    }

    public void AddTo(Span<double> sum, double weight) => Waveforms.AddScaled(sum.Slice(First, Values.Length), Values, weight);
}

/// <summary>Functions on an interval whose weighted sums are the smoothed curves.</summary>
internal abstract class FunctionBasis(int count, double start, double end)
{
    public int Count => count;

    public double Start => start;

    public double End => end;

    /// <summary>The frequency above which a fit keeps little.</summary>
    public abstract double BandwidthHz { get; }

    /// <summary>The functions, or one of their first two derivatives.</summary>
    public abstract BasisRow At(double time, int derivative = 0);

    /// <summary>The integrals of the products of all pairs of functions.</summary>
    public abstract Matrix<double> Gram();

    /// <summary>The quadratic form that measures a curve's roughness.</summary>
    public abstract Matrix<double> Roughness();
}
