using System.CommandLine;
using NeuroStream.Cli.Exports;
using NeuroStream.Cli.Quality;
using NeuroStream.Experiments.Exports;
using NeuroStream.Experiments.Quality;
using NeuroStream.Pipeline;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Exports;
using NeuroStream.Recordings.Headerless;
using NeuroStream.Signals;

namespace NeuroStream.Cli.Commands;

/// <summary>Writes a recording in a form that other tools read.</summary>
internal sealed class ExportCommand : ICliCommand
{
    private readonly RecordingArguments _recording = new();
    private readonly ProfileArguments _profile = new();

    private readonly Option<string> _format = new("--format")
    {
        Description = "f32 is bare float32 microvolts; binary is a folder for SpikeInterface and Kilosort; nwb is one file with everything; "
            + "phy is a folder of spikes. [default: nwb for a name that ends in .nwb, and otherwise f32]",
        HelpName = "f32|binary|nwb|phy",
    };

    private readonly Option<string[]> _signal = new("--signal")
    {
        Description = "Which signal: filtered is before referencing, and lfp is at about 1 kHz. For binary and phy it is denoised by default. "
            + "NWB always has raw, and takes a list of others.",
        HelpName = "raw|filtered|denoised|lfp",
    };

    private readonly Option<string> _out = new("--out") { Description = "The file, or for binary and phy the folder.", HelpName = "PATH", Required = true };
    private readonly Option<bool> _fillGaps = new("--fill-gaps") { Description = "For f32, write NaN for lost samples, so that rows are evenly spaced in time." };

    private readonly Option<double?> _step = new("--step-uv")
    {
        Description = "For binary and phy, the microvolts of one step of int16. By default it is fitted to the signal.",
        HelpName = "UV",
    };

    public Command Create()
    {
        var command = new Command("export", "Write a recording for other tools: as bare samples, for a sorter, as NWB or for Phy.")
        {
            _out, _format, _signal, _fillGaps, _step,
        };
        _recording.AddTo(command);
        _profile.AddTo(command);
        command.Options.Add(_profile.Units);
        var nwb = new NwbArguments(command);
        command.SetAction((parsed, cancellation) => Task.Run(() => Run(parsed, nwb, cancellation), CancellationToken.None));
        return command;
    }

    private static string Shape(long frames, StreamInfo stream) => $"{frames} frames of {stream.ChannelCount} channels at {stream.SampleRateHz} Hz";

    private static string WriteFloats(ExportRun run, ExportedSignal signal, bool fillsGaps, string path)
    {
        using var folder = OutputFolder.ForFile(path, out string staged, run.Name);
        string manifest = Path.GetFileName(path) + ExportManifest.Ending;
        string stagedManifest = folder[manifest];
        var export = folder.Writing(() => FloatExport.Write(run, signal, fillsGaps, staged, stagedManifest));
        folder.Commit(manifest);
        if (export.Gaps.Count > 0 && !fillsGaps)
        {
            run.Warn($"{run.Name}: {Wording.Count(export.Gaps.Count, "gap")} left out, so rows are not evenly spaced in time; "
                + "--fill-gaps writes NaN for lost samples.");
        }

        if (!path.EndsWith(".f32", StringComparison.OrdinalIgnoreCase))
        {
            run.Warn($"{path} is float32 with no header, whatever its name suggests; for the int16 that sorters expect, use --format binary.");
        }

        return $"{Shape(export.Rows, export.Stored)}, float32 microvolts";
    }

    private static string WriteFolder(ExportRun run, ExportChoice choice, double? stepUv, string path)
    {
        bool isPhy = choice.Kind == ExportKind.Phy;
        using var folder = new OutputFolder(path, run.Name);
        folder.Claim(isPhy ? PhyExport.Files : BinaryExport.Files);

        // What an earlier export wrote and this one does not would describe other samples.
        Array.ForEach([.. PhyExport.Files, BinaryExport.Spans], folder.Retire);
        var (export, findings) = folder.Writing(() => isPhy
            ? PhyExport.Write(run, choice.Signal, stepUv, name => folder[name])
            : new BinaryExport(run, choice.Signal, name => folder[name]) { StepUv = stepUv }.Write());
        folder.Commit(PhyParams.FileName, SorterFolder.Loader, SorterFolder.Layout, SorterFolder.Manifest);

        double[] steps = [.. export.Stored.Channels.Select(channel => channel.MicrovoltsPerStep).Distinct()];
        if (steps.Length > 1)
        {
            run.Warn("The channels have different gains, which Kilosort and Phy ignore; --step-uv puts them on one scale.");
        }

        return (isPhy ? $"{Spikes(run, findings)}; " : "")
            + $"{Shape(export.Rows, export.Stored)}, {choice.Signal.Label()} int16"
            + (steps is [var step] ? $" at {step:G6} µV a step" : "");
    }

