using System.Text.Json;
using System.Text.Json.Nodes;
using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>The classifier file. Labs keep these for years: a change of meaning takes a new version, and every old one stays readable.</summary>
internal static class FfrClassifierJson
{
    private const string Format = "neurostream-ffr-classifier";
    private const int Version = 1;

    /// <summary>Written only for a classifier that uses the amplitude, which an older release would misread.</summary>
    private const int AmplitudeVersion = 2;
    private const string Remedy = "write it again with ffr calibrate";

    private static readonly string[] s_keys = ["montage", "slope", "intercept", "score_threshold", "window_ms", "amplitude_slope", "reference_uv"];

    public static string Write(IEnumerable<FfrClassifier> classifiers)
    {
        JsonObject[] entries = [.. classifiers.Select(Entry)];
        int version = entries.Any(entry => entry.ContainsKey("amplitude_slope")) ? AmplitudeVersion : Version;
        return new JsonObject { ["format"] = Format, ["version"] = version, ["classifiers"] = new JsonArray([.. entries]) }
            .ToJsonString(JsonText.Indented) + "\n";
    }

    public static IReadOnlyList<FfrClassifier> Parse(string json)
    {
        try
        {
            using var document = JsonDocument.Parse(json.TrimStart('\uFEFF'), JsonText.LenientWithKeysOnce);
            return Parse(document.RootElement);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            string where = error is JsonException { LineNumber: { } line } ? $" at line {line + 1}" : "";
            throw new InputException($"The classifier file is not valid JSON{where}; {Remedy}.", error);
        }
    }

    private static JsonObject Entry(FfrClassifier classifier)
    {
        var entry = new JsonObject
        {
            ["montage"] = classifier.Montage,
            ["slope"] = classifier.Slope,
            ["intercept"] = classifier.Intercept,
            ["score_threshold"] = classifier.ScoreThreshold,
            ["window_ms"] = classifier.WindowMs,
        };
        if (classifier.AmplitudeSlope != 0)
        {
            entry["amplitude_slope"] = classifier.AmplitudeSlope;
            entry["reference_uv"] = classifier.ReferenceUv;
        }

        return entry;
    }

    private static List<FfrClassifier> Parse(JsonElement root)
    {
        if (Find(root, "format", JsonValueKind.String)?.GetString() != Format)
        {
            throw new InputException($"Not a classifier file, as \"format\" is not \"{Format}\"; use the classifier.json that ffr calibrate writes.");
        }

        double version = Number(root, "version");
        if (version is not (Version or AmplitudeVersion))
        {
            throw new InputException(
                $"The classifier file has version {version} and this release reads up to version {AmplitudeVersion}; update NeuroStream.");
        }

        var classifiers = Find(root, "classifiers", JsonValueKind.Array)?.EnumerateArray().Select(ParseClassifier).ToList();
        if (classifiers is not { Count: > 0 }
            || classifiers.DistinctBy(one => one.Montage, StringComparer.OrdinalIgnoreCase).Count() < classifiers.Count)
        {
            throw new InputException($"The classifier file must list one classifier for each montage under \"classifiers\"; {Remedy}.");
        }

        return classifiers;
    }

    private static FfrClassifier ParseClassifier(JsonElement entry)
    {
        string montage = Find(entry, "montage", JsonValueKind.String)?.GetString()
            ?? throw new InputException($"A classifier has no \"montage\" name; {Remedy}.");
        if (entry.EnumerateObject().Select(property => property.Name).Except(s_keys).FirstOrDefault() is { } unknown)
        {
            throw new InputException($"A classifier has the unknown key \"{unknown}\"; use {string.Join(", ", s_keys)}.");
        }

        bool hasWindow = entry.TryGetProperty("window_ms", out var window) && window.ValueKind != JsonValueKind.Null;
        double? windowMs = hasWindow ? Number(entry, "window_ms") : null;
        var classifier = new FfrClassifier(montage, Number(entry, "slope"), Number(entry, "intercept"), Number(entry, "score_threshold"), windowMs);
        if (!entry.TryGetProperty("amplitude_slope", out _))
        {
            return classifier;
        }

        return Number(entry, "reference_uv") is > 0 and var referenceUv
            ? classifier with { AmplitudeSlope = Number(entry, "amplitude_slope"), ReferenceUv = referenceUv }
            : throw new InputException($"In the classifier file \"reference_uv\" is not above 0; {Remedy}.");
    }

    private static double Number(JsonElement parent, string key) =>
        Find(parent, key, JsonValueKind.Number) is { } value && value.TryGetDouble(out double number) && double.IsFinite(number)
            ? number
            : throw new InputException($"In the classifier file \"{key}\" is missing or not a number; {Remedy}.");

    private static JsonElement? Find(JsonElement parent, string key, JsonValueKind kind) =>
        parent.ValueKind == JsonValueKind.Object && parent.TryGetProperty(key, out var value) && value.ValueKind == kind ? value : null;
}
