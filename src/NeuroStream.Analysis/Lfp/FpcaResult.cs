namespace NeuroStream.Analysis;

/// <summary>One way in which curves differ from their mean.</summary>
public sealed class FunctionalComponent
{
    internal FunctionalComponent(double variance, double variancePercent, double[] values, double[] derivative, double[] scores) =>
        (Variance, VariancePercent, Values, Derivative, Scores) = (variance, variancePercent, values, derivative, scores);

    /// <summary>The variance of <see cref="Scores"/> (divisor n). Before rotation it is the eigenvalue.</summary>
    public double Variance { get; }

    /// <summary>Its share of all the variance of the smoothed curves.</summary>
    public double VariancePercent { get; }

    /// <summary>The function at <see cref="FpcaResult.Times"/>. Its square integrates to 1, and its largest excursion is positive.</summary>
    public IReadOnlyList<double> Values { get; }

    public IReadOnlyList<double> Derivative { get; }

    /// <summary>How much of it each curve holds, in the order they were added.</summary>
    public IReadOnlyList<double> Scores { get; }

    /// <summary>The sign of a component is arbitrary; this is the one that agrees with a reference on the same times.</summary>
    internal FunctionalComponent AlignedWith(IReadOnlyList<double> reference) =>
        Values.Zip(reference, (own, other) => own * other).Sum() >= 0 ? this : Negated();

    internal FunctionalComponent Negated() => new(Variance, VariancePercent, Negate(Values), Negate(Derivative), Negate(Scores));

    private static double[] Negate(IReadOnlyList<double> values) => [.. values.Select(value => -value)];
}

/// <summary>The mean and the principal modes of variation of a set of curves.</summary>
public sealed record FpcaResult
{
    internal FpcaResult()
    {
    }

    public IReadOnlyList<double> Times { get; internal init; } = [];

    /// <summary>The mean of the smoothed curves.</summary>
    public IReadOnlyList<double> Mean { get; internal init; } = [];

    public IReadOnlyList<double> MeanDerivative { get; internal init; } = [];

    /// <summary>The eigenfunctions, largest first. Fewer than were asked for if the curves vary in fewer ways.</summary>
    public IReadOnlyList<FunctionalComponent> Components { get; internal init; } = [];

    /// <summary>The same components after VARIMAX, which confines each to a stretch of time; largest first.</summary>
    public IReadOnlyList<FunctionalComponent> Rotated { get; internal init; } = [];

    /// <summary>Smoothing removes rhythms faster than about this, in cycles for each unit of <see cref="Times"/>.</summary>
    public double BandwidthHz { get; internal init; }

    /// <summary>How much of the variance between the raw curves is left after smoothing.</summary>
    public double KeptVariancePercent { get; internal init; }

    internal int CurveCount => Components[0].Scores.Count;

    /// <summary>The first curve and its fit, to show what smoothing does.</summary>
    internal (double[] Raw, double[] Smoothed) Example { get; init; } = ([], []);
}
