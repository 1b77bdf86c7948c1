using NeuroStream.Recordings.Hdf5;
using NeuroStream.Recordings.OpenEphys;
using NeuroStream.Signals;
using PureHDF;

namespace NeuroStream.Recordings.Nwb;

/// <summary>
/// The time of a series' frames, from the soundest clock that it has: the sample numbers that the Open Ephys GUI adds, a timestamp
/// for each frame, or a start and a rate.
/// </summary>
internal sealed class SeriesClock
{
    private const int RateFrames = 1 << 16;

    private readonly Hdf5File _file;
    private readonly IH5Group _series;
    private readonly double _startS;
    private readonly bool _hasTimes;
    private readonly string? _doubt;
    private StampClock? _stamps;

    public SeriesClock(Hdf5File file, IH5Group series, string name)
    {
        _file = file;
        _series = series;
        using var start = file.Array(series, "starting_time");
        using var times = file.Array(series, "timestamps");
        double? statedHz = start is null ? null : file.Number(start.Dataset, "rate");
        _startS = start is { WholeRows: > 0 } && double.IsFinite(start.Number(0)) ? start.Number(0) : 0;
        if (times is not { WholeRows: > 1 })
        {
            RateHz = statedHz
                ?? throw new InputException($"{file.Path}: {name} has neither a rate nor timestamps; correct the file.");
            return;
        }

        double measuredHz = EstimateRate(times);
        statedHz = statedHz is > 0 ? statedHz : GuiRate(file.Number(times.Dataset, "interval"));
        RateHz = statedHz ?? measuredHz;
        _hasTimes = Math.Abs((measuredHz / RateHz) - 1) < 0.01;
        _doubt = _hasTimes
            ? null
            : $"The timestamps do not fit the stated {RateHz} Hz and are ignored; assuming that no samples were lost.";
    }

    public double RateHz { get; }

    /// <summary>After <see cref="Read"/>, the clock of a series that has the GUI's sample numbers.</summary>
    public GuiStream? Gui { get; private set; }

    /// <summary>The sample numbers and times of a series of frames or events. The caller disposes of the arrays.</summary>
    public static GuiStamps Stamps(Hdf5Array? counters, Hdf5Array? times) =>
        new(counters?.WholeRows ?? 0, index => (long)counters!.Number(index),
            times?.WholeRows ?? 0, index => times!.Number(index));

    /// <summary>Finds the gaps.</summary>
    public Timeline Read(long frameCount, ICollection<string> warnings)
    {
        using var counters = _file.Array(_series, "sync");
        using var times = _file.Array(_series, "timestamps");
        if (times?.WholeRows > frameCount)
        {
            warnings.Add($"There are {times.WholeRows} timestamps for {frameCount} frames; reading the frames.");
        }

        if (counters is { Element: { IsNumber: true, IsFloat: false } })
        {
            Gui = new(frameCount, RateHz, Stamps(counters, times), null, warnings);
            return Gui.Timeline;
        }

        if (_doubt is not null)
        {
            warnings.Add(_doubt);
        }

        if (!_hasTimes || frameCount == 0)
        {
            return Timeline.Unbroken(frameCount);
        }

        if (times!.WholeRows < frameCount)
        {
            warnings.Add($"There are no timestamps from frame {times.WholeRows} on; assuming that no samples were lost there.");
        }

        _stamps = new(frameCount, Math.Min(frameCount, times.WholeRows), frame => new(frame, times.Number(frame)),
            RateHz, warnings, Resolution(times));
        _stamps.Measure.WarnIfNot(RateHz, warnings);
        return _stamps.Timeline;
    }

    /// <summary>The nearest sample to a time of the session, once <see cref="Read"/> has run.</summary>
    public long? SampleAt(double seconds)
    {
        if (Gui is not null)
        {
            return Gui.Clock?.SampleAt(seconds);
        }

        return _stamps is not null ? _stamps.SampleAt(seconds) : MarkerList.SampleAt(seconds - _startS, RateHz);
    }

    /// <summary>32-bit times soon grow coarser than a sample.</summary>
    private static double Resolution(Hdf5Array times) => times.Element.Size == sizeof(float) ? 1.2e-7 : 0;

    /// <summary>NWB fixes interval at 1. The GUI puts its period there as a 32-bit float, so take the plainest rate that gives it.</summary>
    private static double? GuiRate(double? intervalS) => intervalS is > 0 and < 1 and var periodS
        ? Enumerable.Range(0, 5).Select(digits => Math.Round(1 / periodS, digits))
            .FirstOrDefault(rateHz => Math.Abs((rateHz * periodS) - 1) < 1.2e-7, 1 / periodS)
        : null;

    /// <summary>From the first timestamps, rounded to drop the residue of the subtraction.</summary>
    private static double EstimateRate(Hdf5Array times)
    {
        double[] first = [.. Enumerable.Range(0, (int)Math.Min(times.WholeRows, RateFrames)).Select(frame => times.Number(frame))];
        double[] steps = Steps(first, 1);
        double median = steps.Length == 0 ? double.NaN : steps[(steps.Length - 1) / 2];
        double slack = (median / 2) + (2 * Resolution(times) * Math.Abs(first[^1]));
        double rateHz = 1 / steps.Where(step => Math.Abs(step - median) <= slack).DefaultIfEmpty(double.NaN).Average();

        // Gaps only lengthen steps. Short ones mean jitter, and then only times far apart measure the rate.
        bool isSteady = times.Element.Size == sizeof(float) || steps.Count(step => step <= 0.75 * median) < 4;
        return Math.Round(isSteady ? rateHz : JitteredRate(first), 4);
    }

    private static double JitteredRate(double[] times)
    {
        double roughHz = 1 / Middle.Of(Steps(times, Math.Max(1, times.Length / 16)));
        if (roughHz is not (> 0 and < 1e9))
        {
            return double.NaN;
        }

        var measure = new StampClock(times.Length, times.Length, frame => new(frame, times[frame]), roughHz, []).Measure;
        double rateHz = measure.Seconds > 0 ? measure.RateHz : roughHz;

        // Digits that the jitter leaves unsure are not given.
        double unsureHz = Math.Max(1, measure.JitterFrames) / 4 / Math.Max(1, measure.Frames) * rateHz;
        return Math.Abs(rateHz - Math.Round(rateHz)) < unsureHz ? Math.Round(rateHz) : rateHz;
    }

    /// <summary>The time that a frame takes over each span of so many, in order of length.</summary>
    private static double[] Steps(double[] times, int frames) =>
        [.. times.Zip(times.Skip(frames), (before, after) => (after - before) / frames).Where(double.IsFinite).Order()];
}
