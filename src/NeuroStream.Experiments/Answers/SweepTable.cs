using NeuroStream.Analysis;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>A table with a level and one sweep, or one spike rate, in each row. It is read row by row, so its length does not matter.</summary>
internal sealed class SweepTable
{
    private readonly TableReader _table;
    private readonly TableColumn _level;
    private readonly TableColumn? _frequency, _masker, _type, _polarity, _contaminated;
    private readonly int[] _values;
    private readonly PolarityLabels _polarities = new();

    /// <exception cref="InputException">The level or the sweeps cannot be found.</exception>
    public SweepTable(TableReader table, ResponseMeasure measure)
    {
        _table = table;
        _level = table.Require(TrialAttributes.Level);
        (_frequency, _masker, _type) = (table.Find(TrialAttributes.Frequency), table.Find(TrialAttributes.Masker), table.Find(TrialAttributes.Type));
        (_polarity, _contaminated) = (table.Find(TrialAttributes.Polarity), table.Find(TrialAttributes.Contaminated));
        var known = new[] { _level, _frequency, _masker, _type, _polarity, _contaminated }.OfType<TableColumn>().Select(column => column.Index);
        int[] others = [.. Enumerable.Range(0, table.ColumnCount).Except(known).Where(column => table.Headers[column].Length > 0)];
        _values = measure == ResponseMeasure.Evoked ? SampleColumns(others) : [others.Length == 1 ? others[0] : table.Require(SpikeRate).Index];
        if (measure == ResponseMeasure.Evoked && others.Except(_values).Select(column => table.Headers[column]).ToArray() is { Length: > 0 } unused)
        {
            Notes.Add($"The sweeps are columns {table.Headers[_values[0]]} to {table.Headers[_values[^1]]}; not used: {Wording.List(unused, 8)}.");
        }
    }

    public static ColumnName SpikeRate { get; } = new("rate", "mean_rate", "spike_rate", "firing_rate", "spikes", "spike_count", "count")
    {
        Units = new Dictionary<string, double> { ["hz"] = 1, ["sps"] = 1 },
    };

    public List<string> Notes { get; } = [];

    /// <param name="settings">How to fit.</param>
    /// <param name="filter">Null to use the values as they are.</param>
    /// <param name="dropContaminated">Leave out rows that are labelled so.</param>
    public IReadOnlyList<ConditionThreshold> Fit(ThresholdSettings settings, SweepFilter? filter, bool dropContaminated)
    {
        var survey = new ThresholdSurvey(settings with { Filter = filter });
        double[] row = new double[_values.Length];
        long rows = 0, rejected = 0, dropped = 0, empty = 0, blank = 0;
        while (_table.Read())
        {
            rows++;
            var stimulus = ReadStimulus();
            int polarity = stimulus.LevelDb is null ? 0 : ReadPolarity();
            blank += _table.IsMissing(_level.Index) && Cell(_type).IsNoGo() is null ? 1 : 0;
            if (dropContaminated && Cell(_contaminated).ContaminationLabel() == true)
            {
                dropped++;
            }
            else if (Array.TrueForAll(_values, _table.IsMissing))
            {
                empty++;
            }
            else if (!Add(survey, stimulus, polarity, filter, row))
            {
                rejected++;
            }
        }

        (long Count, string Reason)[] leftOut =
            [(rejected, "reached the rejection limit"), (dropped, "are labelled contaminated"), (empty, "have no values")];
        Notes.AddRange(leftOut.Where(part => part.Count > 0).Select(part => $"{part.Count} of {rows} rows {part.Reason} and are left out."));
        if (blank > 0)
        {
            Notes.Add($"{blank} of {rows} rows have no level and are taken as silent.");
        }

        return survey.Estimate();
    }

    /// <summary>Samples are numbered or timed, so their headers differ in digits alone. That keeps a trial number or a weight out of the sweep.</summary>
    private int[] SampleColumns(int[] others)
    {
        static string Pattern(string header) =>
            CellNumber.IsNumber(header) ? "" : header.Any(char.IsDigit) ? string.Concat(header.Where(char.IsLetter)) : $"unnumbered {header}";
        int[] samples = [.. others.GroupBy(column => Pattern(_table.Headers[column])).MaxBy(group => group.Count()) ?? Enumerable.Empty<int>()];
        return samples.Length >= 2
            ? samples
            : throw new InputException(
                $"{_table.Path}: no columns hold sweeps; number them, as in s0, s1, s2, or add --measure spikes for one rate a row.");
    }

    private bool Add(ThresholdSurvey survey, Stimulus stimulus, int polarity, SweepFilter? filter, double[] row)
    {
        for (int i = 0; i < row.Length; i++)
        {
            row[i] = _table.Number(_values[i]);
        }

        try
        {
            if ((filter is null ? row : filter.Prepare(row)) is not { } sweep)
            {
                return false;
            }

            survey.Add(stimulus, sweep, polarity);
            return true;
        }
        catch (InputException error)
        {
            throw new InputException($"{_table.Path}, row {_table.Row}: {error.Message}", error);
        }
    }

    private Stimulus ReadStimulus()
    {
        bool? isNoGo = Cell(_type).IsNoGo();
        double? level = isNoGo == true || Stimulus.MeansSilence(_table[_level.Index]) ? null : _table.Quantity(_level);
        if (level is null && isNoGo == false)
        {
            throw _table.Error(_level.Index, "a go trial has no level; fill it in or remove the row.");
        }

        string frequency = _frequency is { } column && !_table.IsMissing(column.Index) ? _table[column.Index] : "";
        bool isWord = !frequency.Any(char.IsDigit);
        string name = Stimulus.ConditionName(Cell(_masker).Text(TrialAttributes.Masker), isWord ? frequency : null);
        return new(new(name, isWord ? null : _table.Quantity(_frequency!)), level);
    }

    private int ReadPolarity()
    {
        if (_polarity is not { Index: var column })
        {
            return 0;
        }

        int group = _polarities.AddAndGroup(Cell(_polarity));
        return _polarities.AreConfused
            ? throw _table.Error(column, $"\"{_table[column]}\" makes three polarities ({string.Join(", ", _polarities.Seen)}); use 1 and -1.")
            : group;
    }

    private Marker Cell(TableColumn? column) => new(0, MarkerKind.Trial, "")
    {
        Attributes = column is { } found ? new Dictionary<string, string> { [found.Name.Key] = _table.Portable(found.Index) } : [],
    };
}
