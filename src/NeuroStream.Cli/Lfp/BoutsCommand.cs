using System.CommandLine;
using NeuroStream.Analysis;
using NeuroStream.Experiments;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Licks;
using NeuroStream.Recordings.Tables;
using NeuroStream.Reports;

namespace NeuroStream.Cli;

/// <summary><c>lfp bouts</c>: licks into drinking bouts.</summary>
internal sealed class BoutsCommand
{
    private const int MostLines = 20;

    private readonly Argument<string> _path = new("LICKS") { Description = "A table, a Med Associates file, or a recording with a TTL line." };
    private readonly RecordingArguments _recording = new();
    private readonly LickArguments _licks;
    private readonly TableOptions _tables;

    public BoutsCommand()
    {
        Command = new("bouts", "Group licks into drinking bouts.") { _path };
        _licks = new(Command);
        ResultArguments.AddTo(Command, parsed => [parsed.GetValue(_path)], (parsed, _) => Run(parsed));
        _tables = new(Command, LickTable.Columns);
        _recording.AddOptionsTo(Command);
    }

    public Command Command { get; }

    private static string Source(LickSeries licks) => licks.Spout == LickTable.OnlySpout ? "" : $" ({licks.Spout})";

    private static IEnumerable<string> Lines(LickSeries licks, IReadOnlyList<LickBout> bouts, string rule) =>
    [
        $"{Wording.Count(bouts.Count, "bout")} with {bouts.Sum(bout => bout.Licks)} of the {licks.OnsetsS.Length} licks{Source(licks)}. {rule}",
        .. bouts.Take(MostLines).Select(bout => $"  {bout.StartS,10:0.000} to {bout.EndS,10:0.000} s  {bout.Licks,5} licks"),
        .. bouts.Count > MostLines ? [$"  and {bouts.Count - MostLines} more; --json and --out give them all"] : Array.Empty<string>(),
    ];

    private static void SaveTable(string path, IReadOnlyList<LickBout> bouts)
    {
        using var csv = CsvOutput.Create(path);
        csv.Row("bout", "start_s", "end_s", "duration_s", "licks", "mean_contact_s");
        foreach (var (index, bout) in bouts.Index())
        {
            csv.Integer(index + 1).Number(bout.StartS, "0.######").Number(bout.EndS, "0.######").Number(bout.DurationS, "0.######")
                .Integer(bout.Licks).Number(bout.MeanContactS, "0.######").EndRow();
        }
    }

    private AnalysisResult Run(ParseResult parsed)
    {
        string path = parsed.GetRequiredValue(_path), rule = _licks.Rule(parsed);
        var licks = RecordingEpochs.IsRecording(path, _recording.Options(parsed))
            ? _licks.FromLine(parsed, _recording.Open(parsed, path), path)
            : _licks.FromFile(parsed, path, _tables);
        var bouts = _licks.Bouts(parsed, path, licks);
        var summary = new
        {
            licks.Spout,
            Licks = licks.OnsetsS.Length,
            Bouts = bouts.Select(bout => new { bout.StartS, bout.EndS, DurationS = Math.Round(bout.DurationS, 9), bout.Licks, bout.MeanContactS }),
        };
        return new(summary, Lines(licks, bouts, rule), folder =>
        {
            SaveTable(folder["bouts.csv"], bouts);
            BoutsReport.Page($"{FileName.Of(path)}{Source(licks)}", rule, licks.OnsetsS, bouts).Save(folder["report.html"]);
        });
    }
}
