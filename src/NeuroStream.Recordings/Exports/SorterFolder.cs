using System.Text.Json;
using NeuroStream.Recordings.Headerless;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Exports;

/// <summary>The files that tell SpikeInterface and Kilosort what a folder's int16 samples are.</summary>
/// <param name="pathOf">Where to write a file of the folder.</param>
/// <param name="stored">The samples as they were written.</param>
/// <param name="sites">One for each channel.</param>
internal sealed class SorterFolder(Func<string, string> pathOf, StreamInfo stored, SorterSites sites)
{
    public const string Samples = "signal.dat";
    public const string Manifest = Samples + ExportManifest.Ending;
    public const string Probe = "probe.json";
    public const string KilosortProbe = "kilosort_probe.json";
    public const string Health = "properties/health.npy";
    public const string IsBad = "properties/is_bad.npy";
    public const string Noise = "properties/noise_uv.npy";
    public const string Shifts = "properties/inter_sample_shift.npy";
    public const string Loader = "si_folder.json";
    public const string Layout = SpikeInterfaceJson.FileName;

    // Loading warns of any other version, and refuses a file that names none.
    private const string SpikeInterfaceVersion = "0.104.8";
    private const double ContactRadiusUm = 5;

    public void WriteLayout(bool isFiltered)
    {
        if (stored.Channels.Any(channel => channel.SampleShift != 0))
        {
            NpyWriter.Save(pathOf(Shifts), stored.Channels.Select(channel => channel.SampleShift));
        }

        Save(Loader, Extractor("spikeinterface.core.binaryfolder.BinaryFolderRecording", new { folder_path = "." }));
        Save(Layout, Extractor("spikeinterface.core.binaryrecordingextractor.BinaryRecordingExtractor", new
        {
            file_paths = (string[])[Samples],
            sampling_frequency = stored.SampleRateHz,
            num_channels = stored.ChannelCount,
            dtype = "<i2",
            time_axis = 0,
            file_offset = 0,
            channel_ids = ExportNames.Distinct(stored.Channels.Select(channel => channel.Name)),
            gain_to_uV = stored.Channels.Select(channel => channel.MicrovoltsPerStep),
            offset_to_uV = stored.Channels.Select(channel => channel.OffsetUv),
            is_filtered = isFiltered,
        }));
    }

    /// <summary>SpikeInterface gets only real geometry. Kilosort cannot run without some, and gets the good channels.</summary>
    public void WriteProbes(IReadOnlyList<bool> isBad)
    {
        int[] good = [.. Enumerable.Range(0, stored.ChannelCount).Where(channel => !isBad[channel])];
        Save(KilosortProbe, new
        {
            chanMap = good,
            xc = good.Select(channel => sites.Sites[channel].XUm),
            yc = good.Select(channel => sites.Sites[channel].YUm),
            kcoords = good.Select(channel => sites.Sites[channel].Shank),
            n_chan = good.Length,
        });
        if (sites.HasGeometry)
        {
            Save(Probe, new { specification = "probeinterface", version = "0.3.2", probes = (object[])[Contacts()] });
        }
    }

    public void WriteHealth(IReadOnlyList<ChannelHealth> health, IEnumerable<double> noiseUv)
    {
        NpyWriter.SaveWords(pathOf(Health), [.. health.Select(state => state.Label())]);
        NpyWriter.Save(pathOf(IsBad), health.Select(state => state != ChannelHealth.Good));
        NpyWriter.Save(pathOf(Noise), noiseUv);
    }

    private static object Extractor(string name, object kwargs) => new
    {
        @class = name,
        module = "spikeinterface",
        version = SpikeInterfaceVersion,
        relative_paths = true,
        kwargs,
        annotations = new { },
        properties = new { },
    };

    private object Contacts() => new
    {
        ndim = 2,
        si_units = "um",
        annotations = new { },
        contact_annotations = new { },
        contact_positions = sites.Sites.Select(site => (double[])[site.XUm, site.YUm]),
        contact_plane_axes = sites.Sites.Select(_ => (int[][])[[1, 0], [0, 1]]),
        contact_shapes = sites.Sites.Select(_ => "circle"),
        contact_shape_params = sites.Sites.Select(_ => new { radius = ContactRadiusUm }),
        device_channel_indices = Enumerable.Range(0, stored.ChannelCount),
        contact_ids = Enumerable.Range(0, stored.ChannelCount).Select(channel => $"{channel}"),
        shank_ids = sites.Sites.Select(site => $"{site.Shank}"),
    };

    private void Save(string name, object content) => File.WriteAllText(pathOf(name), JsonSerializer.Serialize(content, JsonText.Indented) + "\n");
}
