using System.Text.Json;
using NeuroStream.Signals;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Recordings.Sessions;

internal sealed record ManifestChannel(string Name, double UvPerStep, double OffsetUv)
{
    public ManifestSite? Site { get; init; }

    /// <summary>Written only when false.</summary>
    public bool? Connected { get; init; }

    /// <summary>Written only when it is not 0.</summary>
    public double? SampleShift { get; init; }

    public static ManifestChannel Of(ChannelInfo channel) => new(channel.Name, channel.MicrovoltsPerStep, channel.OffsetUv)
    {
        Site = channel.Site is { } site ? new(site.XUm, site.YUm, site.Shank) : null,
        Connected = channel.IsConnected ? null : false,
        SampleShift = channel.SampleShift == 0 ? null : channel.SampleShift,
    };

    public ChannelInfo ToChannelInfo() => new(Name, UvPerStep, OffsetUv)
    {
        Site = Site is null ? null : new ProbeSite(Site.XUm, Site.YUm, Site.Shank),
        IsConnected = Connected ?? true,
        SampleShift = SampleShift ?? 0,
    };
}

internal sealed record ManifestSite(double XUm, double YUm, int Shank);

/// <summary>All that is needed to read the samples. It is written once, before any of them.</summary>
internal sealed record SessionManifest(
    string Format,
    int FormatVersion,
    string SoftwareVersion,
    DateTime CreatedUtc,
    string Stream,
    double SampleRateHz,
    string SampleType,
    IReadOnlyList<ManifestChannel> Channels)
{
    public const string FormatName = "neurostream-session";

    private const int NewestVersion = 1;
    private const int MaxBytes = 64 << 20;

    private static readonly JsonSerializerOptions s_indented = new(SessionEntry.Json) { WriteIndented = true, NewLine = "\n" };

    /// <summary>Whether the processor had fused multiply-add, on which the last bits of the spikes depend. The first release did not say.</summary>
    public bool? FusedMultiplyAdd { get; init; }

    /// <summary>See <see cref="SessionMetadata"/>. Written only when there is some.</summary>
    public IReadOnlyDictionary<string, string>? Metadata { get; init; }

    public static SessionManifest Of(StreamInfo info) => new(
        FormatName, NewestVersion, Product.Version, DateTime.UtcNow, info.Name, info.SampleRateHz, info.Format.TypeName(),
        [.. info.Channels.Select(ManifestChannel.Of)])
    {
        FusedMultiplyAdd = Rounding.IsFused,
    };

    public static SessionManifest Read(string path)
    {
        try
        {
            using var stream = File.OpenRead(path);
            using var json = stream.Length <= MaxBytes ? JsonDocument.Parse(stream) : throw new JsonException($"it is over {MaxBytes >> 20} MiB");
            if (json.RootElement.GetProperty("format_version").GetInt32() is not NewestVersion and var version)
            {
                throw new InputException($"{path}: format version {version} is not known to NeuroStream {Product.Version}; install a newer one.");
            }

            var manifest = json.Deserialize<SessionManifest>(SessionEntry.Json)!;
            return manifest is { Format: FormatName, SampleType: "int16" or "float32" }
                && manifest.Metadata?.Values.All(value => value is not null) != false
                && manifest.Channels.All(channel => channel is { SampleShift: null or (>= 0 and < 1) })
                ? manifest
                : throw new JsonException("its format, sample type or channels are not valid");
        }
        catch (Exception error) when (error is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw new InputException(
                $"{path}: the manifest is damaged ({JsonText.Reason(error)}); "
                + "restore it from a copy, or open the samples as a file of their own.",
                error);
        }
    }

    public byte[] ToBytes() => [.. JsonSerializer.SerializeToUtf8Bytes(this, s_indented), (byte)'\n'];

    public StreamInfo ToStreamInfo() => new(
        Stream, SampleRateHz, [.. Channels.Select(channel => channel.ToChannelInfo())],
        SampleType == "int16" ? SampleFormat.Integer16 : SampleFormat.FloatingPoint32);
}
