using NeuroStream.Recordings.Hdf5;
using NeuroStream.Signals;
using PureHDF;

namespace NeuroStream.Recordings.Nwb;

/// <summary>The time of a series' frames: a start and a rate, or a timestamp for each, in which a jump is a gap.</summary>
internal sealed class SeriesClock
{
    private const int RateFrames = 1 << 16;
    private const int AnchorFrames = 1 << 14;

    private readonly Hdf5File _file;
    private readonly IH5Group _series;
    private readonly List<(double TimeS, long Frame)> _anchors = [];
    private Timeline _timeline = Timeline.Unbroken(0);

    public SeriesClock(Hdf5File file, IH5Group series, string name)
    {
        (_file, _series) = (file, series);
        using var start = file.Array(series, "starting_time");
        if (start is not null && file.Number(start.Dataset, "rate") is { } rateHz)
        {
            RateHz = rateHz;
            _anchors.Add((start.WholeRows > 0 && double.IsFinite(start.Number(0)) ? start.Number(0) : 0, 0));
            return;
        }

        using var times = file.Array(series, "timestamps");
        RateHz = times is { WholeRows: > 1 }
            ? EstimateRate(times)
            : throw new InputException($"{file.Path}: {name} has neither a rate nor timestamps; correct the file.");
    }

    public double RateHz { get; }

    /// <summary>Finds the gaps, and notes the time now and then so that events are placed without drift.</summary>
    public Timeline Read(long frameCount, ICollection<string> warnings)
    {
        if (_anchors.Count > 0)
        {
            return _timeline = Timeline.Unbroken(frameCount);
        }

        using var times = _file.Array(_series, "timestamps")!;
        if (times.WholeRows < frameCount)
        {
            warnings.Add($"There are no timestamps from frame {times.WholeRows} on; assuming that no samples were lost there.");
        }

        List<(long Frame, long Counter)> starts = [(0, 0)];
        _anchors.Add((times.Number(0), 0));
        double before = times.Number(0);
        for (long frame = 1, count = Math.Min(frameCount, times.WholeRows); frame < count && starts.Count <= Timeline.MaxStretches; frame++)
        {
            double time = times.Number(frame), missing = ((time - before) * RateHz) - 1;
            bool jumps = Math.Abs(missing) > 0.5 + (Resolution(times, time) * RateHz);
            if (jumps)
            {
                starts.Add((frame, starts[^1].Counter + frame - starts[^1].Frame + (long)Math.Round(missing)));
            }

            if ((jumps || frame % AnchorFrames == 0) && time > _anchors[^1].TimeS)
            {
                _anchors.Add((time, frame));
            }

            before = time;
        }

        _timeline = Timeline.FromStarts(frameCount, starts, RateHz, warnings);
        _timeline.IsEstimate = true;
        return _timeline;
    }

    /// <summary>The nearest sample to a time of the session, once <see cref="Read"/> has run.</summary>
    public long? SampleAt(double seconds)
    {
        var (timeS, frame) = _anchors[Bisection.LastAtMost(_anchors, seconds, anchor => anchor.TimeS)];
        return _timeline.SampleOfFrame(frame) + MarkerList.SampleAt(seconds - timeS, RateHz);
    }

    /// <summary>32-bit times soon grow coarser than a sample.</summary>
    private static double Resolution(Hdf5Array times, double time) => times.Element.Size == sizeof(float) ? Math.Abs(time) * 1.2e-7 : 0;

    /// <summary>The mean of the first steps that are no gaps, rounded to drop the residue of the subtraction.</summary>
    private static double EstimateRate(Hdf5Array times)
    {
        double[] first = [.. Enumerable.Range(0, (int)Math.Min(times.WholeRows, RateFrames)).Select(frame => times.Number(frame))];
        double[] steps = [.. first.Zip(first.Skip(1), (before, after) => after - before).Order()];
        double median = steps[(steps.Length - 1) / 2], slack = (median / 2) + (2 * Resolution(times, first[^1]));
        double rateHz = 1 / steps.Where(step => Math.Abs(step - median) <= slack).DefaultIfEmpty(double.NaN).Average();
        return Math.Round(rateHz, 4);
    }
}