    private static string WriteNwb(ExportRun run, ExportChoice choice, NwbDetails details, string path, string?[] inputs)
    {
        using var folder = OutputFolder.ForFile(path, out string staged, [run.Name, .. inputs]);
        var findings = folder.Writing(() => NwbExport.Write(run, choice.Signals, details, staged));
        folder.Commit();
        if (run.Options.Replay.Trigger is not null && findings.Trials.Count == 0)
        {
            run.Warn("The trigger started no trial; check its line or its threshold.");
        }

        if (details.LackedByDandi() is [_, ..] lacked)
        {
            run.Note($"DANDI would still need: {string.Join("; ", lacked)}. Give them with --metadata or --field.");
        }

        return $"NWB with {Shape(run.Recording.EndSample, run.Recording.Info)} ({string.Join(", ", choice.Signals.Select(signal => signal.Label()))}), "
            + $"{Spikes(run, findings)} and {Wording.Count(findings.Trials.Count, "trial")}";
    }

    private static string Spikes(ExportRun run, Findings findings) => findings.Summary switch
    {
        { Spikes: > 0, ByUnit: { } units, UnsortedSpikes: { } unsorted } session =>
            $"{Wording.Count(session.Spikes - unsorted, "spike")} in {Wording.Count(units.Count, "unit")}, {Wording.Count(unsorted, "unsorted spike")}",
        { Spikes: > 0 } session => $"{Wording.Count(session.Spikes, "spike")} in {Wording.Count(run.Trains.In(session).Length, "unsorted unit")}",
        _ => "no spikes",
    };

    private ExportChoice Choose(ParseResult parsed, NwbArguments nwb)
    {
        var choice = ExportChoice.Of(parsed.GetValue(_format), parsed.GetValue(_signal) ?? [], parsed.GetRequiredValue(_out));
        choice.Allow(parsed, _fillGaps, ExportKind.F32);
        choice.Allow(parsed, _step, ExportKind.Binary, ExportKind.Phy);
        choice.Allow(parsed, _profile.Units, ExportKind.Nwb, ExportKind.Phy);
        foreach (var option in nwb.Options)
        {
            choice.Allow(parsed, option, ExportKind.Nwb);
        }

        return parsed.GetValue(_step) is { } stepUv and not (> 1e-20 and < 1e20)
            ? throw new InputException($"--step-uv is {stepUv}; give the microvolts of one step, such as 0.195.")
            : choice;
    }

    private void Run(ParseResult parsed, NwbArguments nwb, CancellationToken cancellation)
    {
        string input = parsed.GetRequiredValue(_recording.Path), path = parsed.GetRequiredValue(_out);
        var choice = Choose(parsed, nwb);
        bool needsProfile = choice is not { Kind: ExportKind.F32, Signal: ExportedSignal.Raw or ExportedSignal.Lfp };
        var recording = _recording.Open(parsed);
        var options = new QualityOptions(DenoiserProfile.Default)
        {
            Replay = _profile.ReplayOptions(parsed) with { Trigger = nwb.Trigger.Settings(parsed) },
            Trials = nwb.Trials(parsed, recording, cancellation),
        };
        string summary;
        using (var progress = new ProgressLine())
        {
            var run = new ExportRun(input, recording, needsProfile ? options.With(_profile.Settings(parsed, recording)) : options)
            {
                ScoresTrials = choice.Kind == ExportKind.Nwb,
                Note = note => progress.Note($"note: {note}"),
                Warn = warning => progress.Note($"warning: {warning}"),
                OnShare = progress.Advance,
                Cancellation = cancellation,
            };
            summary = choice.Kind switch
            {
                ExportKind.F32 => WriteFloats(run, choice.Signal, parsed.GetValue(_fillGaps), path),
                ExportKind.Nwb => WriteNwb(run, choice, nwb.Details(parsed, input, recording), path, nwb.Inputs(parsed)),
                _ => WriteFolder(run, choice, parsed.GetValue(_step), path),
            };
        }

        Console.WriteLine(Log.Printable($"{path}: {summary}"));
    }
}
