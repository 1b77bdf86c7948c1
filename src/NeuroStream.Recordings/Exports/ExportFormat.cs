using NeuroStream.Recordings.Headerless;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Exports;

/// <summary>Samples that we exported, with their <see cref="ExportManifest"/>. They are opened by either name, or by a sorter's folder.</summary>
internal sealed class ExportFormat : IRecordingFormat
{
    public bool Recognises(string path) =>
        ExportManifest.Is(path) || (File.Exists(path) && ExportManifest.Is(path + ExportManifest.Ending));

    /// <summary>A lone export often lies beside its source, and is not one more recording of that folder.</summary>
    public IEnumerable<string> RecordingsIn(string folder)
    {
        string samples = Path.Combine(folder, SorterFolder.Samples);
        return Recognises(samples) && File.Exists(Path.Combine(folder, SpikeInterfaceJson.FileName)) ? [samples] : [];
    }

    public IEnumerable<string> FilesOf(string path) => [SamplesOf(path) + ExportManifest.Ending];

    public Recording Open(string path, RecordingOptions options)
    {
        string samples = SamplesOf(path);
        string description = samples + ExportManifest.Ending;
        if (!File.Exists(samples))
        {
            throw new InputException($"{description} describes {Path.GetFileName(samples)}, which cannot be found; put that file beside it.");
        }

        var manifest = ExportManifest.Read(description);
        var type = manifest.SampleType == "int16" ? StoredType.Int16 : StoredType.Float32;
        int channels = manifest.Channels.Count;
        StreamCatalog.CheckLimits(description, manifest.Signal, channels, manifest.SampleRateHz);
        long length = DataFile.LengthOf(samples);
        if (Math.DivRem(length, channels * type.Size) != (manifest.Rows, 0))
        {
            // The file was cut or written over, so only the user can say what it holds now.
            return options.Channels is not null ? HeaderlessFile.Open([samples], null, options) : throw new InputException(
                $"{samples} has {length} bytes, and {Path.GetFileName(description)} says {manifest.Rows} frames of {channels} "
                + $"{manifest.SampleType} channels; copy or export it again, or give --channels, --rate and --sample-type.");
        }

        var catalog = new StreamCatalog($"NeuroStream export, {manifest.SampleType}", samples, options);
        var rows = new GappedRows(manifest.Rows, manifest.Gaps, manifest.GapsAreFilled, manifest.SampleRateHz, catalog.Warnings);
        catalog.Streams.Add(new(manifest.Signal, channels, rows.Timeline.FrameCount, manifest.SampleRateHz, () => new(
            [.. manifest.Channels.Select(channel => channel.ToChannelInfo())],
            type.Format,
            rows.Timeline,
            () => rows.SkipFilling(new InterleavedReader(samples, 0, type, channels)))));
        return catalog.Open();
    }

    private static string SamplesOf(string path) => ExportManifest.Is(path) ? path[..^ExportManifest.Ending.Length] : path;
}
