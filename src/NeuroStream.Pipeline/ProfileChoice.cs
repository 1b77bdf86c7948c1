using System.Text.Json;
using System.Text.Json.Nodes;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>A profile as the user gave it. It may name channels, which become the profile's numbers once a stream is open.</summary>
/// <param name="Settings">Everything but the channels that are listed here.</param>
internal sealed record ProfileChoice(DenoiserProfile Settings)
{
    /// <summary>The file's <c>channels.bad</c>.</summary>
    public ChannelList? Bad { get; init; }

    /// <summary>The file's <c>channels.good</c>.</summary>
    public ChannelList? Good { get; init; }

    /// <summary>From the command line, which wins over the file.</summary>
    public ChannelList? AlsoBad { get; init; }

    public bool HasNames => new[] { Bad, Good, AlsoBad }.Any(list => list is { HasNames: true });

    /// <summary>As <see cref="DenoiserProfile.FromJson"/>, but the lists of channels may hold names and ranges.</summary>
    public static ProfileChoice FromJson(string json, DenoiserProfile? basis = null, Action<string>? echo = null)
    {
        JsonNode? root;
        try
        {
            root = JsonNode.Parse(JsonText.Checked(json.TrimStart('\uFEFF')), null, JsonText.LenientWithKeysOnce);
        }
        catch (JsonException)
        {
            // The profile's own reader says what is wrong, and where.
            return new(DenoiserProfile.FromJson(json, basis));
        }

        var channels = Child(root, "channels");
        var bad = Take(channels, "bad", echo);
        var good = Take(channels, "good", echo);
        return new(DenoiserProfile.FromJson(bad is null && good is null ? json : root!.ToJsonString(), basis)) { Bad = bad, Good = good };
    }

    /// <exception cref="InputException">The stream lacks a channel.</exception>
    public DenoiserProfile For(StreamInfo stream) => With(list => list.AsListed(stream));

    /// <summary>The profile as far as it is known without a stream: lists that hold names are left out.</summary>
    public DenoiserProfile WithoutNames() => With(list => list.HasNames ? [] : list.AsListed(names: null));

    private static JsonNode? Child(JsonNode? parent, string key) =>
        (parent as JsonObject)?.FirstOrDefault(child => child.Key.Equals(key, StringComparison.OrdinalIgnoreCase)).Value;

    /// <summary>Empties a list of names and numbers. Anything else is left for the profile's reader to refuse.</summary>
    private static ChannelList? Take(JsonNode? channels, string key, Action<string>? echo)
    {
        if (Child(channels, key) is not JsonArray { Count: > 0 } items || !items.All(IsChannel))
        {
            return null;
        }

        var list = new ChannelList(string.Join(',', items.Select(item => item!.ToString())), $"channels.{key}", echo);
        items.Clear();
        return list.Checked();
    }

    private static bool IsChannel(JsonNode? item) =>
        item is JsonValue value && (value.GetValueKind() == JsonValueKind.String || (value.TryGetValue(out int number) && number >= 0));

    private DenoiserProfile With(Func<ChannelList, int[]> find)
    {
        if (Bad is null && Good is null && AlsoBad is null)
        {
            return Settings;
        }

        int[] Find(ChannelList? list) => list is null ? [] : find(list);
        int[] alsoBad = Find(AlsoBad);
        int[] bad = [.. Settings.Channels.Bad.Union(Find(Bad)).Union(alsoBad).Order()];
        int[] good = [.. Settings.Channels.Good.Union(Find(Good)).Except(alsoBad).Order()];
        return Settings with { Channels = Settings.Channels with { Bad = bad, Good = good } };
    }
}
