using NeuroStream.Pipeline;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Server.BoothMonitor;

/// <summary>While a page shows the units: their list and raster, and the waveforms and intervals of those that are chosen.</summary>
internal sealed class UnitFeed(LivePipeline pipeline, StreamInfo stream) : IDisposable
{
    private const int MostPlotted = 6;
    private const int MaxWaveformsInFrame = 24;
    private const int MostRasterRows = 32;
    private const int MostRasterSpikes = 20_000;
    private const double RasterS = 5;
    private const int IntervalBins = 100;
    private const double IntervalBinMs = 0.5;

    private SpikeSubscription? _spikes;
    private int[]? _chosen;

    /// <summary>What every page shows, on the button that opens the units.</summary>
    public static object Summary(SortingStatus status) =>
        new { status.Units.Count, BeingLost = status.NumbersIn(UnitState.BeingLost), status.Learning };

    /// <param name="asked">The chosen units' numbers; null while the units are not shown.</param>
    /// <param name="history">The caller keeps it still.</param>
    /// <param name="isDue">Whether it is time for the list and the plots, even if the choice is the same.</param>
    /// <param name="frame">Takes the parts.</param>
    public void Write(int[]? asked, UnitHistory history, bool isDue, FrameWriter frame)
    {
        bool isNewChoice = asked is null ? _chosen is not null : _chosen?.SequenceEqual(asked) != true;
        if (isNewChoice)
        {
            Dispose();
            _chosen = asked;
            var plotted = asked?.Take(MostPlotted).ToHashSet();
            _spikes = plotted is { Count: > 0 } ? pipeline.Subscribe(new SpikeSubscription { OfUnit = plotted.Contains, Waveforms = true }) : null;
        }

        if (_spikes is not null && _spikes.TryRead(out var batch) && batch.Count > 0)
        {
            frame.Add("unitWaveforms", ChosenChannelFeed.Describe(batch, MaxWaveformsInFrame, frame));
        }

        if (_chosen is not null && (isDue || isNewChoice))
        {
            var sorting = pipeline.Status().Sorting;
            var units = sorting.Units;
            SortedUnit[] plotted = [.. _chosen.Take(MostPlotted).SelectMany(number => units.Select(one => one.Unit).Where(unit => unit.Number == number))];
            frame.Add("units", new
            {
                List = units.Select(Describe),
                Shapes = plotted.Select(unit => Shape(unit, frame)).ToArray(),
                Intervals = Intervals(history.From(sorting.OriginSample), [.. _chosen], frame),
                Raster = Raster(history, RasterRows(units, plotted.FirstOrDefault()), frame),
            });
        }
    }

    public void Dispose() => _spikes?.Dispose();

    private static object Describe(UnitStatus status) => new
    {
        status.Unit.Number,
        Channel = status.Unit.MainChannel,
        status.Unit.MixtureReason,
        status.Unit.AmplitudeUv,
        status.Unit.Isolation,
        status.RateHz,
        status.Reading.Scale,
        status.Reading.State,
    };

    private static object Shape(SortedUnit unit, FrameWriter frame) => new
    {
        Unit = unit.Number,
        unit.Shape.Channels,
        unit.Shape.TroughIndex,
        Microvolts = unit.Shape.WaveformsUv.Select(row => frame.Floats(row)).ToArray(),
    };

    /// <summary>As many as can be told apart, around the first that is chosen.</summary>
    private static int[] RasterRows(IReadOnlyList<UnitStatus> units, SortedUnit? first)
    {
        int[] numbers = [.. units.Select(status => status.Unit.Number)];
        int place = first is null ? 0 : Array.IndexOf(numbers, first.Number);
        return [.. numbers.Skip(Math.Min(place - (place % MostRasterRows), numbers.Length - MostRasterRows)).Take(MostRasterRows)];
    }

    /// <summary>Of the chosen units as one train, which is what merging them would give.</summary>
    private object Intervals(ReadOnlySpan<(long Sample, int Unit)> spikes, HashSet<int> chosen, FrameWriter frame)
    {
        var counts = frame.Reserve(IntervalBins, out var range);
        counts.Clear();
        int total = 0;
        int tooShort = 0;
        long? last = null;
        foreach (var (sample, unit) in spikes)
        {
            if (!chosen.Contains(unit))
            {
                continue;
            }

            if (1000 * (sample - last) / stream.SampleRateHz is { } intervalMs)
            {
                total++;
                tooShort += intervalMs < SortedUnit.RefractoryMs ? 1 : 0;
                if (intervalMs < IntervalBins * IntervalBinMs)
                {
                    counts[(int)(intervalMs / IntervalBinMs)]++;
                }
            }

            last = sample;
        }

        return new { Counts = range, BinMs = IntervalBinMs, SortedUnit.RefractoryMs, total, tooShort };
    }

    private object Raster(UnitHistory history, int[] units, FrameWriter frame)
    {
        List<float> marks = [];
        foreach (var (sample, unit) in history.From(history.EndSample - stream.FramesIn(1000 * RasterS)))
        {
            if (Array.BinarySearch(units, unit) is >= 0 and int row && marks.Count < 2 * MostRasterSpikes)
            {
                marks.Add((float)((sample - history.EndSample) / stream.SampleRateHz));
                marks.Add(row);
            }
        }

        return new { units, LengthS = RasterS, Marks = frame.Floats([.. marks]) };
    }
}
