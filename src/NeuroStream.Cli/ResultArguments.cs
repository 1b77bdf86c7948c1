using System.CommandLine;
using System.Text.Json;

namespace NeuroStream.Cli;

/// <summary>An analysis's result in its three forms: JSON, a few lines of text, and files.</summary>
internal sealed record AnalysisResult(object Summary, IEnumerable<string> Lines, Action<OutputFolder> Save);

/// <summary>--json and --out, for a command that analyses its inputs and stops.</summary>
internal sealed class ResultArguments
{
    private const string Summary = "summary.json", Report = "report.html";

    private readonly Option<bool> _json = new("--json") { Description = "Print one JSON object." };

    private readonly Option<string?> _out = new("--out")
    {
        Description = "Write tables, summary.json and report.html to this folder.",
        HelpName = "DIR",
    };

    /// <summary>Adds the options, and makes <paramref name="analyse"/> the command's action.</summary>
    public static void AddTo(
        Command command, Func<ParseResult, IEnumerable<string?>> inputs, Func<ParseResult, CancellationToken, AnalysisResult> analyse)
    {
        var own = new ResultArguments();
        command.Options.Add(own._json);
        command.Options.Add(own._out);
        command.SetAction((parsed, cancellation) => Task.Run(() => own.Run(parsed, inputs(parsed), () => analyse(parsed, cancellation)), cancellation));
    }

    /// <summary>Summaries only gain keys, so an earlier one of this command has none that today's lacks.</summary>
    private static bool IsLike(IReadOnlySet<string> keys, object summary)
    {
        string[] today = [.. JsonElement.Parse(JsonOutput.Line(summary)).EnumerateObject().Select(property => property.Name)];
        return 2 * keys.Count > today.Length && keys.IsSubsetOf(today);
    }

    private void Run(ParseResult parsed, IEnumerable<string?> inputs, Func<AnalysisResult> analyse)
    {
        // The folder is made first, so that a bad one is refused before hours of signal are read.
        using var folder = parsed.GetValue(_out) is { } path ? new OutputFolder(path, inputs) : null;
        if (folder?.HoldsUnlisted(Summary) == false)
        {
            folder.Claim(Report, Summary);
        }

        var result = analyse();
        if (folder is not null)
        {
            folder.AdoptUnlisted(Summary, keys => IsLike(keys, result.Summary));
            folder.Writing(() =>
            {
                result.Save(folder);
                JsonOutput.Save(folder[Summary], result.Summary);
            });
            folder.Commit();
            Log.Note($"Wrote {Path.Combine(folder.Path, Report)}");
        }

        if (parsed.GetValue(_json))
        {
            JsonOutput.Print(result.Summary);
            return;
        }

        foreach (string line in result.Lines)
        {
            Console.WriteLine(Log.Printable(line));
        }
    }
}
