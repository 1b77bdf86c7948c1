namespace NeuroStream.Signals.Sorting;

/// <summary>Measures units on the spikes that the matcher gives them, and tells single units from mixtures.</summary>
internal sealed class UnitMeasures
{
    private const float LeastSpread = 0.06f;
    private const float MostSpread = 0.3f;

    private readonly Material _material;
    private readonly TemplateBank _bank;
    private readonly ILookup<int, (int Stretch, Match Match)> _spikes;
    private readonly double[][] _timesMs;
    private readonly float[] _spreads;
    private readonly float[] _powers;

    /// <param name="material">The signal.</param>
    /// <param name="bank">The units' templates.</param>
    /// <param name="matches">For each stretch, in order.</param>
    public UnitMeasures(Material material, TemplateBank bank, Match[][] matches)
    {
        _material = material;
        _bank = bank;
        _spikes = matches.SelectMany((found, stretch) => found.Select(match => (stretch, match)))
            .Where(spike => spike.match.Fits)
            .Where(spike => material.IsClean(new(spike.stretch, spike.match.Time), bank.Templates[spike.match.Template].Channels[0]))
            .ToLookup(spike => spike.match.Template);
        _timesMs = [.. bank.Templates.Select((_, index) => _spikes[index].Select(spike => TimeMs(spike.Stretch, spike.Match)).ToArray())];
        _powers = [.. bank.Templates.Select((_, index) => Math.Max(1, _spikes[index].Select(spike => spike.Match.PowerLeft).Median()))];
        _spreads = [.. bank.Templates.Select((_, index) => SpreadOf(index))];
    }

    /// <summary>A unit that is good enough to be matched, and so to be measured.</summary>
    public static SortedUnit Unmeasured(Cluster cluster, Material material) => new()
    {
        Number = 0,
        Spikes = (int)cluster.Spikes,
        RateHz = cluster.Spikes / (material.Stretches.Length * Stretch.Seconds),
        SignalToNoise = Math.Round(Math.Abs(cluster.Template.Shape.AmplitudeUv) / (double)material.NoiseUv[cluster.MainChannel], 2),
        RefractoryViolations = 0,
        Isolation = 0,
        MixtureReason = null,
        Shapes = [cluster.Template.Shape with { Spread = 0.15f }],
    };

    /// <summary>Those of the bank's units that have enough spikes, joined where they are one neuron, measured, and numbered in order.</summary>
    public List<SortedUnit> Of(SortedUnit[] units)
    {
        var families = Kinship.Families(_bank, _timesMs, _material.Stretches.Length * Stretch.Seconds * 1000)
            .Where(family => family.Sum(index => _timesMs[index].Length) >= SortTuning.Learn.FewestSpikes);
        return [.. families.Select((family, place) => Measure(units[family[0]] with { Number = place + 1 }, family))];
    }

    private double TimeMs(int stretch, Match match) => 1000 * (_material.Stretches[stretch].FirstSample + match.Time) / _bank.Window.RateHz;

    private SortedUnit Measure(SortedUnit unit, int[] family)
    {
        List<double> spikes = [.. family.SelectMany(index => _timesMs[index]).Order()];
        int violations = spikes.Zip(spikes.Skip(1)).Count(pair => pair.Second - pair.First < SortedUnit.RefractoryMs);
        double rateHz = spikes.Count / CleanS(unit.MainChannel);
        double isolation = family.Min(index => IsolationOf(index, family));
        string? reason = null;
        if (RefractoryRule.Breach(violations, spikes.Count, rateHz) is { } breach)
        {
            reason = breach;
        }
        else if (isolation < SortTuning.Single.LeastIsolation)
        {
            reason = "its spikes cannot all be told from another unit's, or from noise";
        }
        else if (_spreads[family[0]] > SortTuning.Single.MostSpread)
        {
            reason = "its spikes vary too much in size";
        }
        else if (unit.SignalToNoise < SortTuning.Single.LeastSignalToNoise)
        {
            reason = "it is too faint to tell from distant neurons";
        }
        else if (spikes.Count < SortTuning.Single.SpikesToJudge)
        {
            reason = $"it has only {spikes.Count} spikes, too few to show that it is one neuron";
        }

        return unit with
        {
            Spikes = spikes.Count,
            RateHz = Math.Round(rateHz, 3),
            RefractoryViolations = Math.Round((double)violations / (spikes.Count - 1), 5),
            Isolation = Math.Round(isolation, 2),
            MixtureReason = reason,
            Shapes = [.. family.Select(index => _bank.Templates[index].Shape with { Spread = _spreads[index] })],
        };
    }

    private double CleanS(int channel)
    {
        int edge = _material.EdgeFrames;
        var usable = _material.Stretches.Where(stretch => !stretch.IsExcluded[channel]);
        return usable.Sum(stretch => (long)stretch.IsDirty[edge..^edge].Count(false)) / _bank.Window.RateHz;
    }

    private float SpreadOf(int index)
    {
        float scatter = _spikes[index].Select(spike => spike.Match.Scale).ToList().Scatter();
        float beyondNoise = MathF.Sqrt(Math.Max(0, (scatter * scatter) - (1 / _bank.Templates[index].Energy)));
        return MathF.Round(Math.Clamp(beyondNoise, LeastSpread, MostSpread), 3);
    }

    /// <summary>The least distance to another unit's template or to nothing, over the scatter along the line between them.</summary>
    private double IsolationOf(int index, int[] family)
    {
        double energy = _bank.Templates[index].Energy;
        double Variance(int of, double along) => _powers[of] + Math.Pow(_spreads[of] * along, 2);
        double least = Math.Sqrt(energy / Variance(index, Math.Sqrt(energy)));
        var others = _bank.Neighbours[index].Where(other => !family.Contains(other.Template));
        foreach (var other in others.Where(other => _timesMs[other.Template].Length >= SortTuning.Learn.FewestSpikes))
        {
            double otherEnergy = _bank.Templates[other.Template].Energy;
            double dot = other.Likeness * Math.Sqrt(energy * otherEnergy);
            double apart = Math.Sqrt(Math.Max(1e-6, energy + otherEnergy - (2 * dot)));
            double variance = (Variance(index, (energy - dot) / apart) + Variance(other.Template, (otherEnergy - dot) / apart)) / 2;
            least = Math.Min(least, apart / Math.Sqrt(variance));
        }

        return least;
    }
}
