using NeuroStream.Signals;

namespace NeuroStream.Recordings.Probes;

/// <summary>A site and the channel that records it, counted from 0. The channel is null where a file has no wiring.</summary>
internal sealed record Contact(ProbeSite Site, int? Channel, bool IsConnected = true)
{
    /// <summary>The channel of a site that is not recorded.</summary>
    public const int Unwired = -1;
}

/// <summary>What every kind of probe file comes down to.</summary>
internal sealed record ProbeMap(IReadOnlyList<Contact> Contacts)
{
    /// <summary>What was assumed in reading it.</summary>
    public string? Caveat { get; init; }

    /// <summary>The map with the user's wiring, if there is any, checked for all that does not depend on the stream.</summary>
    public ProbeMap WiredBy(int[]? wiring, string name)
    {
        if (Contacts.Count == 0)
        {
            throw new InputException($"{name} lists no sites; check that it is the right file.");
        }

        if (wiring is not null && wiring.Length != Contacts.Count)
        {
            throw new InputException(
                $"--probe-wiring lists {Wording.Count(wiring.Length, "channel")}, and {name} has {Wording.Count(Contacts.Count, "site")}; "
                + "give a channel for each site, and -1 for one that is not recorded.");
        }

        var contacts = wiring is null ? Contacts : [.. Contacts.Select((contact, index) => contact with { Channel = wiring[index] })];
        if (contacts.Any(contact => contact.Channel is null))
        {
            throw new InputException(
                $"{name} has no wiring (device_channel_indices), so it does not say which channel records which site; add it, or list "
                + $"the channel of each site in turn with --probe-wiring (0-{Contacts.Count - 1} if they are in order).");
        }

        var wired = contacts.Where(contact => contact.Channel != Contact.Unwired).ToList();
        if (wired.CountBy(contact => contact.Channel!.Value).FirstOrDefault(pair => pair.Value > 1) is { Value: > 1 } shared)
        {
            throw new InputException(
                $"{name}: {shared.Value} sites are wired to channel {shared.Key} (counted from 0); give each a channel of its own.");
        }

        return wired.Any(contact => contact.IsConnected)
            ? this with { Contacts = contacts }
            : throw new InputException($"{name}: no site is connected to a channel; check its wiring.");
    }

    /// <summary>The stream's channels, each with its site. One that the map leaves out is not connected.</summary>
    public ChannelInfo[] Place(StreamInfo stream, string name, Action<string> warn)
    {
        var wired = Contacts.Where(contact => contact.Channel != Contact.Unwired).ToDictionary(contact => contact.Channel!.Value);

        // Maps often list the sync or auxiliary columns as unconnected, and those are not part of an electrode stream.
        int[] used = [.. wired.Where(pair => pair.Value.IsConnected).Select(pair => pair.Key)];
        if (used.Max() >= stream.ChannelCount)
        {
            bool countsFromOne = used.Min() == 1 && used.Max() == stream.ChannelCount;
            throw new InputException(
                $"{name} does not fit {stream.Name}: it uses channel {used.Max()}, and the stream has {Wording.Count(stream.ChannelCount, "channel")}, "
                + $"counted from 0; {(countsFromOne ? "its wiring seems to count from 1, so lower each by 1" : "check the probe and its wiring")}.");
        }

        int[] unlisted = [.. Enumerable.Range(0, stream.ChannelCount).Where(channel => !wired.ContainsKey(channel))];
        if (unlisted.Length > 0)
        {
            warn($"{name} has no site for {unlisted.Length} of the {stream.ChannelCount} channels "
                + $"({Wording.List(unlisted.Select(channel => $"{channel}"))}), so they count as open inputs; if they are not, check --probe.");
        }

        if (Caveat is not null)
        {
            warn($"{name}: {Caveat}");
        }

        var placed = stream.Channels.Select((channel, index) => wired.TryGetValue(index, out var contact)
            ? channel with { Site = contact.Site, IsConnected = contact.IsConnected }
            : channel with { Site = null, IsConnected = false });
        return Geometry.Checked([.. placed], name, warn);
    }
}
