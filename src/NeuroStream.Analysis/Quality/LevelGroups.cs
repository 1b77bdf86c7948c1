using System.Globalization;
using NeuroStream.Signals;

namespace NeuroStream.Analysis.Quality;

/// <summary>A level in decibels, or with NaN a label such as no-go.</summary>
internal sealed record LevelGroup(string Label, double LevelDb) : IComparable<LevelGroup>
{
    public int CompareTo(LevelGroup? other) => LevelDb.CompareTo(other!.LevelDb) is var order and not 0 ? order : string.CompareOrdinal(Label, other.Label);
}

/// <summary>Sorts trials into few enough levels to plot. Roving levels are rounded to a step that leaves that few.</summary>
internal sealed class LevelGroups
{
    public const string NoGo = "no-go";

    private const int MaxLevels = 16, MaxLabels = 8;

    private readonly HashSet<string> _labels = [];
    private readonly double _stepDb;

    public LevelGroups(IEnumerable<Marker> expectedTrials)
    {
        var levels = new HashSet<double>();
        foreach (var trial in expectedTrials)
        {
            if (trial.IsNoGo() != true && trial.Number(TrialAttributes.Level) is { } level)
            {
                levels.Add(level);
            }
        }

        if (levels.Count > MaxLevels)
        {
            double rough = ((levels.Max() / 2) - (levels.Min() / 2)) / ((MaxLevels / 2) - 1), decade = Math.Pow(10, Math.Floor(Math.Log10(rough)));
            _stepDb = decade * (rough / decade) switch { <= 1 => 1, <= 2 => 2, <= 5 => 5, _ => 10 };
        }
    }

    public LevelGroup Of(Marker trial)
    {
        if (trial.IsNoGo() == true)
        {
            return new(NoGo, double.NaN);
        }

        if (trial.Number(TrialAttributes.Level) is { } level)
        {
            level = (_stepDb > 0 ? TrialAttributes.Rescale(Math.Round(level / _stepDb), _stepDb) : level) + 0.0;
            return new(string.Create(CultureInfo.InvariantCulture, $"{(_stepDb > 0 ? "≈" : "")}{level} dB"), level);
        }

        string label = trial.Text(TrialAttributes.Level) is { } text && !TrialAttributes.IsMissing(text) ? text : "no level";
        return new(_labels.Contains(label) || (_labels.Count < MaxLabels && _labels.Add(label)) ? label : "other", double.NaN);
    }
}
