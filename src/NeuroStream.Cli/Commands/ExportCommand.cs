using System.CommandLine;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Cli.Commands;

internal sealed class ExportCommand : ICliCommand
{
    private readonly RecordingArguments _recording = new();
    private readonly ProfileArguments _profile = new();

    private readonly Option<string> _signal = new("--signal")
    {
        Description = "Which signal: filtered is before referencing, and lfp is at about 1 kHz.",
        HelpName = "raw|filtered|denoised|lfp",
        Required = true,
    };

    private readonly Option<string> _out = new("--out")
    {
        Description = "Where to write the interleaved float32 microvolts.",
        HelpName = "FILE.f32",
        Required = true,
    };
    private readonly Option<bool> _fillGaps = new("--fill-gaps") { Description = "Write NaN for lost samples, so that rows are evenly spaced in time." };

    public Command Create()
    {
        var command = new Command("export", "Write a recording's raw, filtered, denoised or field-potential signal to a file.") { _signal, _out, _fillGaps };
        _recording.AddTo(command);
        _profile.AddTo(command);
        command.SetAction((parsed, cancellation) => Task.Run(() => Run(parsed, cancellation), CancellationToken.None));
        return command;
    }

    private void Run(ParseResult parsed, CancellationToken cancellation)
    {
        string name = parsed.GetRequiredValue(_signal), input = parsed.GetRequiredValue(_recording.Path), path = parsed.GetRequiredValue(_out);
        var signal = Enum.GetValues<ExportedSignal>().Cast<ExportedSignal?>()
            .FirstOrDefault(signal => signal!.Value.Label().Equals(name, StringComparison.OrdinalIgnoreCase))
            ?? throw new InputException($"--signal is \"{name}\"; use raw, filtered, denoised or lfp.");
        var recording = _recording.Open(parsed);
        var settings = signal is ExportedSignal.Raw or ExportedSignal.Lfp ? null : _profile.Settings(parsed, recording);
        using var source = recording.OpenSource();
        using var replay = new Replay(source, settings?.Profile, _profile.ReplayOptions(parsed) with { Steps = settings?.Steps });
        foreach (string note in (settings?.Notes ?? []).Concat(replay.Notes))
        {
            Log.Note($"note: {note}");
        }

        using var folder = OutputFolder.ForFile(path, out string staged, input);
        SignalExport export;
        using (var file = new FileStream(staged, FileMode.CreateNew, FileAccess.Write, FileShare.None, 1 << 20))
        {
            export = new(recording.Info, signal, file, parsed.GetValue(_fillGaps));
            replay.Run([export], cancellation);
        }

        folder.Commit();
        if (export.Gaps > 0 && !parsed.GetValue(_fillGaps))
        {
            Log.Warning(
                $"{input}: {StatusText.Count(export.Gaps, "gap")} left out, so rows are not evenly spaced in time; --fill-gaps writes NaN for lost samples.");
        }

        Console.WriteLine(
            Log.Printable($"{path}: {export.Frames} frames of {recording.Info.ChannelCount} channels at {export.SampleRateHz} Hz, float32 microvolts"));
    }
}
