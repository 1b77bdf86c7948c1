using NeuroStream.Analysis;
using NeuroStream.Recordings.Abr;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>Thresholds from a file of averaged records, filtered as a recording's sweeps would be.</summary>
internal static class AbrAnalysis
{
    /// <exception cref="InputException">The band or the window does not suit the records.</exception>
    public static (IReadOnlyList<ConditionThreshold> Conditions, SweepFilter? Filter, IReadOnlyList<string> Notes) Fit(
        AbrFile file, AnswerSettings settings)
    {
        int length = file.Records[0].Microvolts.Length;
        SweepFilter? filter = null;
        if (file.RateHz is { } rateHz)
        {
            if (settings.WindowMs is null && file.ResponseMs is { } responseMs)
            {
                length = Math.Min(length, (int)(responseMs * rateHz / 1000));
            }

            var window = settings.WindowMs ?? (Math.Max(0, file.StartMs), Math.Round(file.StartMs + (length * 1000 / rateHz), 4));
            var band = settings.BandHz ?? AnswerSettings.UsualBand(window, rateHz);
            filter = new(rateHz, band, window, settings.RejectUv) { SweepStartMs = file.StartMs };
        }
        else if (settings.NeedsRate)
        {
            throw new InputException("the table does not say its sample rate; give it with --rate.");
        }

        var survey = new ThresholdSurvey(settings.Threshold with { Filter = filter });
        int rejected = 0;
        foreach (var record in file.Records)
        {
            if ((filter is null ? record.Microvolts : filter.Prepare(record.Microvolts.AsSpan(0, length))) is { } sweep)
            {
                survey.Add(new(new(record.Series, record.FrequencyHz), record.LevelDb), sweep);
            }
            else
            {
                rejected++;
            }
        }

        string[] leftOut = rejected > 0 ? [$"{rejected} of {file.Records.Count} records reached the rejection limit and are left out."] : [];
        return (survey.Estimate(), filter, [.. file.Notes, .. leftOut]);
    }
}
