namespace NeuroStream.Signals.Sorting;

/// <summary>The templates of every shape of some units, and which of them bear on each other. It never changes.</summary>
internal sealed class TemplateBank
{
    public TemplateBank(IReadOnlyList<SortedUnit> units, NoiseModel noise, double rateHz)
    {
        Noise = noise;
        Window = new(rateHz);
        Templates = [.. units.SelectMany(unit => unit.Shapes).Select(shape => new Template(shape, noise, Window))];
        UnitOf = [.. units.SelectMany((unit, index) => unit.Shapes.Select(_ => index))];
        UnitCount = units.Count;
        Channels = [.. Templates.SelectMany(template => template.Channels).Distinct().Order()];
        Costs = [.. Templates.Select((template, index) => Cost(template, units[UnitOf[index]]))];
        Neighbours = FindNeighbours();
    }

    public NoiseModel Noise { get; }

    public SpikeWindow Window { get; }

    public Template[] Templates { get; }

    /// <summary>For each template, the index of its unit.</summary>
    public int[] UnitOf { get; }

    public int UnitCount { get; }

    /// <summary>Those that any template is on, in order.</summary>
    public int[] Channels { get; }

    /// <summary>The energy that a spike of each template must explain.</summary>
    public float[] Costs { get; }

    /// <summary>For each template, itself and then those that overlap it, the most alike first.</summary>
    public Neighbour[][] Neighbours { get; }

    // Twice the log of the odds against a spike, with the price of choosing its size.
    private static float Cost(Template template, SortedUnit unit)
    {
        double odds = SortTuning.Match.MomentsHz / Math.Clamp(unit.RateHz / unit.Shapes.Count, 0.5, 20);
        double spread = template.Shape.Spread;
        return SortTuning.Match.Margin + (float)Math.Round((2 * Math.Log(odds)) + Math.Log(1 + (template.Energy * spread * spread)), 2);
    }

    private Neighbour[][] FindNeighbours()
    {
        var onChannel = Templates.SelectMany((template, index) => template.Channels.Select(channel => (channel, index)))
            .ToLookup(pair => pair.channel, pair => pair.index);
        List<Neighbour>[] found = [.. Templates.Select(_ => new List<Neighbour>())];
        for (int index = 0; index < Templates.Length; index++)
        {
            foreach (int other in Templates[index].Channels.SelectMany(channel => onChannel[channel]).Distinct().Where(other => other > index))
            {
                var (likeness, lag) = Templates[index].Compare(Templates[other]);
                if (likeness >= SortTuning.Match.NeighbourLikeness)
                {
                    found[index].Add(new(other, likeness, lag));
                    found[other].Add(new(index, likeness, -lag));
                }
            }
        }

        return [.. found.Select((others, index) => others.OrderByDescending(other => other.Likeness).Prepend(new(index, 1, 0)).ToArray())];
    }

    /// <summary>Another template, with what <see cref="Template.Compare"/> says of it.</summary>
    internal readonly record struct Neighbour(int Template, float Likeness, float Lag);
}
