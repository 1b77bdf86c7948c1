namespace NeuroStream.Signals.Sorting;

/// <summary>Which channels see the same neurons. With no geometry, that is learnt from the mean of each channel's spikes.</summary>
internal sealed class Neighbourhoods
{
    /// <summary>With no geometry: the channels nearest in number that are looked at, and the spikes that are averaged.</summary>
    private const int UnknownChannels = 64;
    private const int UnknownSpikes = 200;

    /// <summary>A neighbour's mean has this share of the channel's own, and this many standard errors.</summary>
    private const float LeastShare = 0.1f;
    private const float LeastErrors = 4;

    private readonly int[][] _near;
    private readonly int[][] _wide;

    /// <param name="material">The signal.</param>
    /// <param name="spikes">The detector's, by channel.</param>
    public Neighbourhoods(Material material, ILookup<int, Spot> spikes)
    {
        int channels = material.NoiseUv.Length;
        _near = new int[channels][];
        _wide = new int[channels][];
        for (int channel = 0; channel < channels; channel++)
        {
            if (material.Sites.IsKnown)
            {
                _wide[channel] = Within(material, channel, SortTuning.Learn.ShapeUm, 2 * SortTuning.Learn.ShapeChannels);
                _near[channel] = Within(material, channel, SortTuning.Learn.NearUm, SortTuning.Learn.NearChannels);
            }
            else
            {
                int first = Math.Clamp(channel - (UnknownChannels / 2), 0, Math.Max(0, channels - UnknownChannels));
                var others = Enumerable.Range(first, Math.Min(channels, UnknownChannels));
                _wide[channel] = [channel, .. others.Where(other => other != channel && material.NoiseUv[other] > 0)];
                _near[channel] = Sharing(material, _wide[channel], spikes[channel].ToList().Evenly(UnknownSpikes));
            }
        }
    }

    /// <summary>The channel, and then those on which its neurons are told apart.</summary>
    public int[] Near(int channel) => _near[channel];

    /// <summary>The channel, and then all that its neurons may reach.</summary>
    public int[] Wide(int channel) => _wide[channel];

    private static int[] Within(Material material, int channel, float distanceUm, int most) =>
    [
        channel,
        .. material.Sites.NeighboursOf(channel).Where(other => other.DistanceUm <= distanceUm && material.NoiseUv[other.Channel] > 0)
            .Select(other => other.Channel).Take(most - 1),
    ];

    private static int[] Sharing(Material material, int[] channels, Spot[] spikes)
    {
        if (spikes.Length == 0)
        {
            return [channels[0]];
        }

        var window = material.Window;
        float[] sizes =
        [
            .. material.Mean(spikes, channels)
                .Select((mean, row) => mean.Skip(window.CoreStart).Take(window.CoreFrames).Max(Math.Abs) / material.NoiseUv[channels[row]]),
        ];
        float least = Math.Max(LeastShare * sizes[0], LeastErrors / MathF.Sqrt(spikes.Length));
        var rows = Enumerable.Range(1, channels.Length - 1).Where(row => sizes[row] >= least).OrderByDescending(row => sizes[row]);
        return [channels[0], .. rows.Take(SortTuning.Learn.NearChannels - 1).Select(row => channels[row])];
    }
}
