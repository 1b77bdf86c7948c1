namespace NeuroStream.Signals.Sorting;

/// <summary>Keeps a neuron's number when units are learnt again.</summary>
internal static class UnitNumbers
{
    /// <summary>The same neuron's templates are at least this alike, and within this factor in size.</summary>
    private const float LeastLikeness = 0.8f;
    private const float MostFactor = 2;

    /// <summary>Beside the likeness, a difference in size counts for this much, since size is what changes first.</summary>
    private const float SizeWeight = 0.2f;

    /// <summary>Pairs old and new shapes one to one, the nearest first. Shapes that were merged into one unit are merged again.</summary>
    public static UnitSet Assign(UnitSet learnt, UnitSet? previous)
    {
        if (previous is null)
        {
            return learnt;
        }

        Dictionary<int, int> numbers = [];
        HashSet<Template> taken = [];
        foreach (var (index, old, number, _) in Pairs(learnt, previous).OrderBy(pair => pair.Distance))
        {
            if (!taken.Contains(old) && numbers.TryAdd(index, number))
            {
                taken.Add(old);
            }
        }

        int next = previous.NextNumber;
        List<SortedUnit> numbered = [];
        foreach (var (index, unit) in learnt.Units.Index())
        {
            numbered.Add(unit with { Number = numbers.TryGetValue(index, out int kept) ? kept : next++ });
        }

        return new(learnt.Origin, learnt.Noise, numbered.GroupBy(unit => unit.Number).Select(SortedUnit.Merged), learnt.LearntS, next);
    }

    private static IEnumerable<(int Index, Template Old, int Number, float Distance)> Pairs(UnitSet learnt, UnitSet previous)
    {
        if (!previous.Origin.HasElectrodesOf(learnt.Origin))
        {
            yield break;
        }

        var bank = learnt.Bank;
        foreach (var unit in previous.Units)
        {
            foreach (var old in unit.Shapes.Select(shape => new Template(shape, learnt.Noise, bank.Window)))
            {
                foreach (var (index, template) in bank.Templates.Index().Where(each => old.Channels.Contains(each.Item.Channels[0])))
                {
                    float likeness = template.Compare(old).Likeness;
                    float growth = MathF.Log(MathF.Sqrt(template.Energy / old.Energy) / unit.Scale);
                    if (likeness >= LeastLikeness && Math.Abs(growth) <= MathF.Log(MostFactor))
                    {
                        yield return (bank.UnitOf[index], old, unit.Number, 1 - likeness + (SizeWeight * growth * growth));
                    }
                }
            }
        }
    }
}
