using System.Text;
using System.Text.Json;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Exports;

/// <summary>Samples from <paramref name="StartSample"/> up to <paramref name="EndSample"/> that were lost, at the exported rate.</summary>
internal sealed record ExportedGap(long StartSample, long EndSample);

/// <summary>The profile that the denoiser was given at a sample of the recording.</summary>
internal sealed record ProfileChange(long Sample, JsonElement Profile);

/// <summary>The small file beside exported samples, which have no header, that says how to read them.</summary>
/// <param name="Format">Comes first, where it marks the file as ours.</param>
/// <param name="FormatVersion">Of this file's layout.</param>
/// <param name="Signal">raw, filtered, denoised or lfp.</param>
/// <param name="SampleType">int16 or float32.</param>
/// <param name="SampleRateHz">Of the rows.</param>
/// <param name="Rows">Frames in the file, with those that fill gaps.</param>
/// <param name="Channels">One for each column.</param>
internal sealed record ExportManifest(
    string Format,
    int FormatVersion,
    string Signal,
    string SampleType,
    double SampleRateHz,
    long Rows,
    IReadOnlyList<ManifestChannel> Channels)
{
    public const string Ending = ".json";

    private const string FormatName = "neurostream-export";
    private const int NewestVersion = 1;

    private static readonly JsonSerializerOptions s_indented = new(SessionEntry.Json) { WriteIndented = true, NewLine = "\n" };

    public string? SoftwareVersion { get; init; }

    public IReadOnlyList<ExportedGap> Gaps { get; init; } = [];

    /// <summary>True when a row stands in for each lost frame, so that row n is sample n.</summary>
    public bool GapsAreFilled { get; init; }

    /// <summary>How the signal was denoised, spelt as a file for --profile is.</summary>
    public JsonElement? Profile { get; init; }

    public IReadOnlyList<ProfileChange>? ProfileChanges { get; init; }

    public static ExportManifest Of(StreamInfo stored, string signal, long rows) => new(
        FormatName,
        NewestVersion,
        signal,
        stored.Format.TypeName(),
        stored.SampleRateHz,
        rows,
        [.. stored.Channels.Select(ManifestChannel.Of)])
    {
        SoftwareVersion = Product.Version,
    };

    public static bool Is(string path) => Folder.HasEnding(path, Ending) && File.Exists(path)
        && Encoding.UTF8.GetString(DataFile.Peek(path, 128)).Contains($"\"{FormatName}\"", StringComparison.Ordinal);

    public static ExportManifest Read(string path)
    {
        try
        {
            var manifest = JsonSerializer.Deserialize<ExportManifest>(JsonText.Checked(DataFile.ReadText(path)), SessionEntry.Json)!;
            if (manifest.FormatVersion != NewestVersion)
            {
                throw new InputException(
                    $"{path}: format version {manifest.FormatVersion} is not known to NeuroStream {Product.Version}; install a newer one.");
            }

            bool isValid = manifest.SampleType is "int16" or "float32"
                && manifest.Channels.All(channel => channel is { SampleShift: null or (>= 0 and < 1) })
                && manifest.Gaps.All(gap => gap is not null);
            return isValid ? manifest : throw new JsonException("its sample type, channels or gaps are not valid");
        }
        catch (JsonException error)
        {
            throw new InputException(
                $"{path} is damaged ({JsonText.Reason(error)}); "
                + "export again, or move it aside and give --channels, --rate and --sample-type.",
                error);
        }
    }

    public void Save(string path) => File.WriteAllText(path, JsonSerializer.Serialize(this, s_indented) + "\n");
}
