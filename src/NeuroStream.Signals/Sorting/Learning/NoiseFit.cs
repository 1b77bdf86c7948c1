using NeuroStream.Signals.Geometry;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Sorting;

/// <summary>Measures how the noise between spikes is related across time and across neighbouring channels.</summary>
internal sealed class NoiseFit
{
    private const int MostStretches = 24;
    private const int FewestQuietFrames = 2000;

    /// <summary>One frame in so many is enough for the median that tells spikes from noise.</summary>
    private const int MedianStride = 7;

    /// <summary>With no geometry, noise is compared this many channels either way.</summary>
    private const int UnknownReach = 16;

    /// <summary>Each channel in its own SDs, with 0 wherever it is not quiet; and beside it, 1 wherever it is.</summary>
    private readonly float[][] _quiet;
    private readonly float[][] _isQuiet;
    private readonly Dictionary<(int, int), double> _covariances = [];

    public NoiseFit(Stretch[] stretches, int channels, SiteMap sites, SpikeWindow window, CancellationToken cancellation)
    {
        _quiet = new float[channels][];
        _isQuiet = new float[channels][];
        NoiseUv = new float[channels];
        var chosen = stretches.Evenly(Math.Clamp(MostStretches * 128 / channels, 2, MostStretches));
        for (int channel = 0; channel < channels; channel++)
        {
            cancellation.ThrowIfCancellationRequested();
            Measure(channel, chosen, window.FramesIn(SortTuning.Noise.AroundSpikeMs));
        }

        if (!Array.Exists(NoiseUv, uv => uv > 0))
        {
            throw new InputException("No channel is quiet for long enough between spikes and artifacts to learn units; give it a calmer stretch.");
        }

        int taps = Math.Min(NoiseModel.MostTaps, window.FramesIn(SortTuning.Noise.FilterMs) + 1);
        Model = new([.. Enumerable.Range(0, channels).Select(channel => MixOf(channel, sites, taps, cancellation))]);
    }

    /// <summary>0 for a channel that was out of use.</summary>
    public float[] NoiseUv { get; }

    public NoiseModel Model { get; }

    private static double MeanProduct(ReadOnlySpan<float> a, ReadOnlySpan<float> b, ReadOnlySpan<float> aIsQuiet, ReadOnlySpan<float> bIsQuiet) =>
        RowKernel.Dot(a, b) / Math.Max(FewestQuietFrames, RowKernel.Dot(aIsQuiet, bIsQuiet));

    private static void Multiply(float[] values, float[] by)
    {
        for (int n = 0; n < values.Length; n++)
        {
            values[n] *= by[n];
        }
    }

    /// <summary>The filter that leaves what the last few samples do not predict, and the power that it leaves.</summary>
    private static (float[] Taps, float Power) FitFilter(double[] byLag)
    {
        float[] inverse = new Symmetric(byLag.Length, (a, b) => byLag[a - b])
            .Row(0, value => 1 / (Math.Max(0, value) + SortTuning.Noise.FloorInTime));
        float[] taps = Array.ConvertAll(inverse, value => value / MathF.Sqrt(inverse[0]));
        double power = taps.Select((a, row) => taps.Select((b, column) => a * b * byLag[Math.Abs(row - column)]).Sum()).Sum();
        return (taps, (float)Math.Clamp(power, 0.01, 1));
    }

    private void Measure(int channel, Stretch[] stretches, int around)
    {
        int frames = stretches[0].Frames;
        float[] values = new float[stretches.Length * frames];
        float[] isQuiet = new float[values.Length];
        _quiet[channel] = values;
        _isQuiet[channel] = isQuiet;
        foreach (var (index, stretch) in stretches.Index().Where(each => !each.Item.IsExcluded[channel]))
        {
            stretch.ReadChannel(channel, 0, values.AsSpan(index * frames, frames));
            for (int frame = around; frame < frames; frame++)
            {
                isQuiet[(index * frames) + frame] = stretch.IsDirty[frame] ? 0 : 1;
            }
        }

        var sample = Enumerable.Range(0, values.Length / MedianStride).Select(n => MedianStride * n).Where(n => isQuiet[n] > 0);
        float limitUv = SortTuning.Noise.SpikeSd * Gaussian.SdPerMedianMagnitude * sample.Select(n => Math.Abs(values[n])).Median();
        for (int n = 0; n < values.Length; n++)
        {
            if (Math.Abs(values[n]) > limitUv)
            {
                isQuiet.AsSpan(Math.Max(0, n - around)..Math.Min(values.Length, n + around)).Clear();
            }
        }

        Multiply(values, isQuiet);
        float count = RowKernel.Dot(isQuiet, isQuiet);
        NoiseUv[channel] = count < FewestQuietFrames ? 0 : MathF.Sqrt(RowKernel.Dot(values, values) / count);
        for (int n = 0; n < values.Length && NoiseUv[channel] > 0; n++)
        {
            values[n] /= NoiseUv[channel];
        }
    }

    private double Covariance(int a, int b)
    {
        var key = (Math.Min(a, b), Math.Max(a, b));
        if (!_covariances.TryGetValue(key, out double covariance))
        {
            covariance = MeanProduct(_quiet[a], _quiet[b], _isQuiet[a], _isQuiet[b]);
            _covariances[key] = covariance;
        }

        return covariance;
    }

    /// <summary>The channel's row of the inverse square root of its neighbourhood's covariance, and a filter for what that leaves.</summary>
    private NoiseModel.Mix MixOf(int channel, SiteMap sites, int taps, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        if (NoiseUv[channel] == 0)
        {
            return new([], [], [1], 1);
        }

        var others = sites.IsKnown
            ? sites.NeighboursOf(channel).Select(neighbour => neighbour.Channel)
            : Enumerable.Range(channel - UnknownReach, (2 * UnknownReach) + 1)
                .Where(other => other >= 0 && other < NoiseUv.Length && other != channel && NoiseUv[other] > 0)
                .OrderByDescending(other => Math.Abs(Covariance(channel, other)));
        int[] near = [channel, .. others.Where(other => NoiseUv[other] > 0).Take(SortTuning.Noise.Channels - 1)];
        float[] weights = new Symmetric(near.Length, (a, b) => Covariance(near[a], near[b]))
            .Row(0, value => 1 / Math.Sqrt(Math.Max(0, value) + SortTuning.Noise.FloorInSpace));
        float[] mixed = new float[_quiet[channel].Length], isQuiet = _isQuiet[channel];
        for (int index = 0; index < near.Length; index++)
        {
            RowKernel.AddScaled(mixed, _quiet[near[index]], weights[index]);
        }

        Multiply(mixed, isQuiet);
        double[] byLag = [.. Enumerable.Range(0, taps).Select(lag => MeanProduct(mixed.AsSpan(lag), mixed, isQuiet.AsSpan(lag), isQuiet))];
        double variance = Math.Max(0.1, byLag[0]);
        var (filter, power) = FitFilter(Array.ConvertAll(byLag, covariance => covariance / variance));
        return new(near, [.. weights.Select((weight, index) => (float)(weight / Math.Sqrt(variance) / NoiseUv[near[index]]))], filter, power);
    }
}
