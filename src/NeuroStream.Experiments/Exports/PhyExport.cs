using NeuroStream.Pipeline;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Exports;
using NeuroStream.Recordings.Headerless;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Exports;

/// <summary>A sorter's folder with what Phy needs besides. Each spike train is a cluster with a template of the same number.</summary>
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
    private const string Measures = "cluster_measures.tsv";

    /// <summary>Phy holds a waveform on every channel for each number up to the highest.</summary>
    private const int MostUnitNumber = 10_000;

    private readonly SpikeTrains _trains;
    private readonly NpyWriter<ulong> _times;
    private readonly NpyWriter<int> _clusters;
    private readonly NpyWriter<uint> _templates;
    private readonly NpyWriter<float> _amplitudes;

    private PhyExport(SpikeTrains trains, Func<string, string> pathOf)
    {
        _trains = trains;
        _times = new(pathOf(Times));
        _clusters = new(pathOf(Clusters));
        _templates = new(pathOf(SpikeTemplates));
        _amplitudes = new(pathOf(Amplitudes));
    }

    /// <summary>All that it may write, with the one last that makes the folder Phy's.</summary>
    public static string[] Files { get; } =
    [
        Spans, Times, Clusters, SpikeTemplates, Amplitudes, Templates, Map, Positions, Shanks, Groups, Measures,
        .. BinaryExport.Files.Except([BinaryExport.Spans]), PhyParams.FileName,
    ];

    public static (SignalExport Signal, Findings Findings) Write(ExportRun run, ExportedSignal signal, double? stepUv, Func<string, string> pathOf)
    {
        if (run.Trains.FirstUnsortedId > MostUnitNumber + 1)
        {
            throw new InputException($"Phy cannot hold a unit with a number above {MostUnitNumber}; learn the units afresh, or use --format nwb.");
        }

        var binary = new BinaryExport(run, signal, pathOf) { StepUv = stepUv, SpansName = Spans };
        var sites = binary.Sites.Sites;
        var averager = new TemplateAverager(run.Recording.Info, sites, run.Trains);
        using var spikes = new PhyExport(run.Trains, pathOf);
        var (export, findings) = binary.Write(spikes, averager);

        WriteTemplates(pathOf(Templates), averager, run.Trains, sites.Count);
        NpyWriter.Save(pathOf(Map), Enumerable.Range(0, sites.Count));
        NpyWriter.Save(pathOf(Positions), sites.SelectMany(site => (double[])[site.XUm, site.YUm]), 2);
        NpyWriter.Save(pathOf(Shanks), sites.Select(site => site.Shank));
        var trains = run.Trains.In(findings.Summary!);
        File.WriteAllText(pathOf(Groups), "cluster_id\tgroup\n" + string.Concat(trains.Select(train => $"{train.Id}\t{train.Quality}\n")));
        if (run.Trains.AreSorted)
        {
            WriteMeasures(pathOf(Measures), trains);
        }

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
                _clusters.Add(_trains.IdOf(spike));
                _templates.Add((uint)_trains.IdOf(spike));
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

    /// <summary>Every cluster has a row, since SpikeInterface drops one that any table lacks.</summary>
    private static void WriteMeasures(string path, SpikeTrain[] trains)
    {
        static string Cell(double? value) => value is { } known && double.IsFinite(known) ? $"{known}" : "";
        var rows = trains.Select(train => string.Join(
            '\t', train.Id, train.Channel, Cell(train.Unit?.RefractoryViolations), Cell(train.Unit?.LearntIsolation), Cell(train.Unit?.LearntSignalToNoise)));
        File.WriteAllText(path, string.Join('\n', ["cluster_id\tmain_channel\trefractory_violations\tisolation\tsnr", .. rows, ""]));
    }

    /// <summary>Each has a peak of 1 on its own channel, since Phy multiplies it by a spike's amplitude.</summary>
    private static void WriteTemplates(string path, TemplateAverager averager, SpikeTrains trains, int channels)
    {
        using var file = new NpyWriter<float>(path, averager.Frames, channels);
        for (int id = 0; id < trains.EndId; id++)
        {
            var mean = averager.MeanOf(id).ToList();
            float peakUv = mean.Where(value => value.Rank == 0).Select(value => Math.Abs(value.Uv)).DefaultIfEmpty().Max();
            float[] template = new float[averager.Frames * channels];
            foreach (var (frame, channel, _, uv) in mean)
            {
                template[(frame * channels) + channel] = peakUv > 0 ? uv / peakUv : uv;
            }

            file.Add(template);
        }

        file.Finish();
    }
}
