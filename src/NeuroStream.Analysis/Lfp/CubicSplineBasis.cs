using MathNet.Numerics.Integration;
using MathNet.Numerics.LinearAlgebra;

namespace NeuroStream.Analysis;

/// <summary>Cubic B-splines on evenly spaced knots, repeated at both ends.</summary>
internal sealed class CubicSplineBasis(int count, double start, double end) : FunctionBasis(count, start, end)
{
    private const int Degree = 3;

    public override double BandwidthHz => 1 / (2 * Spacing);

    private int Spans => Count - Degree;

    private double Spacing => (End - Start) / Spans;

    /// <summary>The Cox-de Boor recursion on the one span that holds the time. The last span is closed.</summary>
    public override BasisRow At(double time, int derivative = 0)
    {
        double x = (time - Start) / Spacing;
        int span = Math.Clamp((int)x, 0, Spans - 1);
        double[] values = [1, 0, 0, 0];
        for (int degree = 1; degree <= Degree; degree++)
        {
            bool differentiate = degree > Degree - derivative;
            double carried = 0;
            for (int i = 0; i < degree; i++)
            {
                double left = Math.Max(0, span + i + 1 - degree), right = Math.Min(Spans, span + i + 1), share = values[i] / (right - left);
                values[i] = carried + (share * (differentiate ? -degree / Spacing : right - x));
                carried = share * (differentiate ? degree / Spacing : x - left);
            }

            values[degree] = carried;
        }

        return new(span, values);
    }

    public override Matrix<double> Gram() => Integrate(derivative: 0);

    /// <summary>The integral of the squared second derivative.</summary>
    public override Matrix<double> Roughness() => Integrate(derivative: 2);

    private Matrix<double> Integrate(int derivative)
    {
        // Four Gauss points are exact for a product of two cubics.
        var rule = new GaussLegendreRule(0, 1, 4);
        var sum = Matrix<double>.Build.Dense(Count, Count);
        for (int span = 0; span < Spans; span++)
        {
            for (int point = 0; point < rule.Order; point++)
            {
                At(Start + ((span + rule.GetAbscissa(point)) * Spacing), derivative).AddOuterProduct(sum, rule.GetWeight(point) * Spacing);
            }
        }

        return sum;
    }
}
