using NeuroStream.Devices.Outputs;
using NeuroStream.Pipeline;
using NeuroStream.Pipeline.Rules;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>What <c>process --rules</c> writes and says. No output is opened.</summary>
internal sealed class TriggerTable : IDisposable
{
    public const string FileName = "triggers.csv";

    private readonly RulePlan _plan;
    private readonly StreamInfo _stream;
    private CsvOutput? _table;
    private RuleTryout? _tryout;

    /// <exception cref="InputException">The rules do not suit the stream.</exception>
    public TriggerTable(RuleSet rules, StreamInfo stream)
    {
        _stream = stream;
        _plan = RulePlan.Of(rules, new TriggerOutputs(Log.Note));
        _plan.Start(stream, firstSample: 0);
    }

    /// <summary>Starts the table afresh, since a recording is replayed again when its trial window is refitted.</summary>
    public IStreamObserver Begin(string path, ReplayFacts run)
    {
        Dispose();
        File.Delete(path);
        _table = CsvOutput.Create(path);
        _tryout = new(_plan, _stream, run, _table);
        return _tryout.Observer;
    }

    public void Print()
    {
        foreach (string note in _tryout!.Notes)
        {
            Log.Warning(note);
        }

        foreach (var counts in _tryout.Counts)
        {
            Console.WriteLine(Log.Printable(
                $"Rule {StatusText.Rule(counts.Rule, counts[TriggerOutcome.Fired], counts[TriggerOutcome.Sham], counts.Refusals)}"));
        }
    }

    public void Dispose()
    {
        _table?.Dispose();
        _table = null;
    }
}
