using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Sorting;

/// <summary>Applies a <see cref="NoiseModel"/> to some channels, a stretch of fixed length at a time. One thread uses it.</summary>
internal sealed class Whitener
{
    private readonly NoiseModel _noise;
    private readonly int[] _channels;
    private readonly int[][] _starts;
    private readonly int[] _tapStarts;
    private readonly float[] _input;
    private readonly float[] _mixed;

    public Whitener(NoiseModel noise, int[] channels, int frames)
    {
        _noise = noise;
        _channels = channels;
        Sources = [.. channels.SelectMany(channel => noise.Mixes[channel].Channels).Distinct().Order()];
        Lead = noise.Mixes.Max(mix => mix.Taps.Length) - 1;
        _mixed = new float[Lead + frames];
        _input = new float[Sources.Length * _mixed.Length];
        _tapStarts = [.. Enumerable.Range(0, Lead + 1).Reverse()];
        _starts = Array.ConvertAll(channels, channel =>
            Array.ConvertAll(noise.Mixes[channel].Channels, source => Array.BinarySearch(Sources, source) * _mixed.Length));
    }

    /// <summary>The channels that it reads.</summary>
    public int[] Sources { get; }

    /// <summary>The frames before the stretch that it reads too.</summary>
    public int Lead { get; }

    /// <summary>Where the microvolts of one of <see cref="Sources"/> go: the lead, and then the stretch.</summary>
    public Span<float> Input(int source) => _input.AsSpan(source * _mixed.Length, _mixed.Length);

    /// <summary>Writes the stretch of the channel at an index of those that it was made for.</summary>
    public void Whiten(int index, Span<float> whitened)
    {
        var mix = _noise.Mixes[_channels[index]];
        RowKernel.Mix(_mixed, _input, _starts[index], mix.Weights);
        RowKernel.Mix(whitened, _mixed, _tapStarts.AsSpan(0, mix.Taps.Length), mix.Taps);
    }
}
