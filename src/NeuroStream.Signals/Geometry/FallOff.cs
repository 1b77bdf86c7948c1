using System.Runtime.CompilerServices;
using static NeuroStream.Signals.Tuning.Footprint;

namespace NeuroStream.Signals.Geometry;

/// <summary>
/// On a short probe one neuron can reach every site, as an artifact does. But it falls off steadily from its largest site, where an
/// artifact's gains are in no order. With no geometry, channels are taken to be numbered along the probe.
/// </summary>
internal sealed class FallOff(SiteMap sites)
{
    /// <summary>For each channel the others, the nearest first; none where no neuron could reach most of them.</summary>
    private readonly int[][] _others = [.. Enumerable.Range(0, sites.Count).Select(channel => OthersOf(sites, channel))];

    /// <param name="sizes">Each channel's size; 0 for one that is left out.</param>
    /// <param name="largest">The channel with the largest.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool IsOfANeuron(ReadOnlySpan<float> sizes, int largest)
    {
        // A straight line through the sizes, in order of distance.
        float count = 0, sum = 0, squares = 0, moment = 0;
        foreach (int channel in _others[largest])
        {
            if (sizes[channel] != 0)
            {
                sum += sizes[channel];
                squares += sizes[channel] * sizes[channel];
                moment += count * sizes[channel];
                count++;
            }
        }

        if (count < Tuning.NeuronSites)
        {
            return false;
        }

        float rankSquares = count * ((count * count) - 1) / 12;
        float fall = ((sum * (count - 1) / 2) - moment) / rankSquares;
        bool isSteady = fall * fall * rankSquares > (sites.IsKnown ? Steadiness : UnknownSteadiness) * (squares - (sum * sum / count));
        return isSteady && fall * count > (sites.IsKnown ? LeastFall : UnknownLeastFall) * Math.Abs(sum) / count;
    }

    private static int[] OthersOf(SiteMap sites, int channel)
    {
        if (!sites.IsKnown)
        {
            int count = sites.Count <= MostSitesOfNeuron ? sites.Count : 0;
            return [.. Enumerable.Range(0, count).Where(other => other != channel).OrderBy(other => Math.Abs(other - channel))];
        }

        var neighbours = sites.NeighboursOf(channel);
        bool isShort = 2 * neighbours.Count(other => other.DistanceUm < ReachUm) >= sites.Count;
        return isShort ? [.. neighbours.Select(other => other.Channel)] : [];
    }
}
