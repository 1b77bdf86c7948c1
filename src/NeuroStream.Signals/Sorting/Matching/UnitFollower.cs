namespace NeuroStream.Signals.Sorting;

/// <summary>Follows slow changes in each unit's size, and notices when it no longer fits.</summary>
internal sealed class UnitFollower
{
    private readonly UnitSet _set;
    private readonly float[] _templateScales;
    private readonly Entry[] _entries;

    /// <param name="set">The units.</param>
    /// <param name="templateScales">The matcher's, which this keeps up to date.</param>
    /// <param name="frame">The time now.</param>
    public UnitFollower(UnitSet set, float[] templateScales, long frame)
    {
        _set = set;
        _templateScales = templateScales;
        _entries = new Entry[set.Units.Count];
        int first = 0;
        for (int unit = 0; unit < _entries.Length; unit++)
        {
            _entries[unit] = new() { FirstTemplate = first, Power = 1, LastFrame = frame };
            SetScale(unit, set.Units[unit].Scale);
            first += set.Units[unit].Shapes.Count;
        }
    }

    public void Add(in Match match, long frame)
    {
        int unit = _set.Bank.UnitOf[match.Template];
        ref var entry = ref _entries[unit];

        // Spikes that were refused count too, or a unit would seem to fit well to the last. No one spike counts for much.
        entry.Misfit += (Math.Min(match.Misfit, SortTuning.Match.MostMisfit) - entry.Misfit) / SortTuning.Follow.Spikes;
        entry.Power += (Math.Min(match.PowerLeft, 4 * entry.Power) - entry.Power) / SortTuning.Follow.Spikes;
        if (match.Fits)
        {
            entry.Spikes++;
            entry.LastFrame = frame;
            SetScale(unit, entry.Scale + ((match.Scale - entry.Scale) / SortTuning.Follow.Spikes));
        }
    }

    public UnitReading Read(int unit, long frame)
    {
        var entry = _entries[unit];
        double quietS = (frame - entry.LastFrame) / _set.Origin.SampleRateHz;
        var state = UnitState.Steady;
        if (Math.Max(entry.Scale, 1 / entry.Scale) > SortTuning.Follow.LostFactor || entry.Misfit > SortTuning.Follow.LostMisfit)
        {
            state = UnitState.BeingLost;
        }
        else if (quietS > SortTuning.Follow.SilentS && quietS * _set.Units[unit].RateHz > SortTuning.Follow.SilentIntervals)
        {
            state = UnitState.Silent;
        }

        return new(_set.Units[unit].Number, entry.Spikes, entry.Scale, MathF.Sqrt(entry.Power), state);
    }

    private void SetScale(int unit, float scale)
    {
        ref var entry = ref _entries[unit];
        entry.Scale = Math.Clamp(scale, 1 / SortTuning.Follow.MostFactor, SortTuning.Follow.MostFactor);
        _templateScales.AsSpan(entry.FirstTemplate, _set.Units[unit].Shapes.Count).Fill(entry.Scale);
    }

    private struct Entry
    {
        public int FirstTemplate;
        public float Scale;
        public float Power;
        public float Misfit;
        public long Spikes;
        public long LastFrame;
    }
}
