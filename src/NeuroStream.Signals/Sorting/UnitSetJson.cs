using System.Text.Json;
using System.Text.Json.Serialization;

namespace NeuroStream.Signals.Sorting;

/// <summary>The units file. Whatever the matcher relies on is checked here.</summary>
internal static class UnitSetJson
{
    private const string Format = "neurostream-units";
    private const int Version = 1;
    private const int MostNumber = 1_000_000_000;
    private const int MostChannelsOfShape = 64;
    private const double LongestShapeMs = 10;
    private const float LargestValue = 1e7f;

    private static readonly JsonSerializerOptions s_options = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
        AllowDuplicateProperties = false,
        AllowTrailingCommas = true,
        ReadCommentHandling = JsonCommentHandling.Skip,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase, allowIntegerValues: false) },
    };

    /// <summary>A line for each unit, with its measures first, so that the file can be read by eye.</summary>
    public static string Write(UnitSet set) =>
        $"{{\"format\":\"{Format}\",\"version\":{Version},\"learntS\":{Text(set.LearntS)},\"nextNumber\":{set.NextNumber},\n"
        + $"\"origin\":{Text(set.Origin)},\n"
        + $"\"units\":[\n{string.Join(",\n", set.Units.Select(Text))}\n],\n"
        + $"\"noise\":{Text(set.Noise)}}}\n";

    public static UnitSet Parse(string json, string name)
    {
        try
        {
            json = JsonText.Checked(json.TrimStart('\uFEFF'));
            CheckFormat(json, name);
            var file = JsonSerializer.Deserialize<Contents>(json, s_options)!;
            if (Faults(file).FirstOrDefault() is { } fault)
            {
                throw new InputException($"{name}: {fault}; learn the units again.");
            }

            return new(file.Origin, file.Noise, file.Units, file.LearntS, file.NextNumber);
        }
        catch (JsonException error)
        {
            string line = error.LineNumber is { } number ? $" at line {number + 1}" : "";
            string cause = error.Path is null ? "not valid JSON" : $"a key is missing, unknown, repeated or of the wrong type in {error.Path}";
            throw new InputException($"{name}: {cause}{line}; give a file that learn wrote.", error);
        }
    }

    private static string Text<T>(T value) => JsonSerializer.Serialize(value, s_options);

    private static void CheckFormat(string json, string name)
    {
        using var document = JsonDocument.Parse(json, new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
        var root = document.RootElement;
        if (root.ValueKind != JsonValueKind.Object || !root.TryGetProperty("format", out var format) || format.ToString() != Format)
        {
            throw new InputException($"{name}: not a units file; make one with learn.");
        }

        if (root.TryGetProperty("version", out var stated) && stated.ValueKind == JsonValueKind.Number && stated.GetDouble() != Version)
        {
            throw new InputException($"{name}: a units file of version {stated}, but this release reads version {Version}; upgrade, or learn again.");
        }
    }

    private static IEnumerable<string> Faults(Contents file)
    {
        int channels = file.Origin.Channels.Count;
        if (file.Origin.SampleRateHz is not (>= StreamInfo.MinRateHz and <= StreamInfo.MaxRateHz) || file.Origin.Channels.Contains(null))
        {
            yield return "its origin has an impossible rate or an empty channel";
        }

        if (!IsMeasure(file.LearntS) || file.NextNumber is < 1 or > MostNumber + 1)
        {
            yield return "learntS or nextNumber is out of range";
        }

        if (file.Noise.Mixes.Count != channels || !file.Noise.Mixes.All(mix => IsSound(mix, channels)))
        {
            yield return $"its noise is damaged, or is not of its {channels} channels";
        }

        var numbers = new HashSet<int>();
        foreach (var unit in file.Units)
        {
            if (unit is not { Number: >= 1 and <= MostNumber } || !numbers.Add(unit.Number))
            {
                yield return $"each unit needs a number of its own from 1 to {MostNumber}, and one has {unit?.Number.ToString(provider: null) ?? "none"}";
            }
            else if (!new[] { unit.Spikes, unit.RateHz, unit.SignalToNoise, unit.RefractoryViolations, unit.Isolation, unit.Scale }.All(IsMeasure))
            {
                yield return $"unit {unit.Number} has a measure that is negative or not finite";
            }
            else if (unit.Shapes.Count == 0 || !unit.Shapes.All(shape => IsSound(shape, file.Origin)))
            {
                yield return $"unit {unit.Number} has a damaged waveform, or one on a channel outside 0 to {channels - 1}";
            }
        }
    }

    private static bool IsSound(NoiseModel.Mix? mix, int channels) =>
        mix is { Taps.Length: >= 1 and <= NoiseModel.MostTaps, Power: >= 0.001f and <= 1000 }
        && mix.Weights.Length == mix.Channels.Length
        && AreChannels(mix.Channels, channels)
        && AreValues(mix.Weights)
        && AreValues(mix.Taps);

    private static bool IsSound(UnitShape? shape, UnitOrigin origin) =>
        shape is { Channels.Length: > 0 }
        && AreChannels(shape.Channels, origin.Channels.Count)
        && shape.WaveformsUv.Length == shape.Channels.Length
        && shape.WaveformsUv.All(row => row is not null && row.Length == shape.Frames && AreValues(row))
        && shape.Frames <= LongestShapeMs * origin.SampleRateHz / 1000
        && shape.Spread is >= 0.01f and <= 1
        && shape.TroughIndex >= 0
        && shape.TroughIndex < shape.Frames
        && shape.AmplitudeUv != 0;

    private static bool AreChannels(int[] listed, int channels) =>
        listed.Length <= MostChannelsOfShape && listed.All(channel => channel >= 0 && channel < channels) && listed.Distinct().Count() == listed.Length;

    private static bool AreValues(float[] values) => values.All(value => Math.Abs(value) <= LargestValue);

    private static bool IsMeasure(double value) => value >= 0 && double.IsFinite(value);

    private sealed record Contents(
        string Format, int Version, double LearntS, int NextNumber, UnitOrigin Origin, IReadOnlyList<SortedUnit> Units, NoiseModel Noise);
}
