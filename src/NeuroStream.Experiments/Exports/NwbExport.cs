using NeuroStream.Analysis.Quality;
using NeuroStream.Pipeline;
using NeuroStream.Recordings.Exports;
using NeuroStream.Signals;
using PureHDF;

namespace NeuroStream.Experiments.Exports;

/// <summary>
/// A recording and all that was found in it as one NWB file. HDF5's writer must know the size of every table before it writes a
/// sample, so the recording is played twice: once for the findings, and once for the signals.
/// </summary>
internal sealed class NwbExport
{
    private const string Module = "processing/ecephys";

    private readonly ExportRun _run;
    private readonly NwbDocument _file;
    private readonly List<IStreamObserver> _signals = [];
    private H5NativeWriter? _writer;

    private NwbExport(ExportRun run, NwbDetails details)
    {
        _run = run;
        _file = new(Stream, details);
    }

    private StreamInfo Stream => _run.Recording.Info;

    /// <param name="run">The recording.</param>
    /// <param name="signals">What to store besides the raw signal, which is always there.</param>
    /// <param name="details">Of the subject and the session.</param>
    /// <param name="path">A new file, in a folder that may take a scratch file too.</param>
    public static Findings Write(ExportRun run, IReadOnlyCollection<ExportedSignal> signals, NwbDetails details, string path) =>
        new NwbExport(run, details).Write(signals, path);

    private Findings Write(IReadOnlyCollection<ExportedSignal> signals, string path)
    {
        const double AssessedShare = 0.4;
        using var spool = new SpikeSpool($"{path}.spikes", _run.Trains);
        var waveforms = _run.Trains.AreSorted ? new TemplateAverager(Stream, new SorterSites(Stream.Channels).Sites, _run.Trains) : null;
        IStreamObserver[] observers = waveforms is null ? [spool] : [spool, waveforms];
        bool isDenoised = _run.CanHoldSpikes || signals.Any(signal => signal is ExportedSignal.Filtered or ExportedSignal.Denoised);
        var findings = isDenoised ? _run.Assess(AssessedShare, observers) : WithoutDenoiser();
        AddSignals(signals);
        AddTables(findings);
        var units = findings.Summary is { Spikes: > 0 } session ? new NwbUnits(_file, _run.Trains.In(session), spool, waveforms, session) : null;
        _file.Save(path, writer =>
        {
            _writer = writer;
            units?.Fill(writer);
            _run.Play(isDenoised ? 1 - AssessedShare : 1, [.. _signals]);
        });
        return findings;
    }

    private Findings WithoutDenoiser()
    {
        _run.WarnOfNoSpikes("spikes, health or trial scores");
        return Findings.OfGaps(_run.Recording);
    }

    private void AddSignals(IReadOnlyCollection<ExportedSignal> signals)
    {
        _file.Add("acquisition/ElectricalSeries", Series(ExportedSignal.Raw, "The signal as it was acquired."));
        H5Group bands = new H5Group().Typed("FilteredEphys"), potentials = new H5Group().Typed("LFP");
        if (signals.Contains(ExportedSignal.Filtered))
        {
            bands["filtered"] = Series(ExportedSignal.Filtered, "The spike band before referencing; general/data_collection has the settings.");
        }

        if (signals.Contains(ExportedSignal.Denoised))
        {
            bands["denoised"] = Series(ExportedSignal.Denoised, "The spike band after referencing; general/data_collection has the settings.");
        }

        if (signals.Contains(ExportedSignal.Lfp))
        {
            potentials["lfp"] = Series(ExportedSignal.Lfp, "The raw signal, unreferenced, after a low-pass of linear phase that is flat to 0.3 of this rate.");
        }

        var module = new H5Group().Typed("ProcessingModule").Described("Signals that NeuroStream made from the raw one.");
        foreach (var holder in new[] { bands, potentials }.Where(holder => holder.Count > 0))
        {
            module[(string)holder.Attributes["neurodata_type"]] = holder;
        }

        if (module.Count > 0)
        {
            _file.Add(Module, module);
        }
    }

    private H5Group Series(ExportedSignal signal, string description)
    {
        IChunkedArray? data = null;
        var export = new SignalExport(Stream, signal, GapFilling.Zeros, rows => data!.Append(_writer!, rows))
        {
            KeepsStored = signal == ExportedSignal.Raw && NwbSeries.CanStore(Stream),
        };
        var series = new NwbSeries(export.Stored, export.RowsUpTo(_run.Recording.EndSample), _file.Electrodes.Group, description);
        data = _file.Expect(series.Data);
        _signals.Add(export);
        return series.Group;
    }

    private void AddTables(Findings findings)
    {
        if (findings.Summary?.ByChannel is { } channels)
        {
            _file.Electrodes
                .Texts("health", "good for at least half of the recording, or else the commonest fault.", channels.Select(channel => channel.Health.Label()))
                .Numbers("noise_uv", "The noise of the denoised signal, in microvolts.", channels.Select(channel => channel.NoiseUv))
                .Numbers("threshold_uv", "The mean size of the threshold for spikes, in microvolts.", channels.Select(channel => channel.ThresholdUv))
                .Numbers("usable_s", "Seconds in which the channel could detect spikes.", channels.Select(channel => channel.UsableS));
            var changes = _run.ProfileChanges.Select(change => $"\nChanged at {change.Sample / Stream.SampleRateHz:0.######} s to:\n{change.Profile}");
            _file.Add("general/data_collection", NwbNode.Text(
                $"Denoised by NeuroStream {Product.Version} with this profile:\n{findings.Summary.Profile!.ToJson()}{string.Concat(changes)}"));
        }

        // The replay does not reach trials that lie outside the signal, and an archive should have them all the same.
        var scored = findings.Trials.Select(trial => trial.Trial).ToHashSet(ReferenceEqualityComparer.Instance);
        var triggered = findings.Summary is null ? RecordingTrials.Edges(_run.Recording, _run.Options.Replay.Trigger, _run.Cancellation) : null;
        var listed = _run.Options.Trials?.Trials ?? triggered?.Invoke() ?? _run.Recording.OwnTrials();
        bool IsOutside(Marker trial) => trial.Sample < 0 || trial.Sample >= _run.Recording.EndSample;
        var unscored = listed.Where(trial => findings.Summary is null || (IsOutside(trial) && !scored.Contains(trial)));
        findings.Trials.AddRange([.. unscored.Select(trial => new ScoredTrial(trial, SignalQuality.Outside))]);

        var tables = new NwbIntervalTables(_file, Stream.SampleRateHz);
        tables.AddTrials(findings.Trials, areScored: findings.Summary is not null);
        tables.AddEvents(_run.Recording.Markers);
        tables.AddSpans(findings.Spans);
    }
}
