using System.CommandLine;
using NeuroStream.Analysis.Quality;
using NeuroStream.Cli.Quality;
using NeuroStream.Experiments.Quality;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Cli.Commands;

/// <summary>Reports on every recording in an archive, and ranks them by trouble.</summary>
internal sealed class QualityCommand : ICliCommand
{
    private const int ChangedOrIncomplete = 1, MaxJobs = 1024;
    private const double DefaultTolerance = 0.02;

    private readonly RecordingArguments _recording = new();
    private readonly ProfileArguments _profile = new();
    private readonly TrialTriggerArguments _trigger = new();
    private readonly Argument<string> _archive = new("ARCHIVE") { Description = "A folder with recordings at any depth." };

    private readonly Option<string> _out = new("--out")
    {
        Description = "The folder for the results. Running again with it resumes.",
        HelpName = "DIR",
        Required = true,
    };

    private readonly Option<string> _trials = new("--trials")
    {
        Description = "The table of trials beside each recording, such as {name}_log.csv.",
        HelpName = "NAME",
    };

    private readonly Option<string[]> _exclude = new("--exclude")
    {
        Description = "Recordings to leave out, such as \"*/stimuli/*\". Repeat for more.",
        HelpName = "PATTERN",
    };

    private readonly Option<int?> _jobs = new("--jobs") { Description = "Cores to use; by default all.", HelpName = "N" };
    private readonly Option<bool> _force = new("--force") { Description = "Do again what is already done." };
    private readonly Option<bool> _noReport = new("--no-report") { Description = "Leave out each session's report.html, which is faster." };
    private readonly Option<bool> _spikes = new("--spikes") { Description = "Keep each session's spikes.csv too." };

    private readonly Option<string> _baseline = new("--baseline")
    {
        Description = "An earlier run's results; exit with 1 if any have changed.",
        HelpName = "DIR",
    };

    private readonly Option<double?> _tolerance = new("--tolerance")
    {
        Description = "The change allowed; 0 for the very same events. [default: 0.02]",
        HelpName = "SHARE",
    };

    private readonly Option<string> _shard = new("--shard") { Description = "Do only this share of the recordings, and write no index.", HelpName = "I/N" };
    private readonly Option<bool> _merge = new("--merge") { Description = "Write the index from what the shards did; give it their other options." };

    public Command Create()
    {
        var command = new Command("qa", "Report on every recording under a folder, and rank them by trouble.")
        {
            _archive, _out, _trials, _exclude, _jobs, _force, _noReport, _spikes, _baseline, _tolerance, _shard, _merge,
        };
        _recording.AddOptionsTo(command);
        _profile.AddTo(command);
        _trigger.AddTo(command);
        var tables = new TableOptions(command, TableOptions.TrialColumns);
        command.SetAction((parsed, cancellation) => Task.Run(() => Run(parsed, tables, cancellation), cancellation));
        return command;
    }

    private static void Require(bool holds, string message)
    {
        if (!holds)
        {
            throw new InputException(message);
        }
    }

    private int Run(ParseResult parsed, TableOptions tables, CancellationToken cancellation)
    {
        string archive = parsed.GetRequiredValue(_archive), path = parsed.GetRequiredValue(_out);
        var settings = new QualitySettings(
            _profile.Choice(parsed), _recording.Options(parsed), _trigger.Settings(parsed), parsed.GetValue(_trials), tables.Settings(parsed),
            WithReports: !parsed.GetValue(_noReport), WithSpikes: parsed.GetValue(_spikes))
        {
            Named = _profile.Named(parsed),
        };
        var shard = parsed.GetValue(_shard) is { } text ? Shard.Parse(text) : null;
        Check(parsed, archive, path);
        var baseline = parsed.GetValue(_baseline) is { } earlier ? new Baseline(earlier, parsed.GetValue(_tolerance) ?? DefaultTolerance) : null;
        var folder = new QualityFolder(path);
        folder.CheckReplaceable();

        var (recordings, otherFiles) = Archive.Find(archive, Folder.RealPath(path), parsed.GetValue(_exclude) ?? []);
        Require(recordings.Count > 0, $"{archive} holds no recording; check the path{(parsed.GetValue(_exclude) is [_, ..] ? " and --exclude" : "")}.");
        Directory.CreateDirectory(folder.SessionsPath);
        var run = new QualityRun(folder, settings, recording => _profile.Settings(parsed, recording));
        if (!parsed.GetValue(_merge))
        {
            var share = recordings.Where((_, index) => shard?.Takes(index) ?? true).ToList();
            run.Run(share, parsed.GetValue(_jobs) ?? Environment.ProcessorCount, _profile.BlockFrames(parsed), parsed.GetValue(_force), cancellation);
        }

        if (shard is not null)
        {
            Console.WriteLine($"Shard {shard.Number}/{shard.Count} is done. When all are, run the same command with --merge in place of --shard.");
            return 0;
        }

        var ranked = ArchiveEntry.Rank(recordings.Select(recording => Entry(recording, run, folder, baseline)));
        var outcome = baseline?.Outcome(ranked);
        folder.WriteIndex(archive, ranked, otherFiles, outcome);
        return Print(ranked, outcome, Path.Combine(path, QualityFolder.PageName)) ? 0 : ChangedOrIncomplete;
    }

