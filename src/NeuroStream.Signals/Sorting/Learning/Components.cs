using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Sorting;

/// <summary>Principal components.</summary>
internal static class Components
{
    private const int Steps = 4;
    private const int MostFitted = 1000;

    /// <summary>The rows' places along the directions in which they differ most. Distances keep their scale.</summary>
    public static float[][] Of(float[][] rows)
    {
        float[] mean = Mean(rows);
        float[][] centred = Array.ConvertAll(rows.Evenly(MostFitted), row => Difference(row, mean));

        // Subspace iteration, from rows themselves, which already lean the right way.
        float[][] axes = Orthonormal(Array.ConvertAll(centred.Evenly(SortTuning.Learn.Components), row => row.ToArray()));
        for (int step = 0; step < Steps; step++)
        {
            float[][] next = Array.ConvertAll(axes, axis => new float[axis.Length]);
            foreach (float[] row in centred)
            {
                for (int axis = 0; axis < axes.Length; axis++)
                {
                    RowKernel.AddScaled(next[axis], row, RowKernel.Dot(row, axes[axis]));
                }
            }

            axes = Orthonormal(next);
        }

        return Array.ConvertAll(rows, row => Array.ConvertAll(axes, axis => RowKernel.Dot(row, axis)));
    }

    public static float[] Mean(IReadOnlyList<float[]> rows)
    {
        float[] mean = new float[rows[0].Length];
        foreach (float[] row in rows)
        {
            RowKernel.AddScaled(mean, row, 1f / rows.Count);
        }

        return mean;
    }

    public static float[] Difference(float[] a, float[] b)
    {
        float[] difference = [.. a];
        RowKernel.AddScaled(difference, b, -1);
        return difference;
    }

    public static float SquaredDistance(float[] a, float[] b)
    {
        float sum = 0;
        for (int n = 0; n < a.Length; n++)
        {
            sum += (a[n] - b[n]) * (a[n] - b[n]);
        }

        return sum;
    }

    private static float[][] Orthonormal(float[][] axes)
    {
        for (int axis = 0; axis < axes.Length; axis++)
        {
            for (int earlier = 0; earlier < axis; earlier++)
            {
                RowKernel.AddScaled(axes[axis], axes[earlier], -RowKernel.Dot(axes[axis], axes[earlier]));
            }

            RowKernel.Normalise(axes[axis]);
        }

        return axes;
    }
}
