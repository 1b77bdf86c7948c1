using System.Text.RegularExpressions;
using NeuroStream.Analysis;

namespace NeuroStream.Reports;

/// <summary>The thresholds of one input, and how they were found. <paramref name="Filter"/> is null for spikes and for sweeps of unknown rate.</summary>
internal sealed partial record ThresholdFindings(
    string Source,
    ThresholdSettings Settings,
    IReadOnlyList<ConditionThreshold> Conditions,
    SweepFilter? Filter,
    (double From, double To)? WindowMs,
    IReadOnlyList<string> Notes)
{
    /// <summary>Empty unless spikes were sorted.</summary>
    public IReadOnlyList<UnitThresholds> Units { get; init; } = [];

    /// <summary>Where the settings, the times and the windows came from. Unlike the other notes, they cast no doubt on a result.</summary>
    public IReadOnlyList<string> Remarks { get; init; } = [];

    public IReadOnlyList<string> AllNotes => [.. Remarks, .. Warnings];

    /// <summary>One that holds for a few conditions alone names them.</summary>
    public IReadOnlyList<string> Warnings =>
    [
        .. Notes,
        .. Conditions.SelectMany(found => found.Result.Notes, (found, note) => (found.Name, Note: note))
            .GroupBy(pair => pair.Note, pair => pair.Name)
            .Select(names => $"{Naming([.. names])}{names.Key}"),
    ];

    public string Method =>
        string.Join(" or ", Conditions.Select(found => found.Result.Method).Distinct().Select(Describe))
        + (WindowMs is var (from, to) ? $", {from:0.###} to {to:0.###} ms" : "")
        + (Filter?.BandHz is var (low, high) ? $", {low:0.###}-{high:0.###} Hz" : "")
        + $", {Conditions.Sum(found => found.Result.Levels.Sum(level => level.Trials))} trials";

    public bool IsFolder => Conditions.Any(found => found.File.Length > 0);

    public SweepFilter? FilterOf(ConditionThreshold found) => found.File.Length > 0 ? found.Filter : Filter;

    /// <summary>In milliseconds, or in samples if the rate is unknown.</summary>
    public double[] Times(ConditionThreshold found) =>
        Plot.Steps(FilterOf(found)?.StartMs ?? 0, FilterOf(found)?.StepMs ?? 1, found.Result.Levels[0].Average.Count);

    /// <summary>
    /// The conditions of each ear. Programs that write a file for each frequency number the files, as in ABR-52-3 and ABR-52-4, so files
    /// of one frequency each whose names differ only in a last number are joined, unless a frequency would then occur twice.
    /// </summary>
    public IReadOnlyList<(string Name, ConditionThreshold[] Conditions)> Audiograms()
    {
        var byFile = Conditions.ToLookup(found => found.File);
        static string Stem(string file) => Numbering().Replace(file, "");
        var joined = byFile.Where(file => file.Count() == 1).Select(file => file.Single()).GroupBy(found => Stem(found.File))
            .Where(ear => ear.Count() > 1 && ear.DistinctBy(found => found.Condition).Count() == ear.Count())
            .Where(ear => ear.All(found => found.Condition.FrequencyHz > 0))
            .SelectMany(ear => ear.Select(found => found.File)).ToHashSet();
        string Name(ConditionThreshold found) => string.Join(
            ", ", new[] { joined.Contains(found.File) ? $"{Stem(found.File)}*" : found.File, found.Condition.Masker }.Where(part => part.Length > 0));
        return [.. Conditions.GroupBy(Name).Select(ear => (ear.Key, ear.OrderBy(found => found.Condition.FrequencyHz).ToArray()))];
    }

    [GeneratedRegex(@"[0-9]+([.,][0-9]+)?[ _]*(k|kHz|Hz)?(\.[a-z]+)?$", RegexOptions.IgnoreCase)]
    private static partial Regex Numbering();

    private string Naming(string[] names)
    {
        const int MostNamed = 4;
        if (names.Length == Conditions.Count)
        {
            return "";
        }

        return names.Length > MostNamed ? $"{names.Length} of {Conditions.Count} conditions: " : $"{string.Join("; ", names)}: ";
    }

    private string Describe(ThresholdMethod method) => (Settings.Measure, method) switch
    {
        (ResponseMeasure.Spikes, _) => "spike rate",
        (_, ThresholdMethod.Waveform) => "waveform followed down the levels",
        _ => "RMS of the average",
    };
}
