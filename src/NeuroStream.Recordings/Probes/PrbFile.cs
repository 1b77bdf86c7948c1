using NeuroStream.Signals;

namespace NeuroStream.Recordings.Probes;

/// <summary>The .prb files of Klusta and SpyKING CIRCUS. Each channel group is a shank.</summary>
internal static class PrbFile
{
    public static ProbeMap Read(string path, string text)
    {
        if (PythonLiterals.Read(path, text).GetValueOrDefault("channel_groups") is not Dictionary<object, object?> groups)
        {
            throw new InputException($"{path} does not set channel_groups to a dict; check that it is the right file.");
        }

        List<(int Channel, double[] Position, string Group)> sites = [];
        foreach (var (key, group) in groups)
        {
            sites.AddRange(Sites($"{path}: group {key}", group).Select(site => (site.Channel, site.Position, $"{key}")));
            if (sites.Count > StreamInfo.MaxChannels)
            {
                throw new InputException($"{path} lists more than the limit of {StreamInfo.MaxChannels} channels; check its ranges.");
            }
        }

        int[] shanks = Geometry.NumberShanks(sites.ConvertAll(site => site.Group));
        var flat = Geometry.Flatten(sites.ConvertAll(site => site.Position), shanks, out string? caveat);
        return new([.. flat.Zip(sites, (place, site) => new Contact(place, site.Channel))]) { Caveat = caveat };
    }

    private static IEnumerable<(int Channel, double[] Position)> Sites(string name, object? group)
    {
        if (group is not Dictionary<object, object?> fields || fields.GetValueOrDefault("channels") is not List<object?> listed)
        {
            throw new InputException($"{name} has no list of 'channels'; add one, counted from 0.");
        }

        int[] channels = [.. listed.Select(item => item is double number and >= 0 and <= int.MaxValue && double.IsInteger(number)
            ? (int)number
            : throw new InputException($"{name} lists a channel that is not a whole number from 0 up; correct it."))];
        int highest = channels.DefaultIfEmpty().Max();
        foreach (var (place, channel) in channels.Index())
        {
            object? position = fields.GetValueOrDefault("geometry") switch
            {
                Dictionary<object, object?> byChannel => byChannel.GetValueOrDefault((double)channel),

                // Python would look a channel up in a list too. One that is too short for that can only follow the group's order.
                List<object?> all when all.Count > highest => all[channel],
                List<object?> own when own.Count == channels.Length => own[place],
                _ => null,
            };
            yield return position is List<object?> { Count: 2 or 3 } point && point.TrueForAll(value => value is double)
                ? (channel, [.. point.Cast<double>().Append(0).Take(3)])
                : throw new InputException(
                    $"{name} has no [x, y] for channel {channel} in its 'geometry'; add it, or use a layout such as --probe tetrodes.");
        }
    }
}
