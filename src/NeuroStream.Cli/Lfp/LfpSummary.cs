using System.Text.Json;
using System.Text.Json.Nodes;
using NeuroStream.Analysis;
using NeuroStream.Recordings;
using NeuroStream.Reports;

namespace NeuroStream.Cli;

/// <summary>What the <c>lfp</c> commands print.</summary>
internal static class LfpSummary
{
    /// <summary>
    /// Every result is listed under its kind. The first of the last step run is also at the top level, which is all that one table has.
    /// </summary>
    public static JsonObject Json(LfpFindings findings)
    {
        var lists = new Dictionary<string, JsonObject[]>
        {
            ["fpca"] = [.. findings.Fpca.Select(one => Entry(one.Of, Describe(one.Result)))],
            ["wavelet"] = [.. findings.Power.Select(one => Entry(one.Of, Describe(one.Result, findings)))],
            ["coherence"] = [.. findings.Coherence.Select(one => Entry(one.Of, Describe(one.Result, findings)))],
        }.Where(list => list.Value.Length > 0).ToList();
        var root = lists.Count == 0 ? [] : lists[^1].Value[0].DeepClone().AsObject();
        root["conditions"] = Node(findings.Conditions.Select(condition => new
        {
            condition.Name,
            Curves = condition.Curves.Count(curve => curve.Problem is null),
            LeftOut = condition.Curves.Where(curve => curve.Problem is not null).Select(curve => new { curve.EventS, Reason = curve.Problem }),
        }));
        lists.ForEach(list => root[list.Key] = new JsonArray(list.Value));
        root["warnings"] = Node(findings.Warnings);
        return root;
    }

    public static IEnumerable<string> Lines(LfpFindings findings)
    {
        foreach (var (of, result) in findings.Fpca)
        {
            yield return $"{of}: {Wording.Count(result.CurveCount, "curve")}; variance {Shares(result.Components)} %; "
                + $"after VARIMAX {Shares(result.Rotated)} %";
        }

        if (findings.Fpca.Count > 0)
        {
            yield return findings.Bandwidth(findings.Fpca[0].Result);
        }

        foreach (var (of, spectrum) in findings.Power)
        {
            var bands = findings.InHertz(spectrum.Bands).Select(band => $"{band.Name} {Short(band.Power)}");
            yield return $"{of}: power peaks at {Numbers.Short(spectrum.PeakHz)} {findings.Units.Frequency}{Listed(bands)}";
        }

        foreach (var (of, spectrum) in findings.Coherence)
        {
            var bands = findings.InHertz(spectrum.Bands).Select(band => $"{band.Name} {band.Coherence:0.00}");
            yield return $"{of}: mean coherence {spectrum.Overall.Coherence:0.00}, "
                + $"{spectrum.Overall.SignificantPercent:0} % significant{Listed(bands)}";
        }
    }

    private static string Short(double? number) => number is { } value ? FormattableString.Invariant($"{value:G4}") : "unknown";

    private static string Listed(IEnumerable<string> parts) => string.Join(", ", parts) is { Length: > 0 } list ? $"; {list}" : "";

    private static string Shares(IEnumerable<FunctionalComponent> components) =>
        string.Join(", ", components.Select(component => $"{component.VariancePercent:0.00}"));

    private static JsonNode Node(object value) => JsonSerializer.SerializeToNode(value, JsonOutput.Options)!;

    private static JsonObject Entry(Subject of, object result) =>
        new(Node(of).AsObject().Concat(Node(result).AsObject()).Select(pair => KeyValuePair.Create(pair.Key, pair.Value?.DeepClone())));

    private static object Describe(FpcaResult result) => new
    {
        Curves = result.CurveCount,
        VariancePercent = result.Components.Select(component => component.VariancePercent),
        RotatedVariancePercent = result.Rotated.Select(component => component.VariancePercent),
        Eigenvalues = result.Components.Select(component => component.Variance),
        result.BandwidthHz,
        result.KeptVariancePercent,
    };

    private static object Describe(WaveletSpectrum spectrum, LfpFindings findings) => new
    {
        Curves = spectrum.Epochs,
        spectrum.Variance,
        spectrum.Lag1,
        Background = spectrum.IsAgainstRedNoise ? "red_noise" : "fitted",
        spectrum.PeakHz,
        Ridges = spectrum.Ridges.Select(ridge => new { From = ridge.Points[0].Time, To = ridge.Points[^1].Time, ridge.MeanHz }),
        Bands = findings.InHertz(spectrum.Bands).Select(band =>
            new { band.Name, band.LowHz, band.HighHz, band.Power, band.PowerBefore, band.PowerAfter }),
        spectrum.Grid.FrequenciesHz,
        spectrum.GlobalPower,
        spectrum.SignificantGlobalPower,
    };

    private static object Describe(CoherenceSpectrum spectrum, LfpFindings findings) => new
    {
        Curves = spectrum.Epochs,
        MeanCoherence = spectrum.Overall.Coherence,
        spectrum.Overall.SignificantPercent,
        Bands = findings.InHertz(spectrum.Bands),
        spectrum.Grid.FrequenciesHz,
        CoherenceByFrequency = spectrum.Grid.FrequenciesHz.Select((_, row) => spectrum.MeanOfRow(row)),
        spectrum.SignificantCoherence,
    };
}
