namespace NeuroStream.HardwareSim;

/// <summary>Units that fire at random, faster while they are driven.</summary>
internal sealed class Neurons
{
    private const double BeforeTroughMs = 0.8;
    private const double AfterTroughMs = 1.7;

    private readonly Canvas _canvas;
    private readonly BoothRandom _random;
    private readonly List<Unit> _units = [];
    private readonly List<(Unit Unit, long Start, float Size)> _sounding = [];
    private readonly long[] _busyUntil;
    private readonly int _troughIndex, _deadFrames;

    public Neurons(BoothOptions options, BoothTruth truth, Canvas canvas)
    {
        (_canvas, _random) = (canvas, new(options.Seed, "neurons"));
        _busyUntil = new long[options.Channels];
        _troughIndex = options.Frames(BeforeTroughMs / 1000);
        _deadFrames = Math.Max(1, options.Frames(0.002));
        bool Works(int channel) => channel >= 0 && channel < options.Channels && !truth.Faults.ContainsKey(channel);
        foreach (int home in Enumerable.Range(0, options.Channels).Where(Works))
        {
            for (int n = 0; n < options.UnitsPerChannel; n++)
            {
                double sizeUv = _random.Uniform(options.SmallestSpikeUv, options.LargestSpikeUv);
                int side = _random.Sign(), siteCount = _random.Chance(options.MultiSiteShare) ? 2 + _random.Next(3) : 1;
                (int Channel, double Share)[] sites =
                    [(home, 1), (home + side, _random.Uniform(0.55, 0.85)), (home - side, _random.Uniform(0.4, 0.65)), (home + (2 * side), 0.35)];
                _units.Add(new(
                    _units.Count,
                    Shape(options),
                    [.. sites.Take(siteCount).Where(site => Works(site.Channel)).Select(site => (site.Channel, (float)(site.Share * sizeUv)))],
                    _random.Uniform(3, 8) / options.SampleRateHz,
                    _random.Uniform(10, 22) / options.SampleRateHz)
                { Wait = _random.Exponential() });
            }
        }
    }

    /// <summary>A trough of about -1 at time 0, between a small peak and a slow rebound.</summary>
    public static double Waveform(double ms, double widthMs, double rebound) =>
        (0.1 * Bell((ms / widthMs) + 2.6)) - Bell(ms / widthMs) + (rebound * Bell(((ms / widthMs) - 4.4) / 2.3));

    public static double Bell(double x) => Math.Exp(-x * x / 2);

    /// <param name="drive">For each frame of the canvas; 1 is the full sustained response.</param>
    /// <param name="planted">Receives the new spikes, whose troughs may lie beyond the canvas.</param>
    public void Draw(ReadOnlySpan<float> drive, List<TrueSpike>? planted)
    {
        double totalDrive = 0;
        foreach (float value in drive)
        {
            totalDrive += value;
        }

        foreach (var unit in _units)
        {
            // A unit fires when its summed rate uses up an exponential wait, which most stretches do not.
            double expected = (unit.RestingRate * drive.Length) + (unit.DrivenRate * totalDrive);
            if (expected < unit.Wait)
            {
                unit.Wait -= expected;
                continue;
            }

            for (int frame = 0; frame < drive.Length; frame++)
            {
                if ((unit.Wait -= unit.RestingRate + (unit.DrivenRate * drive[frame])) <= 0)
                {
                    unit.Wait = _random.Exponential();
                    Fire(unit, _canvas.Start + frame, planted);
                }
            }
        }

        int kept = 0;
        for (int i = 0; i < _sounding.Count; i++)
        {
            var (unit, start, size) = _sounding[i];
            foreach (var (channel, sizeUv) in unit.Sites)
            {
                _canvas.Add(unit.Shape, start, channel, size * sizeUv);
            }

            if (start + unit.Shape.Length > _canvas.End)
            {
                _sounding[kept++] = _sounding[i];
            }
        }

        _sounding.RemoveRange(kept, _sounding.Count - kept);
    }

    /// <summary>Spikes on one site stay 2 ms apart, so that every true spike can be told from its neighbours.</summary>
    private void Fire(Unit unit, long start, List<TrueSpike>? planted)
    {
        foreach (var (channel, _) in unit.Sites)
        {
            if (start < _busyUntil[channel])
            {
                return;
            }
        }

        float size = (float)_random.Normal(1, 0.06);
        _sounding.Add((unit, start, size));
        foreach (var (channel, sizeUv) in unit.Sites)
        {
            _busyUntil[channel] = start + _deadFrames;
            planted?.Add(new(start + _troughIndex, channel, unit.Index, -size * sizeUv, channel == unit.Sites[0].Channel));
        }
    }

    private float[] Shape(BoothOptions options)
    {
        double widthMs = _random.Uniform(0.08, 0.16), rebound = _random.Uniform(0.2, 0.5);
        return
        [
            .. Enumerable.Range(-_troughIndex, _troughIndex + 1 + options.Frames(AfterTroughMs / 1000))
                .Select(n => (float)(Waveform(n * 1000 / options.SampleRateHz, widthMs, rebound) / -Waveform(0, widthMs, rebound))),
        ];
    }

    /// <summary>Rates are in spikes a frame.</summary>
    private sealed record Unit(int Index, float[] Shape, (int Channel, float SizeUv)[] Sites, double RestingRate, double DrivenRate)
    {
        public double Wait { get; set; }
    }
}
