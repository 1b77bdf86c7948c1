using System.CommandLine;
using MathNet.Numerics.Statistics;
using NeuroStream.Analysis;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Licks;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>The options that pick licks from a file or a TTL line and group them into bouts.</summary>
internal sealed class LickArguments
{
    private readonly Option<string?> _spout = new("--spout")
    {
        Description = "Which licks: a TTL line, a Med Associates array's letter, or a value of a table's spout column.",
        HelpName = "NAME",
    };

    private readonly Option<int?> _session = new("--session") { Description = "Which session of a Med Associates file, from 1.", HelpName = "N" };
    private readonly Option<bool> _low = new("--contact-low") { Description = "The TTL line is low during a lick." };

    private readonly Option<int> _minLicks = new("--min-licks")
    {
        Description = "The fewest licks in a bout.",
        DefaultValueFactory = _ => LickBout.DefaultMinLicks,
        HelpName = "N",
    };

    private readonly Option<double> _maxGap = new("--max-gap-s")
    {
        Description = "The longest pause in a bout.",
        DefaultValueFactory = _ => LickBout.DefaultMaxGapS,
        HelpName = "S",
    };

    public LickArguments(Command command) => command.AddOptions(All);

    private Option[] All => [_spout, _minLicks, _maxGap, _session, _low];

    public bool AreGiven(ParseResult parsed) => All.Any(parsed.IsGiven);

    public LickSeries FromFile(ParseResult parsed, string path, TableOptions tables)
    {
        string? encoding = tables.Settings(parsed).Encoding;
        var all = MedAssociatesFile.Recognises(path, encoding)
            ? MedAssociatesFile.Read(path, parsed.GetValue(_session), encoding)
            : tables.Read(parsed, path, table => LickTable.Read(table, Log.Warning));
        return LickSeries.Choose(path, all, parsed.GetValue(_spout));
    }

    public LickSeries FromLine(ParseResult parsed, Recording recording, string path) =>
        LickSeries.Choose(path, LickSeries.FromLines(recording, parsed.GetValue(_low)), parsed.GetValue(_spout));

    public IReadOnlyList<LickBout> Bouts(ParseResult parsed, string path, LickSeries licks)
    {
        // No tongue is this slow, so the times are probably milliseconds or clock ticks.
        double[] intervals = [.. licks.OnsetsS.Zip(licks.OnsetsS.Skip(1), (before, after) => Math.Abs(after - before)).Order()];
        if (intervals.Length >= LickBout.DefaultMinLicks && intervals[intervals.Length / 4] > 5)
        {
            Log.Warning(
                $"{path}: licks are typically {intervals.Median():G3} s apart; "
                + "if these are milliseconds, use a table with the header onset_ms.");
        }

        return InputErrors.About(path, () => LickBout.Find(licks.OnsetsS, licks.OffsetsS, parsed.GetValue(_minLicks), parsed.GetValue(_maxGap)));
    }

    public string Rule(ParseResult parsed) => $"A bout has at least {parsed.GetValue(_minLicks)} licks, with no gap over {parsed.GetValue(_maxGap)} s.";
}
