using System.Numerics;
using System.Runtime.InteropServices;

namespace NeuroStream.HardwareSim;

/// <summary>The stretch of microvolts being drawn. Stretches lie on a fixed grid, so the reader's block size cannot matter.</summary>
internal sealed class Canvas
{
    public const int Frames = 128;

    public Canvas(int channels)
    {
        // A whole number of the widest vectors, so that every processor draws the same numbers.
        Stride = (channels + 15) / 16 * 16;
        Values = new float[Frames * Stride];
    }

    public int Stride { get; }

    public float[] Values { get; }

    public long Start { get; set; } = -Frames;

    public long End => Start + Frames;

    public static Span<Vector<float>> Vectors(Span<float> values) => MemoryMarshal.Cast<float, Vector<float>>(values);

    /// <summary>Adds the part of a wave that falls here to every channel, each with its own gain.</summary>
    public void Add(ReadOnlySpan<float> wave, long waveStart, float[] gains, float scale = 1)
    {
        var gain = Vectors(gains);
        var rows = Vectors(Values);
        for (long sample = Math.Max(Start, waveStart), end = Math.Min(End, waveStart + wave.Length); sample < end; sample++)
        {
            var value = new Vector<float>(wave[(int)(sample - waveStart)] * scale);
            var row = rows.Slice((int)(sample - Start) * gain.Length, gain.Length);
            for (int i = 0; i < row.Length; i++)
            {
                row[i] += value * gain[i];
            }
        }
    }

    /// <summary>Adds the part of a wave that falls here to one channel.</summary>
    public void Add(ReadOnlySpan<float> wave, long waveStart, int channel, float scale)
    {
        for (long sample = Math.Max(Start, waveStart), end = Math.Min(End, waveStart + wave.Length); sample < end; sample++)
        {
            Values[((int)(sample - Start) * Stride) + channel] += wave[(int)(sample - waveStart)] * scale;
        }
    }

    /// <summary>A value for each channel, padded to the stride.</summary>
    public float[] PerChannel(Func<int, double> value) => [.. Enumerable.Range(0, Stride).Select(channel => (float)value(channel))];

    /// <summary>Rounds to converter steps, stopping at the rails.</summary>
    public void Quantise(Span<short> steps, float microvoltsPerStep)
    {
        var source = Vectors(Values);
        var target = MemoryMarshal.Cast<short, Vector<short>>(steps);
        Vector<float> scale = new(1 / microvoltsPerStep), low = new(short.MinValue), high = new(short.MaxValue);
        for (int i = 0; i < target.Length; i++)
        {
            target[i] = Vector.Narrow(
                Vector.ConvertToInt32Native(Vector.Round(Vector.ClampNative(source[2 * i] * scale, low, high))),
                Vector.ConvertToInt32Native(Vector.Round(Vector.ClampNative(source[(2 * i) + 1] * scale, low, high))));
        }
    }
}
