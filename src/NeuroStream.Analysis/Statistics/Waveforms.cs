using System.Numerics;
using System.Runtime.InteropServices;
using MathNet.Numerics;
using MathNet.Numerics.IntegralTransforms;
using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>Operations on a whole waveform held in memory.</summary>
internal static class Waveforms
{
    private const int SincZeroCrossings = 24;

    public static double Energy(ReadOnlySpan<double> values) => Dot(values, values);

    /// <summary>The first <paramref name="count"/> values, or as many as there are.</summary>
    public static ReadOnlySpan<double> Head(ReadOnlySpan<double> values, int count) => values[..Math.Min(count, values.Length)];

    /// <summary>Refuses a waveform that is empty, has holes or never changes.</summary>
    public static void CheckVaries(ReadOnlySpan<double> values, string name)
    {
        CheckFinite(values, name);
        if (values.IsEmpty || !values.ContainsAnyExcept(values[0]))
        {
            throw new InputException($"{name} is {(values.IsEmpty ? "empty" : "constant")}; check that it is the right column or channel.");
        }
    }

    /// <summary>Refuses one of a set of curves if it has holes or a length of its own.</summary>
    public static void CheckCurve(ReadOnlySpan<double> values, int length, string name)
    {
        CheckFinite(values, name);
        if (values.Length != length)
        {
            throw new InputException($"{name} has {values.Length} samples for {length} times; give one value for each time.");
        }
    }

    public static void CheckFinite(ReadOnlySpan<double> values, string name)
    {
        for (int i = 0; i < values.Length; i++)
        {
            // The bound keeps sums of fourth powers finite.
            if (!(Math.Abs(values[i]) < 1e60))
            {
                throw new InputException($"{name} has a missing or impossible value ({values[i]}) at sample {i}; fill it in or leave that signal out.");
            }
        }
    }

    public static double Dot(ReadOnlySpan<double> first, ReadOnlySpan<double> second)
    {
        var sums = Vector<double>.Zero;
        int i = 0;
        for (; i <= first.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            sums += new Vector<double>(first[i..]) * new Vector<double>(second[i..]);
        }

        double sum = Vector.Sum(sums);
        for (; i < first.Length; i++)
        {
            sum += first[i] * second[i];
        }

        return sum;
    }

    public static void AddScaled(Span<double> target, ReadOnlySpan<double> values, double factor)
    {
        var targets = MemoryMarshal.Cast<double, Vector<double>>(target);
        var vectors = MemoryMarshal.Cast<double, Vector<double>>(values);
        for (int i = 0; i < targets.Length; i++)
        {
            targets[i] += vectors[i] * factor;
        }

        for (int i = targets.Length * Vector<double>.Count; i < target.Length; i++)
        {
            target[i] += values[i] * factor;
        }
    }

    public static double[] Less(double[] values, double[] other)
    {
        double[] difference = [.. values];
        AddScaled(difference, other, -1);
        return difference;
    }

    /// <summary>Scaled to a sum of squares of 1, unless it is all zero.</summary>
    public static double[] Unit(double[] values)
    {
        double length = Math.Sqrt(Waveforms.Energy(values));
        return Array.ConvertAll(values, value => length > 0 ? value / length : 0);
    }

    /// <summary>The mean of the products of two sweeps.</summary>
    public static double MeanProduct(ReadOnlySpan<double> first, ReadOnlySpan<double> second)
    {
        double sum = 0;
        for (int i = 0; i < first.Length; i++)
        {
            sum += first[i] * second[i];
        }

        return sum / first.Length;
    }

    public static double[] WithoutMean(ReadOnlySpan<double> values)
    {
        double[] copy = [.. values];
        double mean = copy.Average();
        return Array.ConvertAll(copy, value => value - mean);
    }

    public static int PowerOfTwoFrom(int count) => (int)BitOperations.RoundUpToPowerOf2((uint)count);

    /// <summary>The unscaled Fourier transform of the values, padded with zeros.</summary>
    public static Complex[] Spectrum(ReadOnlySpan<double> values, int length)
    {
        var spectrum = new Complex[length];
        for (int i = 0; i < values.Length; i++)
        {
            spectrum[i] = values[i];
        }

        Fourier.Forward(spectrum, FourierOptions.Matlab);
        return spectrum;
    }

    /// <summary>Windowed-sinc resampling by any ratio, with no delay and no aliasing. The ends are held at their values.</summary>
    public static double[] Resample(ReadOnlySpan<double> values, double fromHz, double toHz)
    {
        if (fromHz == toHz)
        {
            return [.. values];
        }

        double step = fromHz / toHz, stretch = Math.Max(1, step), reach = SincZeroCrossings * stretch;
        var result = new double[(int)Math.Round(values.Length / step)];
        for (int i = 0; i < result.Length; i++)
        {
            double centre = i * step, sum = 0, weights = 0;
            for (int j = (int)Math.Ceiling(centre - reach); j <= centre + reach; j++)
            {
                double cosine = double.CosPi((j - centre) / reach);
                double weight = Trig.Sinc((j - centre) / stretch) * (0.34 + (0.5 * cosine) + (0.16 * cosine * cosine));
                sum += weight * values[Math.Clamp(j, 0, values.Length - 1)];
                weights += weight;
            }

            result[i] = sum / weights;
        }

        return result;
    }
}
