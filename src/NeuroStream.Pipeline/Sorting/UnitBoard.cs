using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Pipeline;

/// <summary>How each unit in use is doing. Whoever holds the denoiser writes to it, and any thread may read it.</summary>
internal sealed class UnitBoard(StreamInfo stream, Action<PipelineEvent> publish)
{
    private const double RateMemoryS = 5;

    private volatile Roll _roll = new(null, 0);
    private long _readAt;
    private long _sortedSpikes;

    public void Use(UnitSet? units, long fromSample)
    {
        // An edit keeps the noise model that the units were learnt in.
        bool isEdit = ReferenceEquals(units?.Noise, _roll.Set?.Noise);
        _roll = new(units, fromSample) { OriginSample = isEdit ? _roll.OriginSample : fromSample };
        _readAt = fromSample;
    }

    public void Count(DenoiserOutput output)
    {
        var roll = _roll;
        foreach (ref readonly var spike in output.Events)
        {
            if (spike.Unit is { } number)
            {
                _sortedSpikes++;
                if (roll.ByNumber.TryGetValue(number, out var row))
                {
                    row.Spikes++;
                    row.RecentSpikes++;
                }
            }
        }
    }

    /// <summary>Takes the denoiser's readings, and tells of each unit whose state has changed.</summary>
    public void Read(Denoiser denoiser, long sample)
    {
        if (sample <= _readAt)
        {
            return;
        }

        var roll = _roll;
        double elapsedS = (sample - _readAt) / stream.SampleRateHz;
        double kept = Math.Exp(-elapsedS / RateMemoryS);
        _readAt = sample;
        roll.RecentS = kept * (roll.RecentS + elapsedS);
        for (int index = 0; index < roll.Rows.Length; index++)
        {
            var row = roll.Rows[index];
            var before = row.Reading.State;
            row.Reading = denoiser.GetUnit(index);
            row.RecentSpikes *= kept;
            row.RateHz = roll.RecentS > 0 ? row.RecentSpikes / roll.RecentS : 0;
            if (row.Reading.State != before)
            {
                publish(new UnitStateEvent(sample, row.Unit.Number, row.Reading.State));
            }
        }
    }

    /// <summary>The units in use, each at the size to which it has been followed, so that an edit or a file does not forget the drift.</summary>
    public UnitSet? Present()
    {
        var roll = _roll;
        return roll.Set?.WithScales(index => roll.Rows[index].Reading.Scale);
    }

    public SortingStatus Status()
    {
        var roll = _roll;
        UnitStatus[] units = [.. roll.Rows.Select(row => new UnitStatus(row.Unit, row.Reading, row.Spikes, row.RateHz))];
        return new(units, roll.FromSample, roll.OriginSample, Volatile.Read(ref _sortedSpikes));
    }

    private sealed class Row(SortedUnit unit)
    {
        public SortedUnit Unit => unit;

        public UnitReading Reading { get; set; } = new(unit.Number, 0, unit.Scale, 1, UnitState.Steady);

        public long Spikes { get; set; }

        public double RecentSpikes { get; set; }

        public double RateHz { get; set; }
    }

    /// <summary>Replaced whole when the units change, so that a reader needs no lock.</summary>
    private sealed class Roll
    {
        public Roll(UnitSet? units, long fromSample)
        {
            Set = units;
            FromSample = fromSample;
            Rows = [.. (units?.Units ?? []).Select(unit => new Row(unit))];
            ByNumber = Rows.ToDictionary(row => row.Unit.Number);
        }

        public UnitSet? Set { get; }

        public long FromSample { get; }

        public long OriginSample { get; init; }

        public Row[] Rows { get; }

        public Dictionary<int, Row> ByNumber { get; }

        public double RecentS { get; set; }
    }
}
