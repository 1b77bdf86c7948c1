using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Probes;

/// <summary>probeinterface's JSON, and Kilosort 4's.</summary>
internal sealed partial class ProbeJson(string path)
{
    public static ProbeMap Read(string path, string text)
    {
        try
        {
            using var document = JsonDocument.Parse(WithNullsForNotFinite(text), JsonText.LenientWithKeysOnce);
            return new ProbeJson(path).Read(document.RootElement);
        }
        catch (JsonException error)
        {
            string fault = error.LineNumber is { } line ? $"line {line + 1} is not valid JSON" : "a key is given twice";
            throw new InputException($"{path}: {fault}; check its keys, quotes, commas and braces.", error);
        }
        catch (InvalidOperationException error)
        {
            throw new InputException($"{path}: a \\u escape in it is not valid text; correct it.", error);
        }
    }

    // Python writes NaN and Infinity bare, which JSON does not allow. Few files have them, and the expression is slow to build.
    private static string WithNullsForNotFinite(string text) =>
        text.Contains("NaN", StringComparison.Ordinal) || text.Contains("Infinity", StringComparison.Ordinal)
            ? StringOrNotFinite().Replace(text, match => match.Value[0] == '"' ? match.Value : "null")
            : text;

    private static JsonElement? Find(JsonElement holder, string key) =>
        holder.ValueKind == JsonValueKind.Object && holder.TryGetProperty(key, out var value) && value.ValueKind != JsonValueKind.Null ? value : null;

    [GeneratedRegex("""("(?:[^"\\]|\\.)*")|-?\b(?:NaN|Infinity)\b""", RegexOptions.NonBacktracking)]
    private static partial Regex StringOrNotFinite();

    private ProbeMap Read(JsonElement root)
    {
        if (Find(root, "chanMap") is not null)
        {
            return KilosortMap.Read(path, firstChannel: 0, key => List(root, key)?.Select(item => Number(item, key)).ToArray());
        }

        JsonElement[] probes = Find(root, "contact_positions") is not null ? [root] : List(root, "probes") ?? throw new InputException(
            $"{path} is neither a probeinterface file (with \"probes\") nor a Kilosort map (with \"chanMap\"); check that it is the right file.");
        List<double[]> points = [];
        List<string> shanks = [];
        List<int?> channels = [];
        foreach (var (index, probe) in probes.Index())
        {
            double[][] positions = Positions(probe);
            var wiring = ForEachContact(probe, "device_channel_indices", positions.Length);
            var shankIds = ForEachContact(probe, "shank_ids", positions.Length);
            points.AddRange(positions);
            shanks.AddRange(positions.Select((_, contact) => $"{index}/{shankIds?[contact].ToString().Trim()}"));
            channels.AddRange(positions.Select((_, contact) => wiring is null ? (int?)null : Channel(wiring[contact])));
        }

        var sites = Geometry.Flatten(points, Geometry.NumberShanks(shanks), out string? caveat);
        return new([.. sites.Select((site, contact) => new Contact(site, channels[contact]))]) { Caveat = caveat };
    }

    private double[][] Positions(JsonElement probe)
    {
        const string Key = "contact_positions";
        double toUm = Find(probe, "si_units")?.ToString().Trim().ToLowerInvariant() switch
        {
            "um" or "µm" or "μm" => 1,
            "mm" => 1e3,
            "m" => 1e6,
            null => throw Fault("si_units", "is missing; give \"um\" or \"mm\""),
            var other => throw Fault("si_units", $"is \"{other}\"; use \"um\" or \"mm\""),
        };
        return [.. (List(probe, Key) ?? throw Fault(Key, "is missing; give [x, y] for each site")).Select(Point)];

        double[] Point(JsonElement position) => position.ValueKind == JsonValueKind.Array && position.GetArrayLength() is 2 or 3
            ? [.. position.EnumerateArray().Select(value => toUm * Number(value, Key)).Append(0).Take(3)]
            : throw Fault(Key, "has an entry that is not [x, y] or [x, y, z]; correct it");
    }

    private JsonElement[]? ForEachContact(JsonElement probe, string key, int contacts) => List(probe, key) switch
    {
        null or [] => null,
        var items when items.Length == contacts => items,
        var items => throw Fault(key, $"has {items.Length} entries for {Wording.Count(contacts, "site")}; give one for each"),
    };

    private int Channel(JsonElement value) =>
        Number(value, "device_channel_indices") is >= Contact.Unwired and <= int.MaxValue and var channel && double.IsInteger(channel)
            ? (int)channel
            : throw Fault("device_channel_indices", $"holds {value.GetRawText()}; use channels counted from 0, and -1 for a site that is not recorded");

    private JsonElement[]? List(JsonElement holder, string key) => Find(holder, key) switch
    {
        null => null,
        { ValueKind: JsonValueKind.Array } list => [.. list.EnumerateArray()],
        _ => throw Fault(key, "is not a list; put its values in [ ]"),
    };

    private double Number(JsonElement value, string key) => value.ValueKind switch
    {
        JsonValueKind.Null => double.NaN,
        JsonValueKind.True or JsonValueKind.False when key == KilosortMap.Connected => value.GetBoolean() ? 1 : 0,
        JsonValueKind.Number or JsonValueKind.String
            when double.TryParse(value.ToString(), NumberStyles.Float, CultureInfo.InvariantCulture, out double number) => number,
        _ => throw Fault(key, $"holds {string.Concat(value.GetRawText().Take(30))}; use numbers, with a decimal point"),
    };

    private InputException Fault(string key, string problem) => new($"{path}: \"{key}\" {problem}.");
}
