using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.OpenEphys;

/// <summary>A structure.oebin file, which lists the streams and events of one recording.</summary>
internal sealed record BinaryStructure
{
    public const string FileName = "structure.oebin";

    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        NumberHandling = JsonNumberHandling.AllowReadingFromString,
        AllowTrailingCommas = true,
        RespectNullableAnnotations = true,
    };

    public IReadOnlyList<BinaryEntry>? Continuous { get; init; }

    public IReadOnlyList<BinaryEntry>? Events { get; init; }

    public static BinaryStructure Read(string folder)
    {
        string path = Folder.Resolve(folder, FileName);
        try
        {
            var structure = JsonSerializer.Deserialize<BinaryStructure>(DataFile.ReadText(path), Json);
            return structure is not null && (structure.Continuous ?? []).Concat(structure.Events ?? []).All(entry => entry is { IsSound: true })
                ? structure
                : throw new InputException($"{path} has an entry with no usable folder_name or channels; restore the file.");
        }
        catch (JsonException error)
        {
            throw new InputException(
                $"{path} is damaged at line {error.LineNumber + 1}; restore it, or copy one from a recording with the same settings.", error);
        }
    }
}

/// <summary>A continuous stream or a group of events.</summary>
internal sealed record BinaryEntry
{
    public string FolderName { get; init => field = value.Replace('\\', '/').TrimEnd('/'); } = "";

    /// <summary>From 0.6: the stream whose clock the entry follows.</summary>
    public string? StreamName { get; init; }

    public double SampleRate { get; init; }

    public int? NumChannels { get; init; }

    public IReadOnlyList<BinaryChannel> Channels { get; init; } = [];

    /// <summary>The first part of the folder's name, as in Neuropix-PXI-100.ProbeA.</summary>
    public string Processor => FolderName.Split('/')[0];

    public bool IsSound => FolderName.Length > 0 && !FolderName.Contains('\0') && !Path.IsPathRooted(FolderName) && !FolderName.Split('/').Contains("..")
        && Channels.All(channel => channel is not null);
}

internal sealed partial record BinaryChannel
{
    public string ChannelName { get; init; } = "";

    public double? BitVolts { get; init; }

    public string? Units { get; init; }

    /// <summary>From 1.0: 0 for an electrode, 1 for an auxiliary input and 2 for an ADC.</summary>
    public JsonElement Type { get; init; }

    public bool IsElectrode =>
        Units != "V" && !InputName().IsMatch(ChannelName) && !(Type.ValueKind == JsonValueKind.Number && Type.GetRawText() is "1" or "2");

    /// <summary>bit_volts gives microvolts for electrodes, and mostly volts for other inputs.</summary>
    public double? MicrovoltsPerStep(ICollection<string> warnings) => IsElectrode
        ? BitVolts * (Units == "mV" ? 1e3 : 1)
        : InputScale.MicrovoltsPerStep(ChannelName, BitVolts, Units, warnings);

    [GeneratedRegex(@"(^|[^a-z])(AUX|ADC|SYNC)|^AI[0-9]+$", RegexOptions.IgnoreCase)]
    private static partial Regex InputName();
}
