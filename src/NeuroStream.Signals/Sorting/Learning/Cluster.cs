using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Sorting;

/// <summary>Spikes that are alike, timed by the trough of their mean, with that mean as a template.</summary>
internal sealed class Cluster
{
    private const int MostAveraged = 500;
    private const int MostScouted = 60;
    private const double TaperMs = 0.3;

    private Cluster(Spot[] spots, double spikes, Template template)
    {
        Spots = spots;
        Spikes = spikes;
        Template = template;
    }

    public Spot[] Spots { get; }

    /// <summary>How many spikes those stand for.</summary>
    public double Spikes { get; }

    public Template Template { get; }

    public int MainChannel => Template.Channels[0];

    /// <returns>Null if the mean is no spike, but the side lobe of one.</returns>
    public static Cluster? Of(Material material, Neighbourhoods neighbourhoods, Spot[] spots, double spikes, int home)
    {
        var window = material.Window;
        int[] channels = neighbourhoods.Near(home);
        var (row, shift) = TroughOf(material.Mean(spots.Evenly(MostScouted), channels), material);
        spots = Array.ConvertAll(spots, spot => spot with { Time = spot.Time + shift });

        channels = neighbourhoods.Wide(channels[row]);
        var averaged = spots.Evenly(MostAveraged);
        float[][] means = material.Mean(averaged, channels);

        // In SDs of the noise, of which the mean of n spikes keeps 1 / n in every frame.
        float chance = (float)window.Frames / averaged.Length;
        float[] energies = [.. means.Select((mean, at) => RowKernel.Dot(mean, mean) / MathF.Pow(material.NoiseUv[channels[at]], 2))];
        var others = Enumerable.Range(1, channels.Length - 1).Where(at => energies[at] > (2 * chance) + SortTuning.Learn.ChannelEnergy);
        int[] rows = [0, .. others.OrderByDescending(at => energies[at]).Take(SortTuning.Learn.ShapeChannels - 1)];
        channels = Array.ConvertAll(rows, at => channels[at]);
        means = Smoothed(Array.ConvertAll(rows, at => means[at]), [.. channels.Select(channel => material.NoiseUv[channel])], averaged.Length, window);

        float troughUv = means[0][window.Before];
        if (troughUv == 0 || means.Any(mean => mean.Any(uv => uv / troughUv > 1.5f)))
        {
            return null;
        }

        return new(spots, spikes, new(new(channels, means, window.Before), material.Noise, window));
    }

    /// <summary>The row with the largest trough near the spikes' time, and how far from that time it is.</summary>
    private static (int Row, float Shift) TroughOf(float[][] means, Material material)
    {
        int reach = material.Window.CoreBefore, before = material.Window.Before;
        float Size(float uv) => material.Polarity switch
        {
            Polarity.Negative => -uv,
            Polarity.Positive => uv,
            _ => Math.Abs(uv),
        };

        var (row, frame) = means.SelectMany((_, row) => Enumerable.Range(before - reach, (2 * reach) + 1).Select(frame => (row, frame)))
            .MaxBy(at => Size(means[at.row][at.frame]));
        return (row, frame - before + Interpolation.Peak(Size(means[row][frame - 1]), Size(means[row][frame]), Size(means[row][frame + 1])));
    }

    /// <summary>Keeps the patterns across channels that stand above the noise left in the mean, and fades the ends to 0.</summary>
    private static float[][] Smoothed(float[][] means, float[] noiseUv, int spikes, SpikeWindow window)
    {
        var patterns = new Symmetric(means.Length, (a, b) => RowKernel.Dot(means[a], means[b]) / (noiseUv[a] * noiseUv[b]));
        double least = Math.Min(patterns.Values[0], 2 * Math.Pow(Math.Sqrt(means.Length) + Math.Sqrt(window.Frames), 2) / spikes);
        int taper = window.FramesIn(TaperMs);
        var smoothed = new float[means.Length][];
        for (int row = 0; row < means.Length; row++)
        {
            smoothed[row] = new float[window.Frames];
            foreach (var (other, weight) in patterns.Row(row, value => value >= least ? 1 : 0).Index())
            {
                RowKernel.AddScaled(smoothed[row], means[other], weight * noiseUv[row] / noiseUv[other]);
            }

            // Rounded, to keep the file short.
            int digits = Math.Clamp(2 - (int)Math.Floor(Math.Log10(noiseUv[row])), 0, 15);
            for (int frame = 0; frame < window.Frames; frame++)
            {
                float fade = Math.Min(1, Math.Min(frame + 1f, window.Frames - frame) / (taper + 1));
                smoothed[row][frame] = (float)Math.Round((double)smoothed[row][frame] * fade, digits);
            }
        }

        return smoothed;
    }
}
