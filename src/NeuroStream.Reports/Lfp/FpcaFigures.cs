using NeuroStream.Analysis;

namespace NeuroStream.Reports;

/// <summary>Plots of functional principal components.</summary>
internal sealed class FpcaFigures(CurveUnits units)
{
    private string ValueLabel => units.Value ?? "Value";

    /// <summary>Starts a plot over a curve's times, with a line at the event if they span it.</summary>
    public static Plot OverTime(string title, IReadOnlyList<double> times, CurveUnits units, string yLabel, int width, int height = 230)
    {
        var plot = new Plot(title, units.Time, yLabel) { Width = width, Height = height, XRange = (times[0], times[^1]) };
        return times[0] < 0 && times[^1] > 0 ? plot.VerticalLine(0) : plot;
    }

    public static int WidthFor(int plots) => plots is 1 or 2 or 4 ? Plot.Half : Plot.Third;

    public IEnumerable<Plot> Overview(FpcaResult result)
    {
        double[] numbers = Plot.Steps(1, 1, result.Components.Count);
        yield return OverTime("The first curve and its fit", result.Times, units, ValueLabel, Plot.Third, 250)
            .Line(result.Times, result.Example.Raw, "raw", Ink.Grey, width: 0.8)
            .Line(result.Times, result.Example.Smoothed, "smoothed", Ink.Blue);
        yield return new Plot("Variance explained", "Component", "%")
        {
            Width = Plot.Third,
            Height = 250,
            XTicks = [.. numbers.Select(number => (number, $"{number}"))],
        }.Bars(numbers.Select(number => number - 0.2), result.Components.Select(one => one.VariancePercent), 0.38, "unrotated", Ink.Blue)
            .Bars(numbers.Select(number => number + 0.2), result.Rotated.Select(one => one.VariancePercent), 0.38, "VARIMAX", Ink.Orange);
        bool hasSecond = result.Components.Count > 1;
        var across = hasSecond ? result.Components[0].Scores : Plot.Steps(1, 1, result.CurveCount);
        var (xLabel, yLabel) = hasSecond ? ("Component 1", "Component 2") : ("Curve", "Component 1");
        yield return new Plot("Scores of each curve", xLabel, yLabel) { Width = Plot.Third, Height = 250 }
            .Points(across, result.Components[hasSecond ? 1 : 0].Scores, ink: Ink.Blue, opacity: 0.7);
    }

    /// <summary>The mean plus and minus each component, by two standard deviations of its scores.</summary>
    public IEnumerable<Plot> Effects(FpcaResult result, IReadOnlyList<FunctionalComponent> components, string name) =>
        components.Select((component, index) =>
    {
        IEnumerable<double> Shifted(double deviations) =>
            result.Mean.Zip(component.Values, (mean, value) => mean + (deviations * Math.Sqrt(component.Variance) * value));
        return OverTime($"{name} {index + 1}: {component.VariancePercent:0.0} %", result.Times, units, ValueLabel, WidthFor(components.Count))
            .Line(result.Times, Shifted(2), "plus", Ink.Red, width: 1.1)
            .Line(result.Times, Shifted(-2), "minus", Ink.Blue, width: 1.1)
            .Line(result.Times, result.Mean, "mean", Ink.Black);
    });

    /// <summary>A plot for each component, with a line for each condition.</summary>
    public IEnumerable<Plot> Overlays(
        IReadOnlyList<(Subject Of, FpcaResult Result)> conditions, string name, Func<FpcaResult, IEnumerable<IReadOnlyList<double>>> curves)
    {
        int count = conditions.Max(condition => condition.Result.Components.Count);
        for (int component = 0; component < count; component++)
        {
            var plot = OverTime($"{name} {component + 1}", conditions[0].Result.Times, units, "", WidthFor(count), conditions.Count > 1 ? 230 : 200);
            foreach (var (index, (of, result)) in conditions.Index())
            {
                string? label = conditions.Count > 1 ? of.Condition : null;
                plot.Line(result.Times, curves(result).ElementAtOrDefault(component) ?? [], label, Ink.Series(index), width: 1.2);
            }

            yield return plot;
        }
    }
}
