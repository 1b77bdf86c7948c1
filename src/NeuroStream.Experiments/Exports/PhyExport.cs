using NeuroStream.Pipeline;
using NeuroStream.Recordings.Exports;
using NeuroStream.Recordings.Headerless;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Exports;

/// <summary>A sorter's folder with what Phy needs besides. Each channel's spikes are one unit, which has the channel's number.</summary>
internal sealed class PhyExport : IStreamObserver, IDisposable
{
    // Phy and SpikeInterface take any table in the folder itself for one of units.
    private const string Spans = $"spans/{BinaryExport.Spans}";
    private const string Times = "spike_times.npy";
    private const string Clusters = "spike_clusters.npy";
    private const string SpikeTemplates = "spike_templates.npy";
    private const string Amplitudes = "amplitudes.npy";
    private const string Templates = "templates.npy";
    private const string Map = "channel_map.npy";
    private const string Positions = "channel_positions.npy";
    private const string Shanks = "channel_shanks.npy";
    private const string Groups = "cluster_group.tsv";

    private readonly NpyWriter<ulong> _times;
    private readonly NpyWriter<int> _clusters;
    private readonly NpyWriter<uint> _templates;
    private readonly NpyWriter<float> _amplitudes;

    private PhyExport(Func<string, string> pathOf)
    {
        _times = new(pathOf(Times));
        _clusters = new(pathOf(Clusters));
        _templates = new(pathOf(SpikeTemplates));
        _amplitudes = new(pathOf(Amplitudes));
    }

    /// <summary>All that it may write, with the one last that makes the folder Phy's.</summary>
    public static string[] Files { get; } =
    [
        Spans, Times, Clusters, SpikeTemplates, Amplitudes, Templates, Map, Positions, Shanks, Groups,
        .. BinaryExport.Files.Except([BinaryExport.Spans]), PhyParams.FileName,
    ];

    public static (SignalExport Signal, Findings Findings) Write(ExportRun run, ExportedSignal signal, double? stepUv, Func<string, string> pathOf)
    {
        var binary = new BinaryExport(run, signal, pathOf) { StepUv = stepUv, SpansName = Spans };
        var sites = binary.Sites.Sites;
        var averager = new TemplateAverager(run.Recording.Info, sites);
        using var spikes = new PhyExport(pathOf);
        var (export, findings) = binary.Write(spikes, averager);

        WriteTemplates(pathOf(Templates), averager, sites.Count);
        NpyWriter.Save(pathOf(Map), Enumerable.Range(0, sites.Count));
        NpyWriter.Save(pathOf(Positions), sites.SelectMany(site => (double[])[site.XUm, site.YUm]), 2);
        NpyWriter.Save(pathOf(Shanks), sites.Select(site => site.Shank));
        var groups = findings.Units.Select(unit => $"{unit.Channel}\t{NwbUnits.QualityOf(unit)}\n");
        File.WriteAllText(pathOf(Groups), "cluster_id\tgroup\n" + string.Concat(groups));
        File.WriteAllText(pathOf(PhyParams.FileName), $"""
            dat_path = '{SorterFolder.Samples}'
            n_channels_dat = {sites.Count}
            dtype = 'int16'
            offset = 0
            sample_rate = {export.Stored.SampleRateHz:0.0##############}
            hp_filtered = {export.Taps != DenoiserTaps.None}

            """);
        if (findings.Summary!.Spikes < 2 || sites.Count < 2)
        {
            run.Warn("Phy itself cannot open a folder with under two spikes or two channels.");
        }

        return (export, findings);
    }

    public void OnOutput(DenoiserOutput output)
    {
        foreach (ref readonly var spike in output.Events)
        {
            if (spike.Verdict == Verdict.Spike)
            {
                _times.Add((ulong)spike.Sample);
                _clusters.Add(spike.Channel);
                _templates.Add((uint)spike.Channel);
                _amplitudes.Add(Math.Abs(spike.AmplitudeUv));
            }
        }
    }

    public void OnEnd()
    {
        _times.Finish();
        _clusters.Finish();
        _templates.Finish();
        _amplitudes.Finish();
    }

    public void Dispose()
    {
        _times.Dispose();
        _clusters.Dispose();
        _templates.Dispose();
        _amplitudes.Dispose();
    }

    /// <summary>Each has a peak of 1 on its own channel, since Phy multiplies it by a spike's amplitude.</summary>
    private static void WriteTemplates(string path, TemplateAverager averager, int channels)
    {
        using var file = new NpyWriter<float>(path, averager.Frames, channels);
        for (int channel = 0; channel < channels; channel++)
        {
            float[] mean = averager.MeanOf(channel);
            float peakUv = Enumerable.Range(0, averager.Frames).Max(frame => Math.Abs(mean[(frame * channels) + channel]));
            file.Add(peakUv > 0 ? Array.ConvertAll(mean, uv => uv / peakUv) : mean);
        }

        file.Finish();
    }
}
