using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Geometry;

/// <summary>Another channel of the group, and how far off its site is.</summary>
internal readonly record struct Neighbour(int Channel, float DistanceUm);

/// <summary>Where a group's electrodes are, and so how much of one's neuron another can be expected to see.</summary>
internal sealed class SiteMap
{
    /// <summary>Nothing that the method asks about lies farther off.</summary>
    private const float HorizonUm = 400;

    private readonly ProbeSite?[] _sites;
    private readonly Neighbour[][] _neighbours;

    public SiteMap(IReadOnlyList<ChannelInfo> channels)
    {
        _sites = [.. channels.Select(channel => channel.IsConnected ? channel.Site : null)];
        IsKnown = _sites.Any(site => site is not null);
        _neighbours = new Neighbour[_sites.Length][];
        Array.Fill(_neighbours, []);
        if (IsKnown)
        {
            FindNeighbours();
        }
    }

    public bool IsKnown { get; }

    public int Count => _sites.Length;

    /// <summary>The share of its largest size that a usual neuron has at a distance.</summary>
    public static float UsualShare(float distanceUm) => FallOff(distanceUm / Tuning.Footprint.UsualHalfUm);

    /// <summary>The share that a far-reaching neuron has.</summary>
    public static float LargestShare(float distanceUm) => FallOff(distanceUm / Tuning.Footprint.WidestHalfUm);

    /// <summary>The sites of the same shank that are within 400 µm, the nearest first.</summary>
    public Neighbour[] NeighboursOf(int channel) => _neighbours[channel];

    /// <summary>For each channel, its neighbours within a distance, the nearest first.</summary>
    public int[][] ChannelsWithin(float distanceUm)
    {
        var channels = new int[Count][];
        for (int channel = 0; channel < Count; channel++)
        {
            var neighbours = _neighbours[channel];
            int beyond = Array.FindIndex(neighbours, other => other.DistanceUm > distanceUm);
            channels[channel] = new int[beyond < 0 ? neighbours.Length : beyond];
            for (int index = 0; index < channels[channel].Length; index++)
            {
                channels[channel][index] = neighbours[index].Channel;
            }
        }

        return channels;
    }

    /// <summary>For each channel, the lowest and the highest number among it and its neighbours within a distance.</summary>
    public (int First, int Last)[] RangesWithin(float distanceUm)
    {
        var ranges = new (int First, int Last)[Count];
        for (int channel = 0; channel < Count; channel++)
        {
            int first = channel, last = channel;
            foreach (var other in _neighbours[channel])
            {
                first = other.DistanceUm <= distanceUm ? Math.Min(first, other.Channel) : first;
                last = other.DistanceUm <= distanceUm ? Math.Max(last, other.Channel) : last;
            }

            ranges[channel] = (first, last);
        }

        return ranges;
    }

    public bool AreNear(int a, int b) => DistanceUm(a, b) <= HorizonUm;

    /// <summary>Infinite between shanks, and where a site is not known.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float DistanceUm(int a, int b)
    {
        ref readonly var first = ref Nullable.GetValueRefOrDefaultRef(in _sites[a]);
        ref readonly var second = ref Nullable.GetValueRefOrDefaultRef(in _sites[b]);
        if (!_sites[a].HasValue || !_sites[b].HasValue || first.Shank != second.Shank)
        {
            return float.PositiveInfinity;
        }

        double across = first.XUm - second.XUm, along = first.YUm - second.YUm;
        return (float)Math.Sqrt((across * across) + (along * along));
    }

    /// <summary>How much of a neuron on one electrode another usually sees. With no geometry, neighbours in number are suspected.</summary>
    public float SharedBetween(int a, int b)
    {
        if (IsKnown)
        {
            return UsualShare(DistanceUm(a, b));
        }

        return Math.Abs(a - b) < Tuning.NeuronSites ? Tuning.Footprint.UnknownShare : 0;
    }

    /// <summary>The sum of <see cref="SharedBetween"/> over the other electrodes.</summary>
    public float SharedWithOthers(int channel) =>
        IsKnown ? _neighbours[channel].Sum(other => UsualShare(other.DistanceUm)) : Tuning.Footprint.UnknownSites;

    private static float FallOff(float halves) => 1 / (1 + (halves * halves));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int NearestFirst(Neighbour a, Neighbour b) => a.DistanceUm == b.DistanceUm ? a.Channel - b.Channel : a.DistanceUm < b.DistanceUm ? -1 : 1;

    // In order along each shank, a site's neighbours lie in one short run.
    private void FindNeighbours()
    {
        int[] order =
        [
            .. Enumerable.Range(0, Count).Where(channel => _sites[channel] is not null)
                .OrderBy(channel => _sites[channel]!.Value.Shank).ThenBy(channel => _sites[channel]!.Value.YUm),
        ];
        var found = new List<Neighbour>();
        for (int place = 0; place < order.Length; place++)
        {
            found.Clear();
            Collect(order, place, -1, found);
            Collect(order, place, 1, found);
            found.Sort(NearestFirst);
            _neighbours[order[place]] = [.. found];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Collect(int[] order, int place, int step, List<Neighbour> found)
    {
        var site = _sites[order[place]]!.Value;
        for (int at = place + step; at >= 0 && at < order.Length && Math.Abs(at - place) <= Tuning.Footprint.MostSitesEachWay; at += step)
        {
            var other = _sites[order[at]]!.Value;
            if (other.Shank != site.Shank || Math.Abs(other.YUm - site.YUm) > HorizonUm)
            {
                return;
            }

            float distanceUm = DistanceUm(order[place], order[at]);
            if (distanceUm <= HorizonUm)
            {
                found.Add(new(order[at], distanceUm));
            }
        }
    }
}
