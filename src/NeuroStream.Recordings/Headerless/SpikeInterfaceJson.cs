using System.Text.Json;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Headerless;

/// <summary>The binary.json of a folder that SpikeInterface saved.</summary>
internal static class SpikeInterfaceJson
{
    public const string FileName = "binary.json";

    /// <summary>Null if it is some other file of that name.</summary>
    public static FlatLayout? Read(string path)
    {
        string text = DataFile.PeekText(path);
        if (!text.Contains("kwargs", StringComparison.Ordinal))
        {
            return null;
        }

        string[] files = [];
        try
        {
            using var document =
                JsonDocument.Parse(text, JsonText.Lenient);
            var settings = document.RootElement.GetProperty("kwargs");
            files = [.. Items(settings, "file_paths").Select(file => file.ToString())];
            JsonElement? Single(string name) => Items(settings, name) is [var only] ? only : null;
            double? Whole(string name) => Single(name)?.GetDouble() is var value && double.IsInteger(value ?? 0)
                ? value
                : throw new FormatException();
            return new(path, files)
            {
                Channels = (int?)(Whole("num_channels") ?? Whole("num_chan")),
                SampleRateHz = Single("sampling_frequency")?.GetDouble(),
                SampleType = Single("dtype")?.GetString(),
                HeaderBytes = (long?)Whole("file_offset"),
                IsChannelByChannel = Whole("time_axis") == 1,
                StepsUv = Property(path, settings, "gain_to_uV"),
                OffsetsUv = Property(path, settings, "offset_to_uV"),
                ChannelNames = [.. Items(settings, "channel_ids").Select(id => id.ToString())],
            };
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or KeyNotFoundException or FormatException)
        {
            string where = error is JsonException { LineNumber: { } line }
                ? $" at line {line + 1}"
                : ": one of its kwargs is of the wrong type";
            return new(path, files) { Fault = $"it is damaged{where}" };
        }
    }

    /// <summary>A setting that may be absent, null, one value or a list.</summary>
    private static JsonElement[] Items(JsonElement settings, string name)
    {
        if (!settings.TryGetProperty(name, out var value) || value.ValueKind == JsonValueKind.Null)
        {
            return [];
        }

        return value.ValueKind == JsonValueKind.Array ? [.. value.EnumerateArray()] : [value];
    }

    /// <summary>SpikeInterface keeps a channel's property in a file of its own too, and lets that one win.</summary>
    private static double[] Property(string path, JsonElement settings, string name)
    {
        string folder = Folder.Resolve(Folder.Parent(path), "properties");
        using var saved = NpyFile.Open(folder, "fiu", [], $"{name}.npy");
        return saved is { Count: > 0 and <= Signals.StreamInfo.MaxChannels }
            ? [.. Enumerable.Range(0, (int)saved.Count).Select(channel => saved.Number(channel))]
            : [.. Items(settings, name).Select(value => value.GetDouble())];
    }
}
