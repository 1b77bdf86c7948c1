using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Filtering;

internal static class SampleShifter
{
    /// <summary>Six taps leave common noise 57 dB down after referencing, and keep 98 % of 6 kHz at 30 kHz.</summary>
    public const int Taps = 6;
    public const int FramesAhead = 2;
}

/// <summary>
/// Brings channels that share a converter, and so are sampled one after another, to the same instant. Each is delayed by its
/// own fraction of a sample, by Lagrange interpolation.
/// </summary>
internal sealed class SampleShifter<T>
    where T : unmanaged, ILanes<T>
{
    private const int Taps = SampleShifter.Taps;

    private readonly Trace<T> _output;
    private readonly LaneArray<T> _weights;

    public SampleShifter(StreamInfo stream, Timing timing, int firstChannel, int channels, Trace<T> output)
    {
        _output = output;
        Input = new(channels, timing.Hop, timing.BandPassLag, timing.BandPassLag + Taps - 1);
        _weights = new(output.Strips * Taps);
        for (int channel = 0; channel < channels; channel++)
        {
            double wanted = Taps - 1 - SampleShifter.FramesAhead - stream.Channels[firstChannel + channel].SampleShift;
            for (int tap = 0; tap < Taps; tap++)
            {
                _weights.Floats[(((channel / T.Count * Taps) + tap) * T.Count) + (channel % T.Count)] = Lagrange(tap, wanted);
            }
        }
    }

    public Trace<T> Input { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run()
    {
        _output.Advance();
        for (int strip = 0; strip < _output.Strips; strip++)
        {
            var shifted = _output.Newest(strip);
            ReadOnlySpan<T> weights = _weights.Span.Slice(strip * Taps, Taps);
            ReadOnlySpan<T> input = Input.Frames(strip, Input.Lag, shifted.Length + Taps - 1);
            for (int n = 0; n < shifted.Length; n++)
            {
                var x = input.Slice(n, Taps);
                T early = T.MulAdd(weights[2], x[2], T.MulAdd(weights[1], x[1], weights[0] * x[0]));
                T late = T.MulAdd(weights[3], x[3], T.MulAdd(weights[4], x[4], weights[5] * x[5]));
                shifted[n] = early + late;
            }
        }
    }

    private static float Lagrange(int tap, double wanted)
    {
        double weight = 1;
        for (int other = 0; other < Taps; other++)
        {
            weight *= other == tap ? 1 : (wanted - other) / (tap - other);
        }

        return (float)weight;
    }
}
