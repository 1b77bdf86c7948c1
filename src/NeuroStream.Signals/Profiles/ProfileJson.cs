using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace NeuroStream.Signals;

/// <summary>Reads a profile as changes to another one, so that a file names only what differs.</summary>
internal static class ProfileJson
{
    private const string BaseKey = "base";
    private const string VersionKey = "version";

    private static readonly JsonSerializerOptions s_compact = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        RespectNullableAnnotations = true,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase, allowIntegerValues: false) },
    };

    private static readonly JsonSerializerOptions s_indented = new(s_compact) { WriteIndented = true, NewLine = "\n" };

    public static string Write(DenoiserProfile profile, bool indented) => JsonSerializer.Serialize(profile, indented ? s_indented : s_compact);

    /// <param name="json">The keys that differ.</param>
    /// <param name="basis">What they differ from, unless they name a base; null for the default profile.</param>
    /// <param name="unstatedVersion">The version that is meant if they name none; null for that of the basis.</param>
    public static DenoiserProfile Parse(string json, DenoiserProfile? basis, int? unstatedVersion = null)
    {
        var changes = ParseObject(json.TrimStart('\uFEFF'));
        if (Find(changes, BaseKey) is ({ } key, var name))
        {
            changes.Remove(key);
            basis = DenoiserProfile.Named(name?.ToString())
                ?? throw new InputException($"Profile: \"{BaseKey}\" is {name?.ToJsonString() ?? "null"}; use {DenoiserProfile.BuiltInNames}.");
        }

        // Noise is frozen as one version's filter sees it, and only version 1 did not say which.
        if (basis is null && Find(changes, "detection").Value is JsonObject detection && Find(detection, "frozenNoiseUv").Value is JsonArray { Count: > 0 })
        {
            unstatedVersion = 1;
        }

        basis ??= DenoiserProfile.Default;
        if ((VersionOf(changes) ?? unstatedVersion) is { } version)
        {
            basis = InVersion(basis, version);
        }

        var merged = JsonSerializer.SerializeToNode(basis, s_compact)!.AsObject();
        Merge(changes, merged, typeof(DenoiserProfile), "");
        return merged.Deserialize<DenoiserProfile>(s_compact)!;
    }

    private static KeyValuePair<string, JsonNode?> Find(JsonObject changes, string key) =>
        changes.FirstOrDefault(change => change.Key.Equals(key, StringComparison.OrdinalIgnoreCase));

    private static int? VersionOf(JsonObject changes)
    {
        if (Find(changes, VersionKey) is ({ }, var stated))
        {
            CheckType(stated, typeof(int), VersionKey);
            int version = stated.Deserialize<int>();
            ProfileCheck.ValidateVersion(version);
            return version;
        }

        return Version1.ReleasedProfiles.SavedKeys.All(changes.ContainsKey) ? 1 : null;
    }

    /// <summary>A built-in profile becomes its namesake of that version, such as <c>default-1</c>. Any other keeps its settings.</summary>
    private static DenoiserProfile InVersion(DenoiserProfile basis, int version)
    {
        if (basis.Version == version)
        {
            return basis;
        }

        var namesake = DenoiserProfile.BuiltIn.Contains(basis) ? DenoiserProfile.Named($"{basis.Name}-{version}") : null;
        return namesake ?? basis with { Version = version };
    }

    private static JsonObject ParseObject(string json)
    {
        try
        {
            return JsonNode.Parse(JsonText.Checked(json), null, JsonText.LenientWithKeysOnce) is JsonObject root
                ? root
                : throw new InputException("Profile: expected a JSON object, such as {\"detection\": {\"thresholdSigma\": 5}}.");
        }
        catch (JsonException error)
        {
            string where = error.LineNumber is { } line ? $" at line {line + 1}" : "";
            throw new InputException($"Profile: not valid JSON{where}: {error.Message.Split(" LineNumber:")[0]}", error);
        }
    }

    private static void Merge(JsonObject changes, JsonObject target, Type type, string path)
    {
        var properties = s_compact.GetTypeInfo(type).Properties;
        var seen = new HashSet<string>();
        foreach (var (key, value) in changes)
        {
            var property = properties.FirstOrDefault(candidate => candidate.Name.Equals(key, StringComparison.OrdinalIgnoreCase))
                ?? throw new InputException($"Profile: unknown key \"{JsonEncodedText.Encode(path + key)}\"; "
                    + $"use {string.Join(", ", properties.Select(candidate => candidate.Name))}.");
            if (!seen.Add(property.Name))
            {
                throw new InputException($"Profile: \"{path}{property.Name}\" is given twice; keep one.");
            }

            if (target[property.Name] is JsonObject section && value is JsonObject inner)
            {
                Merge(inner, section, property.PropertyType, $"{path}{property.Name}.");
            }
            else
            {
                CheckType(value, property.PropertyType, path + property.Name);
                target[property.Name] = value!.DeepClone();
            }
        }
    }

    private static void CheckType(JsonNode? value, Type type, string key)
    {
        try
        {
            // The enum converter would take "mean, median" as a combination of flags.
            if (value.Deserialize(type, s_compact) is not null && !(type.IsEnum && value!.ToString().Contains(',')))
            {
                return;
            }
        }
        catch (JsonException)
        {
            // Reported below, in the user's words.
        }

        string expected = type.IsEnum ? string.Join(", ", Enum.GetNames(type).Select(JsonNamingPolicy.CamelCase.ConvertName))
            : type == typeof(bool) ? "true or false"
            : type == typeof(int) ? "a whole number"
            : type == typeof(double) ? "a number"
            : type == typeof(string) ? "text in quotes"
            : type == typeof(IReadOnlyList<string>) ? "a list of names in quotes, such as [\"TTL1\"]"
            : type.IsGenericType ? "a list of numbers, such as [3, 15]"
            : "an object in braces";
        throw new InputException($"Profile: \"{key}\" is {value?.ToJsonString() ?? "null"}; use {expected}.");
    }
}
