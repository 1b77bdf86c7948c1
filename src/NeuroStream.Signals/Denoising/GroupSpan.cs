using NeuroStream.Signals.Geometry;
using NeuroStream.Signals.Kernels;
using static NeuroStream.Signals.Tuning.LongProbe;

namespace NeuroStream.Signals;

/// <summary>The channels that a group works on, and those among them that it answers for.</summary>
/// <param name="First">Its first channel.</param>
/// <param name="End">The channel after its last.</param>
/// <param name="OwnFirst">The first that it answers for. Those before it belong to the stretch next door.</param>
/// <param name="OwnEnd">The channel after the last that it answers for.</param>
internal readonly record struct GroupSpan(int First, int End, int OwnFirst, int OwnEnd)
{
    private const int Patch = VectorWidths.PatchChannels;

    public int Count => End - First;

    public bool HasMargins => (First, End) != (OwnFirst, OwnEnd);

    /// <summary>Divides a stream. It goes by the stream and the profile alone, so the number of cores cannot change the output.</summary>
    public static List<GroupSpan> Of(StreamInfo stream, DenoiserProfile profile)
    {
        int size = SizeOf(stream, profile);
        bool mayDivide = profile is { Version: > 1, Reference.Method: ReferenceMethod.Adaptive, CorrelationRejection.Enabled: false };
        var spans = new List<GroupSpan>();
        for (int first = 0; first < stream.ChannelCount; first += size)
        {
            int end = (int)Math.Min((long)first + size, stream.ChannelCount);
            var stretches = mayDivide && end - first > MostUndivided ? Divide(stream, first, end) : null;
            spans.AddRange(stretches ?? [new(first, end, first, end)]);
        }

        return spans;
    }

    /// <summary>How many channels share a reference, before any long probe is divided.</summary>
    public static int SizeOf(StreamInfo stream, DenoiserProfile profile) =>
        profile.Reference.GroupSize == 0 ? stream.ChannelCount : profile.Reference.GroupSize;

    public bool Owns(int channel) => channel >= OwnFirst && channel < OwnEnd;

    /// <summary>
    /// Cuts a long probe into stretches that can run on different cores. Each also works on the sites beyond its ends that a neuron
    /// there reaches, so that it knows a copy from a spike.
    /// </summary>
    /// <returns>Null with no geometry, or where the channels are not numbered along the probe.</returns>
    private static List<GroupSpan>? Divide(StreamInfo stream, int first, int end)
    {
        var sites = new SiteMap([.. stream.Channels.Skip(first).Take(end - first)]);
        var reaches = sites.RangesWithin(Tuning.Footprint.ReachUm);
        int stretches = (sites.Count + StretchChannels - 1) / StretchChannels;
        int Border(int stretch) => Math.Min(sites.Count, WholePatches(stretch * sites.Count / stretches));
        var spans = new List<GroupSpan>();
        for (int stretch = 0; stretch < stretches && sites.IsKnown; stretch++)
        {
            int from = Border(stretch), to = Border(stretch + 1);
            int before = WholePatches(from - reaches[from..to].Min(range => range.First));
            int after = WholePatches(reaches[from..to].Max(range => range.Last) + 1 - to);
            if (Math.Max(before, after) > MostMarginChannels)
            {
                return null;
            }

            spans.Add(new(first + from - before, Math.Min(end, first + to + after), first + from, first + to));
        }

        return sites.IsKnown ? spans : null;
    }

    private static int WholePatches(int channels) => (channels + Patch - 1) / Patch * Patch;
}
