using System.Numerics;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Filtering;

/// <summary>
/// Finds few taps that do the work of many. The band-pass leaves neighbouring frames much alike, so where the taps vary slowly, one on
/// every second or third frame is enough. Their weights are fitted by least squares.
/// </summary>
internal sealed class FirFit
{
    private const int MostSweeps = 30;

    /// <summary>A long filter gets fewer sweeps, so that a change of profile does not hold a live stream up.</summary>
    private const int MostProducts = 50_000;

    private readonly double[] _taps;

    /// <summary>The input's correlation with itself at each lag, and with the output wanted at each tap's frame.</summary>
    private readonly double[] _withItself, _withWanted;
    private readonly double _wantedPower;

    /// <param name="taps">A tap on every frame.</param>
    /// <param name="input">The spectrum of what they filter, on the grid of <see cref="Spectra"/>.</param>
    /// <param name="wanted">The response that they stand for.</param>
    public FirFit(double[] taps, Complex[] input, Complex[] wanted)
    {
        _taps = taps;
        _withItself = new double[taps.Length];
        _withWanted = new double[taps.Length];
        for (int index = 0; index < input.Length; index++)
        {
            double power = Math.Pow(input[index].Magnitude, 2);
            Complex turn = Complex.FromPolarCoordinates(1, Spectra.Radians(index, input.Length)), wave = power;
            for (int lag = 0; lag < taps.Length; lag++, wave *= turn)
            {
                _withItself[lag] += wave.Real;
                _withWanted[lag] += (wave * wanted[index]).Real;
            }

            _wantedPower += power * Math.Pow(wanted[index].Magnitude, 2);
        }
    }

    /// <summary>The RMS error of the output with a tap on every frame, as a share of the output wanted.</summary>
    public double DenseError => ErrorOf([.. Enumerable.Range(0, _taps.Length)], _taps);

    /// <summary>The fewest taps whose error is no more than <paramref name="allowed"/>.</summary>
    public FirTaps Sparsest(double allowed)
    {
        var best = FirTaps.Whole(_taps);
        for (int stride = 3; stride >= 2; stride--)
        {
            for (int head = 0; head + 4 < _taps.Length; head += 2 + (head / 12 * 4))
            {
                int[] frames = FramesOf(head, stride);
                if (frames.Length >= best.Head.Length + best.Tail.Length)
                {
                    break;
                }

                double[] weights = Fit(frames, head, stride);
                if (ErrorOf(frames, weights) <= allowed)
                {
                    float[] rounded = Array.ConvertAll(weights, weight => (float)weight);
                    best = new(rounded[..head], rounded[head..], stride);
                }
            }
        }

        return best;
    }

    private int[] FramesOf(int head, int stride)
    {
        var frames = new int[head + ((_taps.Length - head + stride - 1) / stride)];
        for (int tap = 0; tap < frames.Length; tap++)
        {
            frames[tap] = tap < head ? tap : head + ((tap - head) * stride);
        }

        return frames;
    }

    // One weight at a time, from those that were there. Unlike an exact solution, this leaves alone what the input says little about.
    private double[] Fit(int[] frames, int head, int stride)
    {
        var weights = new double[frames.Length];
        for (int tap = 0; tap < frames.Length; tap++)
        {
            weights[tap] = _taps[frames[tap]] * (tap < head ? 1 : stride);
        }

        int sweeps = Math.Clamp(MostProducts / frames.Length / frames.Length, 1, MostSweeps);
        for (int sweep = 0; sweep < sweeps; sweep++)
        {
            for (int tap = 0; tap < frames.Length; tap++)
            {
                weights[tap] += (_withWanted[frames[tap]] - WithOutput(frames[tap], frames, weights)) / _withItself[0];
            }
        }

        return weights;
    }

    private double ErrorOf(int[] frames, double[] weights)
    {
        double power = _wantedPower;
        for (int tap = 0; tap < frames.Length; tap++)
        {
            power += weights[tap] * (WithOutput(frames[tap], frames, weights) - (2 * _withWanted[frames[tap]]));
        }

        return Math.Sqrt(Math.Max(0, power) / _wantedPower);
    }

    /// <summary>The correlation of the input at one frame with the output of some taps.</summary>
    private double WithOutput(int frame, int[] frames, double[] weights)
    {
        double sum = 0;
        for (int tap = 0; tap < frames.Length; tap++)
        {
            sum += weights[tap] * _withItself[Math.Abs(frames[tap] - frame)];
        }

        return sum;
    }
}
