using NeuroStream.Signals;

namespace NeuroStream.Server.BoothMonitor;

internal static class SiteOrder
{
    private const int MostWiresInBundle = 4;

    /// <summary>
    /// The channels as the traces list them: shank by shank from the top down to the tip, and then those without a site.
    /// A tetrode has no top, so its wires keep their order.
    /// </summary>
    public static int[] Of(StreamInfo stream)
    {
        var channels = Enumerable.Range(0, stream.ChannelCount).ToLookup(channel => stream.Channels[channel].Site?.Shank);
        ProbeSite Site(int channel) => stream.Channels[channel].Site!.Value;
        List<int> order = [];
        foreach (var shank in channels.Where(shank => shank.Key is not null).OrderBy(shank => shank.Key))
        {
            bool isBundle = shank.Count() <= MostWiresInBundle;
            order.AddRange(isBundle ? shank : shank.OrderByDescending(channel => Site(channel).YUm).ThenBy(channel => Site(channel).XUm));
        }

        return [.. order, .. channels[null]];
    }
}
