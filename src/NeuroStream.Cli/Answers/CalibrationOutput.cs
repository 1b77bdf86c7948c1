using NeuroStream.Analysis;
using NeuroStream.Recordings.Tables;
using NeuroStream.Reports;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>A calibration as text, JSON, tables and profiles.</summary>
internal static class CalibrationOutput
{
    public static IEnumerable<string> Lines(CalibrationResult result)
    {
        var best = result.Variants[0];
        yield return $"{best.Pooled.Positives} contaminated and {best.Pooled.Negatives} clean trials";
        yield return $"{"variant",-10} {"AUC",6} {"SE",6}  {"found",6} {"false",6}  {"p",6}  criterion at the knee";
        foreach (var variant in result.Variants)
        {
            string p = result.Comparisons.FirstOrDefault(pair => pair.First == best.Name && pair.Second == variant.Name) is { } test
                ? CalibrationPage.P(test.DeLong.P)
                : "";
            yield return $"{variant.Name,-10} {variant.Pooled.Auc,6:F3} {variant.Pooled.StandardError,6:F3}  "
                + $"{variant.Knee?.TruePositiveRate,6:P0} {variant.Knee?.FalsePositiveRate,6:P0}  {p,6}  {CalibrationPage.Criterion(variant)}";
        }

        yield return $"p is DeLong's test against {best.Name}. Chosen: {result.Chosen.Name}, which with --out becomes profile.json.";
    }

    public static object Summary(CalibrationResult result, string[] sessions, string[] notes) => new
    {
        Chosen = result.Chosen.Name,
        ContaminatedTrials = result.Variants[0].Pooled.Positives,
        CleanTrials = result.Variants[0].Pooled.Negatives,
        Sessions = sessions,
        Variants = result.Variants.Select(variant => new
        {
            variant.Name,
            variant.Pooled.Auc,
            variant.Pooled.StandardError,
            variant.SessionAucs,
            variant.Knee,
            variant.Unit,
        }),
        result.Comparisons,
        result.ChannelKnees,
        Notes = notes,
    };

    public static void Write(OutputFolder folder, CalibrationResult result, IEnumerable<(string Session, Marker Trial)> trials)
    {
        File.WriteAllText(folder["profile.json"], result.Chosen.Profile.ToJson(indented: true) + "\n");
        var published = result.Variants.First(variant => variant.Name != Calibration.DefaultVariant);
        File.WriteAllText(folder["profile-classic.json"], published.Profile.ToJson(indented: true) + "\n");

        using var variants = CsvOutput.Create(folder["variants.csv"]);
        using var roc = CsvOutput.Create(folder["roc.csv"]);
        variants.Row("variant", "auc", "standard_error", "unit", "knee_criterion", "knee_false_positive_rate", "knee_true_positive_rate");
        roc.Row("variant", "criterion", "false_positive_rate", "true_positive_rate");
        foreach (var variant in result.Variants)
        {
            WritePoint(
                variants.Text(variant.Name).Number(variant.Pooled.Auc, "G6").Number(variant.Pooled.StandardError, "G6").Text(variant.Unit), variant.Knee);
            variant.Averaged.Points.ToList().ForEach(point => WritePoint(roc.Text(variant.Name), point));
        }

        using var channels = CsvOutput.Create(folder["channel_knees.csv"]);
        channels.Row("channel", "variant", "auc", "knee_sd", "knee_false_positive_rate", "knee_true_positive_rate");
        foreach (var one in result.ChannelKnees)
        {
            WritePoint(channels.Integer(one.Channel).Text(one.Referenced ? "ar_vr" : "ar").Number(one.Auc, "G6"), one.Knee);
        }

        using var comparisons = CsvOutput.Create(folder["comparisons.csv"]);
        comparisons.Row("first", "second", "auc_difference", "hanley_mcneil_z", "hanley_mcneil_p", "delong_z", "delong_p");
        foreach (var (first, second, unpaired, paired) in result.Comparisons)
        {
            comparisons.Texts(first, second);
            Array.ForEach([paired.Difference, unpaired.Z, unpaired.P, paired.Z, paired.P], value => comparisons.Number(value, "G6"));
            comparisons.EndRow();
        }

        using var scores = CsvOutput.Create(folder["scores.csv"]);
        scores.Row(["session", "start_sample", "contaminated", .. result.Variants.Select(variant => variant.Name)]);
        foreach (var (index, (session, trial)) in trials.Index())
        {
            scores.Text(session).Integer(trial.Sample).Integer(trial.ContaminationLabel() == true ? 1 : 0);
            result.Variants.ToList().ForEach(variant => scores.Number(variant.Scores[index]));
            scores.EndRow();
        }
    }

    private static void WritePoint(CsvOutput table, RocPoint? point) =>
        table.Number(point?.Criterion, "G6").Number(point?.FalsePositiveRate, "G6").Number(point?.TruePositiveRate, "G6").EndRow();
}