    private void Check(ParseResult parsed, string archive, string path)
    {
        string? baseline = parsed.GetValue(_baseline);
        bool isShard = parsed.GetValue(_shard) is not null;
        Require(Directory.Exists(archive), $"{archive} is not a folder; name an archive's folder, or use process for one recording.");
        Require(!string.IsNullOrWhiteSpace(path) && !File.Exists(path), $"--out \"{path}\" is not a folder; name a folder for the results.");
        Require(!OutputFolder.Holds(path, archive), $"--out {path} is the archive or holds it; name a folder of its own for the results.");
        Require(parsed.GetValue(_jobs) is null or (>= 1 and <= MaxJobs), $"--jobs is {parsed.GetValue(_jobs)}; use 1 to {MaxJobs}.");
        Require(parsed.GetValue(_tolerance) is null or (>= 0 and <= 1),
            $"--tolerance is {parsed.GetValue(_tolerance)}; use a share from 0 to 1, such as 0.05 for 5 %.");
        Require(baseline is not null || parsed.GetValue(_tolerance) is null, "--tolerance needs something to compare with; add --baseline.");
        Require(baseline is null || !(OutputFolder.Holds(path, baseline) && OutputFolder.Holds(baseline, path)),
            "--baseline is also --out, and would be replaced; choose another --out.");
        Require(!(isShard && parsed.GetValue(_merge)), "--shard cannot go with --merge; merge once, after all the shards.");
        Require(!(isShard && baseline is not null), "--shard cannot go with --baseline; give that to the --merge step.");
    }

    private static ArchiveEntry Entry(ArchivedRecording recording, QualityRun run, QualityFolder folder, Baseline? baseline)
    {
        var entry = run.Current(recording) ?? new(recording.Name, QualityFolder.FolderOf(recording.Name))
        {
            IsMissing = true,
            Problem = folder.ReceiptOf(recording.Name) is null ? "No shard has done it; run qa again without --merge."
                : "Its results are from other files, other options or another version; run qa again without --merge.",
        };

        // The details of a thousand sessions would fill the memory, and the index needs none.
        var brief = entry.Summary is { } summary
            ? summary with { ByChannel = [], ByUnit = null, Gaps = [], RecordedNotes = [], Trials = summary.Trials with { Worst = [] } }
            : null;
        return entry with { Summary = brief, Changes = baseline?.Changes(entry) ?? [] };
    }

    /// <returns>False if results are missing or have changed.</returns>
    private static bool Print(List<ArchiveEntry> ranked, BaselineOutcome? baseline, string page)
    {
        var counts = ranked.CountBy(entry => entry.Verdict).Reverse().Select(pair => $"{pair.Value} {pair.Key}");
        Console.WriteLine($"{Wording.Count(ranked.Count, "recording")}: {string.Join(", ", counts)}");
        string[] faults =
        [
            .. ranked.Where(entry => entry.IsMissing).Select(entry => $"missing: {entry.Recording}: {entry.Problem}"),
            .. ranked.Where(entry => entry.Changes.Count > 0).Select(entry => $"changed: {entry.Recording}: {string.Join("; ", entry.Changes)}"),
            .. baseline?.Gone.Select(recording => $"gone: {recording}") ?? [],
        ];
        Array.ForEach(faults, fault => Console.WriteLine(Log.Printable(fault)));
        if (baseline is not null && faults.Length == 0)
        {
            Console.WriteLine(
                $"No change from the baseline beyond {100 * baseline.Tolerance:0.###} %{(baseline.New.Count > 0 ? $"; {baseline.New.Count} new" : "")}.");
        }

        Console.WriteLine($"Index: {Log.Printable(page)}");
        return faults.Length == 0;
    }
}
