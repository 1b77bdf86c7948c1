using NeuroStream.Analysis;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>An average ready for the detector, with a sentence on how it was made.</summary>
internal sealed record AveragedResponse(double[] Microvolts, double RateHz, int PreStimulusFrames, string Description)
{
    private static readonly Dictionary<string, double> s_volts =
        new() { ["uv"] = 1, ["microvolts"] = 1, ["nv"] = 1e-3, ["mv"] = 1e3, ["v"] = 1e6, ["volts"] = 1e6 };

    private static readonly ColumnName s_response = new("response", "ffr", "difference") { Units = s_volts };
    private static readonly ColumnName s_positive = new("positive", "pos", "condensation") { Units = s_volts };
    private static readonly ColumnName s_negative = new("negative", "neg", "rarefaction") { Units = s_volts };

    public static ColumnName[] Columns => [SampleColumns.Time, s_response, s_positive, s_negative];

    /// <summary>Null for a table.</summary>
    public int? TrialsUsed { get; init; }

    public int? TrialsLeftOut { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>
    /// From one column, or one for each polarity. The first <paramref name="preMs"/> precede the stimulus; by default, negative times do.
    /// </summary>
    public static AveragedResponse FromTable(TableReader table, double? rateHz, double? preMs, Action<string> warn)
    {
        TableColumn[] named = table.Find(s_response) is { } response ? [response]
            : table.Find(s_positive) is { } positive && table.Find(s_negative) is { } negative ? [positive, negative]
            : [];
        var read = WaveformTable.Read(table, rateHz, named, warn);
        if (read.Columns.Length is not (1 or 2))
        {
            throw new InputException($"{table.Path} has {read.Columns.Length} columns of samples; give one, or one for each polarity, "
                + "or choose with --column response=HEADER or --column positive=HEADER --column negative=HEADER.");
        }

        double hz = read.RateHz ?? throw new InputException($"{table.Path} has no time column; give its sample rate with --rate.");
        StreamInfo.CheckLimits(table.Path, 1, hz);
        if (preMs is null && read.StartS * hz > 1.5)
        {
            throw new InputException(
                $"{table.Path} starts at {read.StartS * 1000:G4} ms; make time 0 the stimulus onset, or say with --pre-ms how much precedes it.");
        }

        double[][] columns = [.. read.Columns.Zip(read.Names, (column, name) => ToMicrovolts(column, s_response.MatchChosen(name).Scale))];
        int preFrames = (int)Math.Clamp(Math.Round((preMs / 1000 ?? -read.StartS) * hz), 0, int.MaxValue);
        return columns is [var first, var second]
            ? new(
                FfrDetector.PolarityDifference(first, second), hz, preFrames,
                $"Half the difference of {read.Names[0]} and {read.Names[1]}, taken as the two polarities.")
            : new(columns[0], hz, preFrames, $"The average in {read.Names[0]}.");
    }

    private static double[] ToMicrovolts(double[] values, double scale) => Array.ConvertAll(values, value => value * scale);
}
