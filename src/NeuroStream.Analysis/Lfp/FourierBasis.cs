using MathNet.Numerics.LinearAlgebra;

namespace NeuroStream.Analysis;

/// <summary>A constant, then a sine and a cosine for each harmonic of the interval, all orthonormal.</summary>
internal sealed class FourierBasis(int count, double start, double end) : FunctionBasis(count, start, end)
{
    public override double BandwidthHz => Count / 2 / (End - Start);

    public override BasisRow At(double time, int derivative = 0)
    {
        var values = new double[Count];
        values[0] = derivative == 0 ? Math.Sqrt(1 / (End - Start)) : 0;
        for (int i = 1; i < Count; i += 2)
        {
            double omega = Omega(i), size = Math.Sqrt(2 / (End - Start)) * Math.Pow(omega, derivative);
            var (sine, cosine) = Math.SinCos((omega * (time - Start)) + (derivative * Math.PI / 2));
            (values[i], values[i + 1]) = (size * sine, size * cosine);
        }

        return new(0, values);
    }

    public override Matrix<double> Gram() => Matrix<double>.Build.DenseIdentity(Count);

    /// <summary>Ramsay's harmonic acceleration, ω²Dx + D³x, which leaves the constant and the first harmonic free.</summary>
    public override Matrix<double> Roughness() =>
        Matrix<double>.Build.DenseDiagonal(Count, Count, i => Math.Pow(Omega(i) * ((Omega(1) * Omega(1)) - (Omega(i) * Omega(i))), 2));

    private double Omega(int function) => 2 * Math.PI * ((function + 1) / 2) / (End - Start);
}
