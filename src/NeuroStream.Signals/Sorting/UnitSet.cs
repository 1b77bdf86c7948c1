namespace NeuroStream.Signals.Sorting;

/// <summary>Units that were learnt together. It never changes, so any thread may hold it.</summary>
internal sealed class UnitSet
{
    private readonly Dictionary<int, SortedUnit> _byNumber;
    private Lazy<TemplateBank> _bank;

    /// <param name="origin">What they were learnt with.</param>
    /// <param name="noise">The noise that they were learnt in.</param>
    /// <param name="units">In any order.</param>
    /// <param name="learntS">How much signal their measures rest on.</param>
    /// <param name="nextNumber">The lowest number that no unit has ever had, if that is above these.</param>
    public UnitSet(UnitOrigin origin, NoiseModel noise, IEnumerable<SortedUnit> units, double learntS, int nextNumber = 1)
    {
        Origin = origin;
        Noise = noise;
        Units = [.. units.OrderBy(unit => unit.Number)];
        LearntS = learntS;
        NextNumber = Units.Count == 0 ? nextNumber : Math.Max(nextNumber, Units[^1].Number + 1);
        _byNumber = Units.ToDictionary(unit => unit.Number);
        _bank = new(() => new(Units, noise, origin.SampleRateHz));
    }

    public UnitOrigin Origin { get; }

    public NoiseModel Noise { get; }

    /// <summary>By number. There may be none.</summary>
    public IReadOnlyList<SortedUnit> Units { get; }

    public double LearntS { get; }

    public int NextNumber { get; }

    /// <summary>Made when first asked for, which <see cref="CheckFits"/> does. Hundreds of units take a tenth of a second.</summary>
    public TemplateBank Bank => _bank.Value;

    /// <param name="json">What <see cref="ToJson"/> wrote.</param>
    /// <param name="name">The file's, for messages.</param>
    /// <exception cref="InputException">It is no units file, is damaged, or is of a newer version.</exception>
    public static UnitSet FromJson(string json, string name = "Units") => UnitSetJson.Parse(json, name);

    /// <summary>Read back, it gives the same spikes to the last bit.</summary>
    public string ToJson() => UnitSetJson.Write(this);

    public SortedUnit? Find(int number) => _byNumber.GetValueOrDefault(number);

    /// <summary>Why the units cannot be used on this stream with these settings, as a sentence; null if they can.</summary>
    public string? Mismatch(StreamInfo stream, DenoiserProfile profile) =>
        Origin.Mismatch(stream, profile) is { } reason ? $"The units were learnt {reason}; use the same settings, or learn them again." : null;

    /// <summary>Also makes the units ready to match, so call it off the real-time thread before handing them over.</summary>
    /// <exception cref="InputException">There is a <see cref="Mismatch"/>.</exception>
    public void CheckFits(StreamInfo stream, DenoiserProfile profile)
    {
        if (Mismatch(stream, profile) is { } reason)
        {
            throw new InputException(reason);
        }

        _ = Bank;
    }

    /// <summary>Makes one unit of several, under the lowest of their numbers. It keeps every waveform, and the worst of their measures.</summary>
    /// <exception cref="InputException">A number is unknown, or there are fewer than two.</exception>
    public UnitSet Merge(params IReadOnlyCollection<int> numbers)
    {
        SortedUnit[] parts = Named(numbers);
        if (parts.Length < 2)
        {
            throw new InputException("Name at least two different units to merge.");
        }

        return With([.. Units.Except(parts), SortedUnit.Merged(parts)]);
    }

    /// <summary>Leaves units out. Their numbers are not used again.</summary>
    /// <exception cref="InputException">A number is unknown.</exception>
    public UnitSet Drop(params IReadOnlyCollection<int> numbers) => With(Units.Except(Named(numbers)));

    /// <summary>The same units, to be followed from the sizes that a function gives for their indices.</summary>
    public UnitSet WithScales(Func<int, float> scaleOf)
    {
        var scaled = With(Units.Select((unit, index) => unit with { Scale = scaleOf(index) }));
        scaled._bank = _bank;
        return scaled;
    }

    private UnitSet With(IEnumerable<SortedUnit> units) => new(Origin, Noise, units, LearntS, NextNumber);

    private SortedUnit[] Named(IEnumerable<int> numbers) =>
        [.. numbers.Distinct().Order().Select(number => Find(number) ?? throw new InputException($"There is no unit {number}."))];
}
