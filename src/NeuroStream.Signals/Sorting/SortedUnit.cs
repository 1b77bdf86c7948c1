using System.Text.Json.Serialization;

namespace NeuroStream.Signals.Sorting;

/// <summary>A neuron, or a mixture of neurons that could not be told apart, with its measures from when it was learnt.</summary>
internal sealed record SortedUnit
{
    /// <summary>No neuron fires twice within this time.</summary>
    public const double RefractoryMs = 1.5;

    /// <summary>From 1 up. It stays with the neuron when units are learnt again, and is never given to another.</summary>
    public required int Number { get; init; }

    public required int Spikes { get; init; }

    public required double RateHz { get; init; }

    /// <summary>The size of <see cref="AmplitudeUv"/> over the noise of the main channel.</summary>
    public required double SignalToNoise { get; init; }

    /// <summary>The share of its intervals, from 0 to 1, that are shorter than <see cref="RefractoryMs"/>.</summary>
    public required double RefractoryViolations { get; init; }

    /// <summary>How far its spikes lie from the nearest other unit, or from no spike at all, in SDs of their scatter (d′).</summary>
    public required double Isolation { get; init; }

    /// <summary>Why it is taken for a mixture, in words for the user; null for a single unit.</summary>
    public required string? MixtureReason { get; init; }

    /// <summary>The size from which it is followed, as a multiple of the size that was learnt.</summary>
    [JsonRequired]
    public float Scale { get; init; } = 1;

    /// <summary>A spike of any of these is the unit's. The first is the commonest; a merged unit has several.</summary>
    public required IReadOnlyList<UnitShape> Shapes { get; init; }

    [JsonIgnore]
    public bool IsSingle => MixtureReason is null;

    [JsonIgnore]
    public UnitShape Shape => Shapes[0];

    [JsonIgnore]
    public int MainChannel => Shape.Channels[0];

    [JsonIgnore]
    public float AmplitudeUv => Shape.AmplitudeUv;

    /// <summary>
    /// False once a merge, its undoing or a file with a unit elsewhere has changed whose spikes this number stands for.
    /// Their rates must then not be pooled.
    /// </summary>
    public bool Continues(SortedUnit earlier) =>
        Shapes.Count == earlier.Shapes.Count && earlier.Shapes.Any(shape => shape.Channels.Contains(MainChannel));

    /// <summary>One unit under the lowest of the numbers, with every shape and the worst of the measures.</summary>
    public static SortedUnit Merged(IEnumerable<SortedUnit> units)
    {
        SortedUnit[] parts = [.. units.OrderByDescending(unit => unit.Spikes)];
        return parts[0] with
        {
            Number = parts.Min(unit => unit.Number),
            Spikes = (int)Math.Min(int.MaxValue, parts.Sum(unit => (long)unit.Spikes)),
            RateHz = parts.Sum(unit => unit.RateHz),
            RefractoryViolations = parts.Max(unit => unit.RefractoryViolations),
            Isolation = parts.Min(unit => unit.Isolation),
            MixtureReason = parts.Select(unit => unit.MixtureReason).FirstOrDefault(reason => reason is not null),
            Shapes = [.. parts.SelectMany(unit => unit.Shapes)],
        };
    }
}
