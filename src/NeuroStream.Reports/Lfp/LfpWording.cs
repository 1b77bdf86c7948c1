using NeuroStream.Analysis;

namespace NeuroStream.Reports;

/// <summary>Sentences that the report and the terminal share.</summary>
internal static class LfpWording
{
    public static string Bandwidth(this LfpFindings findings, FpcaResult result) =>
        $"Smoothing keeps rhythms up to about {Numbers.Short(result.BandwidthHz)} {findings.Units.Frequency}, "
        + $"and {result.KeptVariancePercent:0.#} % of the variance between curves; more basis functions keep more.";
}
