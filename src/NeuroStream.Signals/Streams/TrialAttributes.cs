using System.Globalization;

namespace NeuroStream.Signals;

/// <summary>What a trial's attributes mean, under whichever names a table, a recording or a client gives them.</summary>
internal static class TrialAttributes
{
    private static readonly Dictionary<string, double> s_decibels = UnitsOf(("db dbspl dbpespl dbsl dbhl dbnhl", 1));

    private static readonly string[] s_missing = ["", "na", "nan", "n/a", "#n/a", "<na>", "null", "none", "-", "–", "—", "."];

    /// <summary>Seconds. A unit of samples has the factor 0, since it depends on the recording.</summary>
    public static IReadOnlyDictionary<string, double> TimeUnits { get; } = UnitsOf(
        ("s sec secs second seconds", 1), ("ms msec msecs millisecond milliseconds", 1e-3), ("us usec microseconds", 1e-6),
        ("min mins minutes", 60), ("sample samples", 0));

    public static ColumnName Start { get; } = new(
        "start", "start_time", "trial_start", "trial_start_time", "trial_onset", "trial_onset_time", "onset", "onset_time", "t_start",
        "stimulus_onset", "stim_onset", "time", "timestamp")
    { Units = TimeUnits };

    /// <summary>Decibels.</summary>
    public static ColumnName Level { get; } = new(
        "level", "TMR", "SNR", "target_level", "stimulus_level", "stim_level", "sound_level", "signal_level", "tone_level", "intensity", "dB", "dB_SPL", "SPL")
    { Units = s_decibels };

    public static ColumnName Type { get; } = new("type", "ttype", "trial_type", "go_nogo");

    public static ColumnName Masker { get; } = new("masker", "masker_type", "masker_name", "masker_condition", "noise_type");

    /// <summary>Hertz.</summary>
    public static ColumnName Frequency { get; } = new(
        "frequency", "freq", "target_frequency", "tone_frequency", "stimulus_frequency", "center_frequency", "centre_frequency")
    { Units = new Dictionary<string, double> { ["hz"] = 1, ["khz"] = 1000 } };

    public static ColumnName Polarity { get; } = new("polarity", "stimulus_polarity", "stim_polarity", "pol");

    public static ColumnName Response { get; } = new("response", "resp", "choice");

    public static ColumnName Contaminated { get; } = new("contaminated", "is_contaminated", "artifact", "artefact", "has_artifact", "noisy");

    /// <summary>Every attribute with a canonical key.</summary>
    public static IReadOnlyList<ColumnName> All { get; } = [Level, Type, Masker, Frequency, Polarity, Response, Contaminated];

    /// <summary>Whether a value is one of the usual ways to write "none".</summary>
    public static bool IsMissing(string value) => value.Length <= 4 && s_missing.Contains(value, StringComparer.OrdinalIgnoreCase);

    /// <summary>The trial with each recognised attribute also under its canonical key. Nothing is taken away.</summary>
    public static Marker WithCanonicalAttributes(this Marker trial)
    {
        var attributes = new Dictionary<string, string>(trial.Attributes);
        foreach (var name in All)
        {
            if (trial.Text(name) is { } value)
            {
                attributes.TryAdd(name.Key, value);
            }
        }

        return trial with { Attributes = attributes };
    }

    /// <summary>An attribute under its canonical key or else its most usual name; null if it is absent or blank.</summary>
    public static string? Text(this Marker trial, ColumnName name)
    {
        if (Find(trial.Attributes, name) is not var (value, scale) || value.Length == 0)
        {
            return null;
        }

        return name.Units.Count > 0 && Parse(name, value, scale) is { } number ? number.ToString(CultureInfo.InvariantCulture) : value;
    }

    /// <summary>A numeric attribute in its own unit; null if it is absent or not a finite number.</summary>
    public static double? Number(this Marker trial, ColumnName name) => Find(trial.Attributes, name) is var (value, scale) ? Parse(name, value, scale) : null;

    /// <summary>True for a trial with no target (NOGO, NOGO_REPEAT, catch), false for one with a target, null if its type does not say.</summary>
    public static bool? IsNoGo(this Marker trial) => ColumnName.Fold(trial.Text(Type) ?? "") switch
    {
        "nogo" or "nogorepeat" or "catch" or "sham" or "safe" or "blank" or "absent" => true,
        "go" or "goremind" or "remind" or "reminder" or "target" or "signal" or "warn" or "present" => false,
        _ => null,
    };

    /// <summary>+1 or -1; null if the trial does not say. 0 is left out, since labs use it for either.</summary>
    public static int? PolaritySign(this Marker trial) => trial.Text(Polarity)?.ToLowerInvariant() switch
    {
        "+" or "1" or "+1" or "1.0" or "pos" or "positive" or "condensation" => 1,
        "-" or "-1" or "-1.0" or "neg" or "negative" or "rarefaction" or "inverted" => -1,
        _ => null,
    };

    public static bool? ParseFlag(string value) => value.ToLowerInvariant() switch
    {
        "1" or "1.0" or "true" or "t" or "yes" or "y" or "x" or "wahr" or "vrai" => true,
        "0" or "0.0" or "false" or "f" or "no" or "n" or "falsch" or "faux" => false,
        _ => null,
    };

    private static (string Value, double Scale)? Find(IReadOnlyDictionary<string, string> attributes, ColumnName name)
    {
        if (attributes.TryGetValue(name.Key, out string? canonical))
        {
            return (canonical.Trim(), 1);
        }

        // Ties go by name, since a dictionary's order means nothing.
        return attributes.Select(pair => (pair.Key, pair.Value, Match: name.Match(pair.Key)))
            .Where(candidate => candidate.Match is { Scale: not double.NaN })
            .OrderBy(candidate => candidate.Match!.Value.Rank).ThenBy(candidate => candidate.Key, StringComparer.Ordinal)
            .Select(candidate => ((string, double)?)(candidate.Value.Trim(), candidate.Match!.Value.Scale)).FirstOrDefault();
    }

    private static double? Parse(ColumnName name, string value, double scale)
    {
        var (number, ownScale) = name.SplitUnit(value.Replace('−', '-'));
        return double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out double parsed) && double.IsFinite(parsed)
            ? Rescale(parsed, ownScale ?? scale)
            : null;
    }

    /// <summary>Changes unit without the binary residue that would make 5.6 kHz differ from 5600 Hz.</summary>
    public static double Rescale(double value, double scale) =>
        scale == 1 ? value : double.Parse((value * scale).ToString("G15", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    private static Dictionary<string, double> UnitsOf(params (string Names, double Scale)[] units)
    {
        var scales = new Dictionary<string, double>();
        foreach (var (names, scale) in units)
        {
            Array.ForEach(names.Split(' '), name => scales.Add(name, scale));
        }

        return scales;
    }
}
