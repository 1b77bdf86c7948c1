using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace NeuroStream.Experiments.Quality;

/// <summary>For each of some channels, the sums of the squares and of the cubes of how far a value lies from the mean of its two neighbours.</summary>
internal sealed class SliceMoments(int rows)
{
    private readonly double[] _squares = new double[Padded(rows)], _cubes = new double[Padded(rows)];

    public int Steps { get; private set; }

    /// <summary>The length that <see cref="Add"/> needs of its arrays.</summary>
    public static int Padded(int rows) => (rows + Vector256<float>.Count - 1) / Vector256<float>.Count * Vector256<float>.Count;

    public double Squares(int row) => _squares[row];

    public double Cubes(int row) => _cubes[row];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(float[] before, float[] middle, float[] after)
    {
        var squares = MemoryMarshal.Cast<double, Vector256<double>>(_squares.AsSpan());
        var cubes = MemoryMarshal.Cast<double, Vector256<double>>(_cubes.AsSpan());
        for (int row = 0, at = 0; row < middle.Length; row += Vector256<float>.Count, at += 2)
        {
            var values = Vector256.Create(middle, row) - (0.5f * (Vector256.Create(after, row) + Vector256.Create(before, row)));
            Vector256<double> lower = Vector256.WidenLower(values), upper = Vector256.WidenUpper(values);
            squares[at] += lower * lower;
            cubes[at] += lower * lower * lower;
            squares[at + 1] += upper * upper;
            cubes[at + 1] += upper * upper * upper;
        }

        Steps++;
    }

    public void Clear()
    {
        Array.Clear(_squares);
        Array.Clear(_cubes);
        Steps = 0;
    }
}
