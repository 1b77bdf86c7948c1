using System.Globalization;
using NeuroStream.Analysis.Quality;
using NeuroStream.Pipeline;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Quality;

/// <summary>Writes <c>trials.csv</c>: the input's columns as they were, then ours, with the rows in the input's order.</summary>
internal sealed class TrialCsvWriter
{
    private readonly CsvOutput _csv;
    private readonly StreamInfo _stream;
    private readonly TrialTable? _table;
    private readonly string[] _attributes = [];
    private readonly int[] _units;
    private readonly Dictionary<long, GradedTrial> _early = [];
    private long _nextIndex;

    /// <param name="csv">Stays the caller's to dispose.</param>
    /// <param name="stream">Gives the channels and the rate.</param>
    /// <param name="table">The input, or null when the trials are the recording's.</param>
    /// <param name="expectedTrials">Without a table, their attributes are the input's columns.</param>
    /// <param name="units">The numbers of those that get a column.</param>
    public TrialCsvWriter(CsvOutput csv, StreamInfo stream, TrialTable? table, IReadOnlyList<Marker> expectedTrials, IEnumerable<int> units)
    {
        (_csv, _stream, _table) = (csv, stream, table);
        _units = [.. units];
        var headers = new List<string>(table?.Headers ?? []);
        if (table is null)
        {
            // A recording's own "start" may be on another clock, and the one that commands read back must be ours.
            _attributes = [.. expectedTrials.SelectMany(trial => trial.Attributes.Keys).Distinct()];
            headers.Add(TrialAttributes.Start.Key);
            headers.AddRange(
                _attributes.Select(name => name.Equals(TrialAttributes.Start.Key, StringComparison.OrdinalIgnoreCase) ? $"recorded_{name}" : name));
        }

        // No name of ours may read as a start, or the file could not be given back as a table of trials.
        var ours = new List<string> { "trial_sample", "signal_quality", "artifact_score", "spike_count", "spike_rate_hz" };
        for (int channel = 0; channel < stream.ChannelCount; channel++)
        {
            ours.Add(string.Create(CultureInfo.InvariantCulture, $"spike_rate_hz_ch{channel}"));
        }

        if (_units.Length > 0)
        {
            ours.Add("unsorted_spike_count");
            ours.AddRange(_units.Select(unit => string.Create(CultureInfo.InvariantCulture, $"spike_rate_hz_unit{unit}")));
        }

        var taken = new HashSet<string>(headers, StringComparer.OrdinalIgnoreCase);
        var renamed = ours.ConvertAll(name => FreeName(name, taken));
        if (ours.FindAll(taken.Contains) is [var first, ..] collisions)
        {
            Note = $"The trials already have a column {first}{(collisions.Count > 1 ? $" and {collisions.Count - 1} more of ours" : "")}. "
                + $"They are kept as they were, and the new values are in {FreeName(first, taken)}{(collisions.Count > 1 ? " and so on" : "")}.";
        }

        csv.Texts(headers).Row(renamed);
    }

    /// <summary>Says which of our columns had to take another name.</summary>
    public string? Note { get; }

    /// <summary>Results come in order of time, so those of an unsorted table wait here for their turn.</summary>
    public void Add(GradedTrial trial)
    {
        _early.Add(trial.Result.Index, trial);
        while (_early.Remove(_nextIndex, out var next))
        {
            Write(next.Result, next.Quality);
            _nextIndex++;
        }
    }

    private static string FreeName(string name, HashSet<string> taken)
    {
        string free = name;
        for (int copy = 2; taken.Contains(free); copy++)
        {
            free = string.Create(CultureInfo.InvariantCulture, $"{name}_{copy}");
        }

        return free;
    }

    private void Write(TrialResult result, SignalQuality quality)
    {
        if (_table is null)
        {
            _csv.Number(result.Trial.Sample / _stream.SampleRateHz, "F6").Texts(_attributes.Select(result.Trial.Attributes.GetValueOrDefault));
        }
        else
        {
            _csv.Texts(_table.Rows[(int)result.Index]);
        }

        double rateHz = result.MeanRateHz;
        _csv.Integer(result.Trial.Sample).Text(quality.Label())
            .Number(quality == SignalQuality.Unusable && !result.IsContaminated ? null : result.ArtifactScore, "F4")
            .Integer(double.IsNaN(rateHz) ? null : result.SpikeCounts.Sum()).Number(rateHz, "F3");
        for (int channel = 0; channel < _stream.ChannelCount; channel++)
        {
            _csv.Number(result.RateHz(channel), "F3");
        }

        if (_units.Length > 0)
        {
            _csv.Integer(double.IsNaN(rateHz) ? null : result.UnsortedSpikes);
            var ratesHz = result.Units.ToDictionary(count => count.Unit.Number, count => count.RateHz);
            Array.ForEach(_units, unit => _csv.Number(ratesHz.GetValueOrDefault(unit, double.NaN), "F3"));
        }

        _csv.EndRow();
    }
}
