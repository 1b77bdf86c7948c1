using NeuroStream.Signals.Geometry;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Sorting;

/// <summary>A spike to learn from.</summary>
/// <param name="Stretch">The index of the stretch that holds it.</param>
/// <param name="Time">Of its trough, in frames of that stretch.</param>
/// <param name="Match">Its index among the stretch's known spikes; -1 if it is none of them.</param>
internal readonly record struct Spot(int Stretch, double Time, int Match = -1);

/// <summary>The kept signal with its noise, from which a spike can be read with the known spikes around it taken away.</summary>
internal sealed class Material
{
    public Material(StreamInfo stream, Stretch[] stretches, Polarity polarity, CancellationToken cancellation)
    {
        Stretches = stretches;
        Polarity = polarity;
        Cancellation = cancellation;
        Window = new(stream.SampleRateHz);
        Sites = new(stream.Channels);
        var fit = new NoiseFit(stretches, stream.ChannelCount, Sites, Window, cancellation);
        Noise = fit.Model;
        NoiseUv = fit.NoiseUv;
        Known = Array.ConvertAll(stretches, _ => Array.Empty<Match>());
    }

    public Stretch[] Stretches { get; }

    public Polarity Polarity { get; }

    public CancellationToken Cancellation { get; }

    public SpikeWindow Window { get; }

    public SiteMap Sites { get; }

    public NoiseModel Noise { get; }

    /// <summary>0 for a channel that was out of use.</summary>
    public float[] NoiseUv { get; }

    /// <summary>Each stretch's spikes so far, in order, and the templates that they refer to.</summary>
    public Match[][] Known { get; set; }

    public Template[] Templates { get; set; } = [];

    /// <summary>A spike this close to an end of its stretch is not used.</summary>
    public int EdgeFrames => Window.Frames + NoiseModel.MostTaps;

    /// <summary>Whether a spike lies well inside its stretch, and away from artifacts.</summary>
    public bool IsClean(Spot spot, int channel)
    {
        var stretch = Stretches[spot.Stretch];
        return spot.Time >= EdgeFrames && spot.Time < stretch.Frames - EdgeFrames && NoiseUv[channel] > 0 && !stretch.IsExcluded[channel]
            && !stretch.IsDirty.Slice((int)spot.Time - Window.Before, Window.Frames).Contains(true);
    }

    /// <summary>One channel's microvolts, from some frames before a spike's trough.</summary>
    public void Read(Spot spot, int channel, int before, Span<float> valuesUv)
    {
        var stretch = Stretches[spot.Stretch];
        if (stretch.IsExcluded[channel])
        {
            valuesUv.Clear();
            return;
        }

        double from = spot.Time - before;
        Span<float> scratch = stackalloc float[valuesUv.Length + (2 * Interpolation.Reach) + 1];
        int first = Math.Clamp((int)from - Interpolation.Reach, 0, stretch.Frames - scratch.Length);
        stretch.ReadChannel(channel, first, scratch);
        Interpolation.Read(scratch, from - first, valuesUv);

        var known = Known[spot.Stretch];
        double until = from + valuesUv.Length + Window.Before;
        for (int index = FirstFrom(known, from + Window.Before - Window.Frames); index < known.Length && known[index].Time < until; index++)
        {
            var shape = Templates[known[index].Template].Shape;
            if (index != spot.Match && shape.Channels.AsSpan().IndexOf(channel) is >= 0 and int row)
            {
                Interpolation.Read(shape.WaveformsUv[row], shape.TroughIndex + from - known[index].Time, scratch[..valuesUv.Length]);
                RowKernel.AddScaled(valuesUv, scratch, -known[index].Scale);
            }
        }
    }

    /// <summary>For each spike, its whitened cores on some channels, end to end.</summary>
    public float[][] Cores(IReadOnlyList<Spot> spots, int[] channels)
    {
        Cancellation.ThrowIfCancellationRequested();
        int frames = Window.CoreFrames;
        var whitener = new Whitener(Noise, channels, frames);
        var cores = new float[spots.Count][];
        for (int index = 0; index < cores.Length; index++)
        {
            for (int source = 0; source < whitener.Sources.Length; source++)
            {
                Read(spots[index], whitener.Sources[source], Window.CoreBefore + whitener.Lead, whitener.Input(source));
            }

            cores[index] = new float[channels.Length * frames];
            for (int row = 0; row < channels.Length; row++)
            {
                whitener.Whiten(row, cores[index].AsSpan(row * frames, frames));
            }
        }

        return cores;
    }

    /// <summary>The mean microvolts of some spikes on each of some channels, over the whole window.</summary>
    public float[][] Mean(IReadOnlyList<Spot> spots, int[] channels)
    {
        Cancellation.ThrowIfCancellationRequested();
        float[][] means = Array.ConvertAll(channels, _ => new float[Window.Frames]);
        float[] valuesUv = new float[Window.Frames];
        foreach (var spot in spots)
        {
            for (int row = 0; row < channels.Length; row++)
            {
                Read(spot, channels[row], Window.Before, valuesUv);
                RowKernel.AddScaled(means[row], valuesUv, 1f / spots.Count);
            }
        }

        return means;
    }

    private static int FirstFrom(Match[] matches, double time)
    {
        int low = 0, high = matches.Length;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (matches[middle].Time < time)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }
}
