using NeuroStream.Signals;

namespace NeuroStream.Recordings.Probes;

/// <summary>The rules that positions obey, wherever they come from.</summary>
internal static class Geometry
{
    private const double FarthestUm = 1e7;
    private const int SitesOfTetrode = 4;

    // The densest probes have 6 µm between sites. Less means row numbers, millimetres or metres.
    private const double LeastPitchUm = 2.5;

    /// <summary>Either every connected channel keeps a site that means something, or no channel has one.</summary>
    public static ChannelInfo[] Checked(ChannelInfo[] channels, string source, Action<string> warn)
    {
        if (channels.All(channel => channel.Site is null))
        {
            return channels;
        }

        string? fault = Fault([.. channels.Where(channel => channel.IsConnected)]);
        if (fault is not null)
        {
            warn($"{source}: {fault}, so no geometry is used; give the positions in µm with --probe.");
        }

        return [.. channels.Select(channel => fault is null && IsPlaced(channel) ? channel : channel with { Site = null })];
    }

    /// <summary>One line for people.</summary>
    public static string Describe(IReadOnlyList<ChannelInfo> channels)
    {
        ChannelInfo[] placed = [.. channels.Where(channel => channel is { IsConnected: true, Site: not null })];
        var sites = Array.ConvertAll(placed, channel => channel.Site!.Value);
        int open = channels.Count(channel => !channel.IsConnected);
        double shift = channels.Max(channel => channel.SampleShift);
        string layout = sites.Length == 0
            ? "no geometry"
            : $"{Wording.Count(sites.Length, "site")} on {Wording.Count(sites.DistinctBy(site => site.Shank).Count(), "shank")}, "
                + $"over {sites.Max(site => site.XUm) - sites.Min(site => site.XUm):0.#} "
                + $"by {sites.Max(site => site.YUm) - sites.Min(site => site.YUm):0.#} µm";
        return layout
            + (open > 0 ? $"; {Wording.Count(open, "channel")} not connected" : "")
            + (shift > 0 ? $"; sample shifts up to {shift:0.##}" : "");
    }

    /// <summary>Numbers shanks from 0, in the natural order of their names.</summary>
    public static int[] NumberShanks(IReadOnlyList<string> names)
    {
        var numbers = names.Distinct().Order(Folder.NaturalOrder).Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        return [.. names.Select(name => numbers[name])];
    }

    /// <summary>Drops the axis along which each shank is thinnest, since distances matter only within a shank.</summary>
    /// <param name="points">Three coordinates each, in µm.</param>
    /// <param name="shanks">For each point.</param>
    /// <param name="caveat">Set if some shank is not flat along that axis.</param>
    public static ProbeSite[] Flatten(IReadOnlyList<double[]> points, IReadOnlyList<int> shanks, out string? caveat)
    {
        var byShank = points.Index().Where(pair => pair.Item.All(double.IsFinite)).GroupBy(pair => shanks[pair.Index], pair => pair.Item).ToList();
        double Thickness(int axis) => byShank.Select(shank => shank.Max(at => at[axis]) - shank.Min(at => at[axis])).DefaultIfEmpty().Max();
        int dropped = Enumerable.Range(0, 3).Reverse().MinBy(Thickness);
        caveat = Thickness(dropped) < LeastPitchUm
            ? null
            : $"its sites do not lie in a plane, and {"xyz"[dropped]} is left out, so some seem up to {Thickness(dropped):0} µm closer than they are.";
        return [.. points.Select((at, index) => new ProbeSite(at[dropped == 0 ? 2 : 0], at[dropped == 1 ? 2 : 1], shanks[index]))];
    }

    private static bool IsPlaced(ChannelInfo channel) => channel.Site is { } site && Math.Abs(site.XUm) < FarthestUm && Math.Abs(site.YUm) < FarthestUm;

    private static string? Fault(ChannelInfo[] connected)
    {
        if (connected.FirstOrDefault(channel => !IsPlaced(channel)) is { } lost)
        {
            return connected.Any(IsPlaced) ? $"channel {lost.Name} has no usable position" : "no channel has a usable position";
        }

        ProbeSite[] sites = [.. connected.Select(channel => channel.Site!.Value)];
        if (sites.Length > 1 && sites.All(site => Distance(site, sites[0]) == 0))
        {
            return "every site has the same position";
        }

        // The wires of a tetrode are all neighbours, whatever numbers stand for their places.
        var largest = sites.GroupBy(site => site.Shank).MaxBy(shank => shank.Count())?.ToArray() ?? [];
        if (largest.Length <= SitesOfTetrode)
        {
            return null;
        }

        double pitchUm = largest.Take(64)
            .Select(site => largest.Select(other => Distance(site, other)).Where(distance => distance > 0).DefaultIfEmpty().Min())
            .Average();
        return pitchUm < LeastPitchUm ? $"neighbouring sites are {pitchUm:0.######} apart, which cannot be micrometres" : null;
    }

    private static double Distance(ProbeSite a, ProbeSite b) => double.Hypot(a.XUm - b.XUm, a.YUm - b.YUm);
}
