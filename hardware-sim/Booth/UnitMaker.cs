using NeuroStream.Signals;

namespace NeuroStream.HardwareSim;

/// <summary>Gives each of the booth's units a shape, a footprint and a rate.</summary>
internal sealed class UnitMaker(BoothOptions options, BoothTruth truth)
{
    private const double BeforeTroughMs = 0.8;
    private const double AfterTroughMs = 1.7;
    private const double WideAfterTroughMs = 3.2;
    private const double ListedShare = 0.1;
    private const double DrawnShare = 0.005;

    private readonly BoothLayout _layout = options.Layout ?? BoothLayout.Linear(options.Channels, 50);
    private readonly List<Unit> _units = [];

    public int TroughIndex { get; } = options.Frames(BeforeTroughMs / 1000);

    /// <param name="random">For the units of a booth with no layout.</param>
    public List<Unit> Make(BoothRandom random)
    {
        int[] working = [.. Enumerable.Range(0, options.Channels).Where(Works)];
        var groups = options.Units;
        if (options.Layout is null)
        {
            foreach (int home in working.SelectMany(home => Enumerable.Repeat(home, options.UnitsPerChannel)))
            {
                AddByChannelNumber(home, random);
            }
        }
        else
        {
            groups = [.. groups, new(options.UnitsPerChannel * working.Length) { SmallestUv = options.SmallestSpikeUv, LargestUv = options.LargestSpikeUv }];
        }

        foreach (var (number, group) in groups.Index())
        {
            var own = new BoothRandom(options.Seed, $"units {number}");
            double offset = own.Uniform();
            for (int n = 0; n < group.Count && working.Length > 0; n++)
            {
                int home = group.NearChannel ?? working[(int)((n + offset) * working.Length / group.Count)];
                AddByDistance(group, group.Shapes[n % group.Shapes.Count], home, own);
            }
        }

        return _units;
    }

    private bool Works(int channel) => channel >= 0 && channel < options.Channels && !truth.Faults.ContainsKey(channel);

    private void AddByChannelNumber(int home, BoothRandom random)
    {
        double sizeUv = random.Uniform(options.SmallestSpikeUv, options.LargestSpikeUv);
        int side = random.Sign(), siteCount = random.Chance(options.MultiSiteShare) ? 2 + random.Next(3) : 1;
        (int Channel, double Share)[] sites =
            [(home, 1), (home + side, random.Uniform(0.55, 0.85)), (home - side, random.Uniform(0.4, 0.65)), (home + (2 * side), 0.35)];
        _units.Add(new(
            _units.Count,
            Shape(SpikeShape.Usual, random),
            [.. sites.Take(siteCount).Where(site => Works(site.Channel)).Select(site => (site.Channel, (float)(site.Share * sizeUv)))],
            random.Uniform(3, 8) / options.SampleRateHz,
            random.Uniform(10, 22) / options.SampleRateHz)
        { Wait = random.Exponential() });
    }

    private void AddByDistance(BoothUnits group, SpikeShape kind, int home, BoothRandom random)
    {
        if (!Works(home))
        {
            throw new InputException($"synthetic booth: units cannot be near channel {home}, which is faulty or absent.");
        }

        var centre = _layout.Sites[home];
        double x = centre.XUm + random.Uniform(-8, 8), y = centre.YUm + random.Uniform(-8, 8);
        double FallTo(int channel, double movedUm)
        {
            double reaches = double.Hypot(_layout.Sites[channel].XUm - x, _layout.Sites[channel].YUm - y - movedUm) / group.ReachUm;
            return 1 + (reaches * reaches * reaches);
        }

        List<(int Channel, double Share)> seen = [];
        foreach (var (channel, _) in _layout.Sites.Index().Where(pair => pair.Item.Shank == centre.Shank && Works(pair.Index)))
        {
            seen.Add((channel, random.Uniform(0.9, 1.1) / FallTo(channel, 0)));
        }

        double sizeUv = random.Uniform(group.SmallestUv, group.LargestUv), most = seen.Max(site => site.Share);
        (int, float)[] Between(double low, double high) =>
        [
            .. seen.Where(site => site.Share >= low * most && site.Share < high * most).OrderByDescending(site => site.Share)
                .Select(site => (site.Channel, (float)(sizeUv * site.Share / most))),
        ];
        double restingRate = group.RateHz * random.Uniform(0.55, 1.45) / options.SampleRateHz;
        _units.Add(new(_units.Count, Shape(kind, random), Between(ListedShare, 2), restingRate, group.IsDriven ? 3 * restingRate : 0)
        {
            FarSites = Between(DrawnShare, ListedShare),
            ShareOn = (channel, movedUm) => 1 / FallTo(channel, movedUm),
            Kind = kind,
            Group = group,
            Wait = random.Exponential(),
        });
    }

    /// <summary>-1 at the trough, or 1 at a positive spike's peak.</summary>
    private float[] Shape(SpikeShape kind, BoothRandom random)
    {
        double widthMs = kind switch
        {
            SpikeShape.Narrow => random.Uniform(0.045, 0.07),
            SpikeShape.Wide => random.Uniform(0.2, 0.28),
            SpikeShape.Triphasic => random.Uniform(0.06, 0.1),
            _ => random.Uniform(0.08, 0.16),
        };
        double rebound = random.Uniform(0.2, 0.5);
        double At(double ms) => kind switch
        {
            SpikeShape.Triphasic => ((0.25 + rebound) * (Neurons.Bell((ms / widthMs) + 2.4) + Neurons.Bell((ms / widthMs) - 2.4))) - Neurons.Bell(ms / widthMs),

            // Its leading peak would begin before the shape does.
            SpikeShape.Wide => Neurons.Waveform(ms, widthMs, rebound) * Math.Clamp((ms + BeforeTroughMs) / 0.3, 0, 1),
            _ => Neurons.Waveform(ms, widthMs, rebound),
        };
        double extreme = kind == SpikeShape.Positive ? At(0) : -At(0);
        int after = options.Frames((kind == SpikeShape.Wide ? WideAfterTroughMs : AfterTroughMs) / 1000);
        return [.. Enumerable.Range(-TroughIndex, TroughIndex + 1 + after).Select(n => (float)(At(n * 1000 / options.SampleRateHz) / extreme))];
    }
}
