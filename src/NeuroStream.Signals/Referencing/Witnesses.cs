using NeuroStream.Signals.Geometry;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Referencing;

/// <summary>The 16 channels from which a patch's noise is predicted: near enough to share it, and too far off to share its neurons.</summary>
internal sealed class Witnesses<T>
    where T : unmanaged, ILanes<T>
{
    private const int Size = VectorWidths.PatchChannels;

    public Witnesses(SiteMap sites, int patch)
    {
        Patch = patch;
        int[] own = [.. Enumerable.Range(patch * Size, Math.Min(Size, sites.Count - (patch * Size)))];
        int FarFrom(int channel) => own.Count(other => sites.DistanceUm(channel, other) >= Tuning.Local.WitnessFromUm);
        SpanANeuron = own.All(channel => FarFrom(channel) > Tuning.NeuronSites);
        int[] chosen = SpanANeuron || !sites.IsKnown ? own : Choose(sites, own);
        AreThePatch = chosen.SequenceEqual(own);
        Channels = chosen;
        Reluctance = new(Size * Size / T.Count, float.PositiveInfinity);
        for (int row = 0; row < chosen.Length; row++)
        {
            foreach (int channel in own.Where(channel => channel != chosen[row]))
            {
                float shared = sites.SharedBetween(channel, chosen[row]);
                Reluctance.Floats[(row * Size) + (channel % Size)] = Tuning.Local.NeuronPower * shared * shared;
            }
        }
    }

    public int Patch { get; }

    public int[] Channels { get; }

    /// <summary>Whether the patch is too long for one neuron to be large on all of it, as far as is known.</summary>
    public bool SpanANeuron { get; }

    public bool AreThePatch { get; }

    /// <summary>
    /// For each witness a row, with the power of the neuron that it would bring to each of the patch's channels, as a multiple of
    /// the noise. It is infinite for a channel and itself.
    /// </summary>
    public LaneArray<T> Reluctance { get; }

    // On a dense probe the patch is too short, so witnesses are spread evenly over it and the stretch either side.
    private static int[] Choose(SiteMap sites, int[] own)
    {
        int[] around =
        [
            .. own.SelectMany(sites.NeighboursOf).Where(other => other.DistanceUm <= Tuning.Local.WitnessUpToUm)
                .Select(other => other.Channel).Concat(own).Distinct().Order(),
        ];
        int count = Math.Min(Size, around.Length);
        return [.. Enumerable.Range(0, count).Select(index => around[((2 * index) + 1) * around.Length / (2 * count)])];
    }
}
