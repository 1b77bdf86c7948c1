namespace NeuroStream.HardwareSim;

/// <summary>Units that fire at random, faster while they are driven.</summary>
internal sealed class Neurons
{
    private readonly BoothOptions _options;
    private readonly Canvas _canvas;
    private readonly Spells _spells;
    private readonly BoothRandom _random;
    private readonly List<Unit> _units;
    private readonly List<(Unit Unit, long Start, float Size)> _sounding = [];
    private readonly PriorityQueue<(Unit Unit, int Place), long> _restOfBursts = new();
    private readonly long[] _busyUntil;
    private readonly int _troughIndex, _deadFrames;

    public Neurons(BoothOptions options, BoothTruth truth, Canvas canvas, Spells spells)
    {
        _options = options;
        _canvas = canvas;
        _spells = spells;
        _random = new(options.Seed, "neurons");
        _busyUntil = new long[options.Channels];
        _deadFrames = Math.Max(1, options.Frames(0.002));
        var maker = new UnitMaker(options, truth);
        _troughIndex = maker.TroughIndex;
        _units = maker.Make(_random);
        truth.Units = [.. _units.Select(unit => new TrueUnit(unit.Kind, unit.Sites[0].Channel, unit.Sites[0].SizeUv, unit.Group))];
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
                    Fire(unit, _canvas.Start + frame, place: 0, planted);
                }
            }
        }

        while (_restOfBursts.TryPeek(out var next, out long start) && start < _canvas.End)
        {
            _restOfBursts.Dequeue();
            Fire(next.Unit, start, next.Place, planted);
        }

        DrawSounding();
    }

    private void DrawSounding()
    {
        int kept = 0;
        for (int i = 0; i < _sounding.Count; i++)
        {
            var (unit, start, size) = _sounding[i];
            foreach (var (channel, sizeUv) in unit.Sites)
            {
                _canvas.Add(unit.Shape, start, channel, size * sizeUv * Drifted(unit, channel, start));
            }

            foreach (var (channel, sizeUv) in unit.FarSites)
            {
                _canvas.Add(unit.Shape, start, channel, size * sizeUv * Drifted(unit, channel, start));
            }

            if (start + unit.Shape.Length > _canvas.End)
            {
                _sounding[kept++] = _sounding[i];
            }
        }

        _sounding.RemoveRange(kept, _sounding.Count - kept);
    }

    private float Drifted(Unit unit, int channel, long sample) => _options.Drift?.GainOf(unit, channel, sample / _options.SampleRateHz / 60) ?? 1;

    /// <summary>Unless they may overlap, spikes on one site stay 2 ms apart, so that every true spike can be told from its neighbours.</summary>
    private void Fire(Unit unit, long start, int place, List<TrueSpike>? planted)
    {
        long trough = start + _troughIndex;
        int largest = unit.Sites[0].Channel;
        if (_spells.IsHushed(trough, largest))
        {
            return;
        }

        foreach (var (channel, _) in unit.Sites)
        {
            if (start < (_options.Overlaps ? unit.BusyUntil : _busyUntil[channel]))
            {
                return;
            }
        }

        float size = (float)(_random.Normal(1, 0.06) * Math.Pow(unit.Group?.BurstShrink ?? 1, place));
        float sign = unit.Kind == SpikeShape.Positive ? 1 : -1;
        unit.BusyUntil = start + _deadFrames;
        _sounding.Add((unit, start, size));
        foreach (var (channel, sizeUv) in unit.Sites)
        {
            _busyUntil[channel] = start + _deadFrames;
            float amplitudeUv = sign * size * sizeUv * _spells.Gain(trough, channel) * Drifted(unit, channel, start);
            planted?.Add(new(trough, channel, unit.Index, amplitudeUv, channel == largest)
            {
                LargestChannel = largest,
                PlaceInBurst = place,
            });
        }

        if (place + 1 < unit.Group?.SpikesPerBurst)
        {
            _restOfBursts.Enqueue((unit, place + 1), start + Math.Max(1, _options.Frames(_random.Uniform(0.003, 0.006))));
        }
    }
}
