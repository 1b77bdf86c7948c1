using NeuroStream.Signals;

namespace NeuroStream.Recordings.Exports;

/// <summary>A place for every channel, no two alike and with no shank over another, as sorters and Phy demand.</summary>
internal sealed class SorterSites
{
    /// <summary>Too far for one neuron to be seen at both places.</summary>
    public const double ApartUm = 250;

    public SorterSites(IReadOnlyList<ChannelInfo> channels)
    {
        ProbeSite[] known = [.. channels.Select(channel => channel.Site).OfType<ProbeSite>()];
        HasGeometry = known.Length > 0;
        var shanks = known.GroupBy(site => site.Shank).OrderBy(shank => shank.Key).Select(shank => new Extent([.. shank])).ToList();
        AreShanksMoved = shanks.Index().Any(one => shanks.Skip(one.Index + 1).Any(one.Item.Overlaps));
        Dictionary<int, double> shiftsUm = [];
        double nextUm = 0;
        foreach (var shank in shanks)
        {
            shiftsUm[shank.Number] = AreShanksMoved ? nextUm - shank.LeftUm : 0;
            nextUm = Math.Max(nextUm, shank.RightUm + shiftsUm[shank.Number] + ApartUm);
        }

        int spareShank = HasGeometry ? shanks[^1].Number + 1 : 0;
        int unplaced = 0;
        HashSet<(double, double)> taken = [];
        List<ProbeSite> sites = [];
        foreach (var channel in channels)
        {
            var site = channel.Site is { } own
                ? own with { XUm = own.XUm + shiftsUm[own.Shank] }
                : new(nextUm, ApartUm * unplaced++, spareShank);
            while (!taken.Add((site.XUm, site.YUm)))
            {
                site = site with { XUm = site.XUm + 1 };
            }

            sites.Add(site);
        }

        Sites = sites;
    }

    public IReadOnlyList<ProbeSite> Sites { get; }

    /// <summary>False when every site is a stand-in. Channels with no site are put on a line of their own.</summary>
    public bool HasGeometry { get; }

    /// <summary>True when shanks lay over one another, as those of two probes do, and were put side by side.</summary>
    public bool AreShanksMoved { get; }

    private sealed class Extent(ProbeSite[] sites)
    {
        public int Number { get; } = sites[0].Shank;

        public double LeftUm { get; } = sites.Min(site => site.XUm);

        public double RightUm { get; } = sites.Max(site => site.XUm);

        private double BottomUm { get; } = sites.Min(site => site.YUm);

        private double TopUm { get; } = sites.Max(site => site.YUm);

        public bool Overlaps(Extent other) =>
            LeftUm <= other.RightUm && other.LeftUm <= RightUm && BottomUm <= other.TopUm && other.BottomUm <= TopUm;
    }
}
