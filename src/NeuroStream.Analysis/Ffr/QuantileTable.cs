using MathNet.Numerics;

namespace NeuroStream.Analysis;

/// <summary>An inverse distribution function by table, good to about four digits. Root finding would take seconds for 200,000 draws.</summary>
internal sealed class QuantileTable
{
    private const int Points = 4001;

    private readonly double[] _values;
    private readonly double[] _probabilities;

    /// <summary>Tabulates the values that <paramref name="warp"/> gives for even steps between two ends, which should lie far into the tails.</summary>
    public QuantileTable(Func<double, double> distribution, Func<double, double> warp, double from, double to)
    {
        _values = Generate.LinearSpacedMap(Points, from, to, warp);
        _probabilities = Array.ConvertAll(_values, value => distribution(value));
    }

    public double At(double probability)
    {
        int found = Array.BinarySearch(_probabilities, probability), above = ~found;
        return found >= 0 ? _values[found]
            : above == 0 ? _values[0]
            : above == Points ? _values[^1]
            : double.Lerp(
                _values[above - 1], _values[above], (probability - _probabilities[above - 1]) / (_probabilities[above] - _probabilities[above - 1]));
    }
}
