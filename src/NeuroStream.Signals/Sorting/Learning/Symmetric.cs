namespace NeuroStream.Signals.Sorting;

/// <summary>A small symmetric matrix, taken apart by Jacobi's rotations.</summary>
internal sealed class Symmetric
{
    private const int MostSweeps = 30;

    /// <param name="size">Its rows.</param>
    /// <param name="entry">Is asked once for each pair.</param>
    public Symmetric(int size, Func<int, int, double> entry)
    {
        double[][] matrix = new double[size][], vectors = new double[size][];
        for (int row = 0; row < size; row++)
        {
            matrix[row] = new double[size];
            vectors[row] = new double[size];
            vectors[row][row] = 1;
            for (int column = 0; column <= row; column++)
            {
                matrix[column][row] = matrix[row][column] = entry(row, column);
            }
        }

        bool hasTurned = true;
        for (int sweep = 0; sweep < MostSweeps && hasTurned; sweep++)
        {
            hasTurned = false;
            for (int p = 0; p < size; p++)
            {
                for (int q = p + 1; q < size; q++)
                {
                    hasTurned |= Rotate(matrix, vectors, p, q);
                }
            }
        }

        int[] order = [.. Enumerable.Range(0, size).OrderByDescending(index => matrix[index][index])];
        Values = Array.ConvertAll(order, index => matrix[index][index]);
        Vectors = Array.ConvertAll(order, index => vectors[index]);
    }

    /// <summary>The eigenvalues, the largest first.</summary>
    public double[] Values { get; }

    public double[][] Vectors { get; }

    /// <summary>A row of the matrix whose eigenvalues are a function of this one's, such as its inverse.</summary>
    public float[] Row(int row, Func<double, double> function)
    {
        double[] weights = [.. Values.Select((value, index) => function(value) * Vectors[index][row])];
        return [.. weights.Select((_, column) => (float)weights.Select((weight, index) => weight * Vectors[index][column]).Sum())];
    }

    private static bool Rotate(double[][] matrix, double[][] vectors, int p, int q)
    {
        if (!(Math.Abs(matrix[p][q]) > 1e-9 * (Math.Abs(matrix[p][p]) + Math.Abs(matrix[q][q]))))
        {
            return false;
        }

        double ratio = (matrix[q][q] - matrix[p][p]) / (2 * matrix[p][q]);
        double tangent = Math.CopySign(1, ratio) / (Math.Abs(ratio) + Math.Sqrt((ratio * ratio) + 1));
        double cosine = 1 / Math.Sqrt((tangent * tangent) + 1), sine = tangent * cosine;
        foreach (double[] row in matrix)
        {
            Turn(ref row[p], ref row[q], cosine, sine);
        }

        for (int column = 0; column < matrix.Length; column++)
        {
            Turn(ref matrix[p][column], ref matrix[q][column], cosine, sine);
            Turn(ref vectors[p][column], ref vectors[q][column], cosine, sine);
        }

        return true;
    }

    private static void Turn(ref double a, ref double b, double cosine, double sine) =>
        (a, b) = ((cosine * a) - (sine * b), (sine * a) + (cosine * b));
}
