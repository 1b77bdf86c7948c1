using MathNet.Numerics;

namespace NeuroStream.Analysis;

/// <summary>One line of an analysis of variance. F and P are NaN when nothing is left to estimate the error from.</summary>
public sealed record AnovaEffect(string Name, int Df, int ErrorDf, double F, double P);

/// <summary>A split-plot ANOVA: every subject is measured in every condition, and subjects may fall into groups. Sphericity is assumed.</summary>
internal static class RepeatedMeasuresAnova
{
    /// <returns>The effects that the design can test, of the within factor, the group and their interaction.</returns>
    public static IReadOnlyList<AnovaEffect> Of(IReadOnlyList<(string Group, double[] Values)> subjects, string within)
    {
        if (subjects.Count == 0)
        {
            return [];
        }

        double[][][] groups = [.. subjects.GroupBy(subject => subject.Group, subject => subject.Values).Select(group => group.ToArray())];
        double[][] all = [.. subjects.Select(subject => subject.Values)];
        int conditions = all[0].Length, errorDf = all.Length - groups.Length;
        double grand = all.Average(values => values.Average());

        double betweenGroups = conditions * groups.Sum(group => group.Length * Math.Pow(Mean(group) - grand, 2));
        double betweenSubjects = conditions * groups.Sum(group => group.Sum(values => Math.Pow(values.Average() - Mean(group), 2)));
        double condition = ConditionSquares(all), conditionByGroup = groups.Sum(ConditionSquares);
        double residual = all.Sum(values => ConditionSquares([values])) - conditionByGroup;
        AnovaEffect?[] effects =
        [
            Test(within, condition, conditions - 1, residual, (conditions - 1) * errorDf),
            Test("group", betweenGroups, groups.Length - 1, betweenSubjects, errorDf),
            Test($"{within} x group", conditionByGroup - condition, (conditions - 1) * (groups.Length - 1), residual, (conditions - 1) * errorDf),
        ];
        return [.. effects.OfType<AnovaEffect>()];
    }

    /// <summary>The within factor in each group by itself, and the groups in each condition by itself. Each has its own error term.</summary>
    public static IReadOnlyList<AnovaEffect> SimpleEffects(IReadOnlyList<(string Group, double[] Values)> subjects, string within, string[] conditions)
    {
        var groups = subjects.GroupBy(subject => subject.Group).ToList();
        var inGroups = groups.SelectMany(group => Of([.. group], $"{within} in {group.Key}"));
        var inConditions = conditions.SelectMany((condition, index) =>
            Of([.. subjects.Select(subject => (subject.Group, new[] { subject.Values[index] }))], within)
                .Select(effect => effect with { Name = $"group under {condition}" }));
        return groups.Count > 1 && conditions.Length > 1 ? [.. inGroups, .. inConditions] : [];
    }

    private static double Mean(double[][] subjects) => subjects.Average(values => values.Average());

    private static double ConditionSquares(double[][] subjects) =>
        subjects.Length * Enumerable.Range(0, subjects[0].Length).Sum(c => Math.Pow(subjects.Average(values => values[c]) - Mean(subjects), 2));

    private static AnovaEffect? Test(string name, double squares, int df, double errorSquares, int errorDf)
    {
        if (df == 0 || errorDf == 0)
        {
            return null;
        }

        double f = errorSquares > 1e-9 ? Math.Max(0, squares) / df / (errorSquares / errorDf) : double.NaN;
        return new(
            name, df, errorDf, f, double.IsNaN(f) ? f : SpecialFunctions.BetaRegularized(errorDf / 2.0, df / 2.0, errorDf / (errorDf + (df * f))));
    }
}
