using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace NeuroStream.Analysis;

/// <summary>The rotation that maximises the summed variance of squared loadings, without Kaiser's normalisation.</summary>
internal static class Varimax
{
    private const int RandomStarts = 8;
    private const int MostSweeps = 500;
    private const double SettledRadians = 1e-10;

    /// <summary>For loadings with a component in each column, the orthogonal matrix to multiply them by.</summary>
    public static Matrix<double> Rotation(Matrix<double> loadings)
    {
        // The criterion can have local maxima, so seeded starts are tried besides the unrotated one.
        int count = loadings.ColumnCount;
        var normal = new Normal(new Random(1));
        return Enumerable.Range(0, RandomStarts)
            .Select(_ => Matrix<double>.Build.Random(count, count, normal).QR().Q)
            .Prepend(Matrix<double>.Build.DenseIdentity(count))
            .Select(start => Climb(loadings, start))
            .MaxBy(rotation => Criterion(loadings * rotation))!;
    }

    private static double Criterion(Matrix<double> loadings) =>
        loadings.PointwisePower(2).EnumerateColumns().Sum(squares => squares.DotProduct(squares) - (Math.Pow(squares.Sum(), 2) / squares.Count));

    private static Matrix<double> Climb(Matrix<double> loadings, Matrix<double> start)
    {
        double[][] columns = (loadings * start).ToColumnArrays(), rotation = start.ToColumnArrays();
        double largest = double.MaxValue;
        for (int sweep = 0; sweep < MostSweeps && largest > SettledRadians; sweep++)
        {
            largest = 0;
            for (int first = 0; first < columns.Length; first++)
            {
                for (int second = first + 1; second < columns.Length; second++)
                {
                    double angle = BestAngle(columns[first], columns[second]);
                    Turn(columns[first], columns[second], angle);
                    Turn(rotation[first], rotation[second], angle);
                    largest = Math.Max(largest, Math.Abs(angle));
                }
            }
        }

        return Matrix<double>.Build.DenseOfColumnArrays(rotation);
    }

    /// <summary>Kaiser's closed form for one pair of components.</summary>
    private static double BestAngle(double[] x, double[] y)
    {
        double sumU = 0, sumV = 0, sumSquares = 0, sumProducts = 0;
        for (int i = 0; i < x.Length; i++)
        {
            double u = (x[i] * x[i]) - (y[i] * y[i]), v = 2 * x[i] * y[i];
            (sumU, sumV, sumSquares, sumProducts) = (sumU + u, sumV + v, sumSquares + (u * u) - (v * v), sumProducts + (2 * u * v));
        }

        return Math.Atan2(sumProducts - (2 * sumU * sumV / x.Length), sumSquares - (((sumU * sumU) - (sumV * sumV)) / x.Length)) / 4;
    }

    private static void Turn(double[] x, double[] y, double angle)
    {
        var (sine, cosine) = Math.SinCos(angle);
        for (int i = 0; i < x.Length; i++)
        {
            (x[i], y[i]) = ((cosine * x[i]) + (sine * y[i]), (cosine * y[i]) - (sine * x[i]));
        }
    }
}
