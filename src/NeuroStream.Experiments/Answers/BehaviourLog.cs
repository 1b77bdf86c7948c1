using System.Globalization;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>A trial log by itself, which gives behaviour and needs no times.</summary>
internal static class BehaviourLog
{
    /// <exception cref="InputException">The log lacks levels, responses or no-go trials.</exception>
    public static RatedSession Read(TableReader table, string name, string? masker)
    {
        Array.ForEach([TrialAttributes.Level, TrialAttributes.Response], column => table.Require(column));
        TableColumn[] columns = [.. TrialAttributes.All.Select(table.Find).OfType<TableColumn>()];
        string Cell(TableColumn column) => column.Name.Units.Count > 0 && table[column.Index].Any(char.IsDigit)
            ? table.Quantity(column)?.ToString(CultureInfo.InvariantCulture) ?? ""
            : table.Portable(column.Index);

        List<Marker> trials = [];
        while (table.Read())
        {
            trials.Add(new(0, MarkerKind.Trial, "trial") { Attributes = columns.ToDictionary(column => column.Name.Key, Cell) });
        }

        var session = new RatedSession(name, trials, masker);
        var answered = session.Session.Trials.Where(trial => trial.Responded is not null).ToLookup(trial => trial.LevelDb is null);
        string cause = $"{table.Path}: d' needs responses to both go and no-go trials; "
            + "mark the latter nogo in a type column, or leave their level blank.";
        return answered.Count == 2 ? session : throw new InputException(string.Join(' ', [cause, .. session.Notes]));
    }
}
