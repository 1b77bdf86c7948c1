using NeuroStream.Analysis.Quality;
using NeuroStream.Pipeline;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Experiments.Quality;

/// <summary>Each unit's spikes, sizes and intervals: in total, over time and by the level of the trial.</summary>
internal sealed class UnitMeter : IStreamObserver
{
    private const int MostBins = 120;

    private readonly StreamInfo _stream;
    private readonly OutputHistory _history;
    private readonly SortedDictionary<int, Totals> _units = [];
    private readonly SortedSet<LevelGroup> _levels = [];
    private readonly long[] _unsorted;
    private readonly long _binFrames;
    private readonly int _bins;
    private long _countedTo;

    public UnitMeter(StreamInfo stream, long endSample)
    {
        _stream = stream;
        _history = new(stream.ChannelCount);
        _unsorted = new long[stream.ChannelCount];
        _binFrames = Math.Max(stream.FramesIn(1000), (endSample / MostBins) + 1);
        _bins = (int)((endSample - 1) / _binFrames) + 1;
    }

    public void OnOutput(DenoiserOutput output)
    {
        _history.Add(output);
        foreach (var span in output.UnitSpans)
        {
            foreach (var unit in span.Units.Units)
            {
                Use(unit, span);
            }
        }

        foreach (ref readonly var spike in output.Events)
        {
            if (spike.Unit is { } number)
            {
                _units[number].Add(spike, BinOf(spike.Sample), SortedUnit.RefractoryMs * _stream.SampleRateHz / 1000);
            }
            else if (spike.Verdict == Verdict.Spike)
            {
                _unsorted[spike.Channel]++;
            }
        }

        while (_countedTo < output.SettledSample)
        {
            CountUpTo(Math.Min(output.SettledSample, ((_countedTo / _binFrames) + 1) * _binFrames));
        }
    }

    public void Add(GradedTrial trial)
    {
        _levels.Add(trial.Level);
        foreach (var count in trial.Result.Units.Where(count => trial.Quality == SignalQuality.Clean && count.UsableS > 0))
        {
            var byLevel = _units[count.Unit.Number].ByLevel;
            var (sumHz, trials) = byLevel.GetValueOrDefault(trial.Level);
            byLevel[trial.Level] = (sumHz + count.RateHz, trials + 1);
        }
    }

    /// <summary>Fills in what was measured.</summary>
    public SessionSummary Summarise(SessionSummary session) => session with
    {
        UnsortedSpikes = _unsorted.Sum(),
        ByChannel = [.. session.ByChannel.Select(channel => channel with { UnsortedSpikes = _unsorted[channel.Channel] })],
        ByUnit = [.. _units.Values.Select(Summarise)],
    };

    public UnitTimeline Timeline()
    {
        var timeline = new UnitTimeline(_binFrames / _stream.SampleRateHz, new double[_units.Count, _bins], new double[_units.Count, _bins]);
        foreach (var (row, totals) in _units.Values.Index())
        {
            for (int bin = 0; bin < _bins; bin++)
            {
                // One spike in a sliver of a bin would plot as a huge rate.
                double usableS = totals.UsableFrames[bin] / _stream.SampleRateHz;
                timeline.SpikeRateHz[row, bin] = usableS >= timeline.BinS / 4 ? totals.Spikes[bin] / usableS : double.NaN;
                timeline.AmplitudeUv[row, bin] = totals.SizesUv[bin] / totals.Spikes[bin];
            }
        }

        return timeline;
    }

    private int BinOf(long sample) => (int)Math.Min(sample / _binFrames, _bins - 1);

    private void Use(SortedUnit unit, UnitSpan span)
    {
        if (!_units.TryGetValue(unit.Number, out var totals))
        {
            _units[unit.Number] = totals = new(unit, _bins);
        }

        totals.Unit = unit;
        if (totals.InUse is [.., var last] && last.End == span.StartSample)
        {
            totals.InUse[^1] = (last.Start, span.EndSample);
        }
        else
        {
            totals.InUse.Add((span.StartSample, span.EndSample));
        }
    }

    private void CountUpTo(long sample)
    {
        // Whole frames, so that the sums do not depend on where blocks are cut.
        foreach (var count in _history.CountUnits(_countedTo, sample, _stream.SampleRateHz))
        {
            _units[count.Unit.Number].UsableFrames[BinOf(_countedTo)] += (long)Math.Round(count.UsableS * _stream.SampleRateHz);
        }

        _history.ForgetBefore(sample);
        _countedTo = sample;
    }

    private UnitSummary Summarise(Totals totals)
    {
        var unit = totals.Unit;
        long spikes = totals.Spikes.Sum();
        double usableS = totals.UsableFrames.Sum() / _stream.SampleRateHz;
        double Seconds(long sample) => sample / _stream.SampleRateHz;
        return new()
        {
            Unit = unit.Number,
            Channel = unit.MainChannel,
            MixtureReason = RefractoryRule.Breach(totals.ShortIntervals, spikes, spikes / usableS) ?? unit.MixtureReason,
            InUseS = [.. totals.InUse.Select(span => new[] { Seconds(span.Start), Seconds(span.End) })],
            UsableS = Math.Round(usableS, 4),
            Spikes = spikes,
            SpikeRateHz = usableS > 0 ? Figures.Round(spikes / usableS) : double.NaN,
            AmplitudeUv = Figures.Round(totals.SizesUv.Sum() / spikes),
            RefractoryViolations = spikes > 1 ? Figures.Round((double)totals.ShortIntervals / (spikes - 1)) : double.NaN,
            RateByLevelHz = [.. _levels.Select(totals.ByLevel.GetValueOrDefault).Select(level => Figures.Round(level.SumHz / level.Trials))],
            LearntRateHz = Figures.Round(unit.RateHz),
            LearntAmplitudeUv = Figures.Round(Math.Abs(unit.AmplitudeUv)),
            LearntSignalToNoise = Figures.Round(unit.SignalToNoise),
            LearntIsolation = Figures.Round(unit.Isolation),
        };
    }

    private sealed class Totals(SortedUnit unit, int bins)
    {
        private long? _lastSample;

        public SortedUnit Unit { get; set; } = unit;

        public List<(long Start, long End)> InUse { get; } = [];

        public long[] Spikes { get; } = new long[bins];

        public long[] UsableFrames { get; } = new long[bins];

        public double[] SizesUv { get; } = new double[bins];

        public long ShortIntervals { get; private set; }

        public Dictionary<LevelGroup, (double SumHz, long Trials)> ByLevel { get; } = [];

        public void Add(in SpikeEvent spike, int bin, double refractoryFrames)
        {
            Spikes[bin]++;
            SizesUv[bin] += Math.Abs(spike.AmplitudeUv);
            ShortIntervals += spike.Sample - _lastSample < refractoryFrames ? 1 : 0;
            _lastSample = spike.Sample;
        }
    }
}
