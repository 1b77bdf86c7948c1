using NeuroStream.Signals;
using PureHDF;

namespace NeuroStream.Recordings.Exports;

/// <summary>An ElectricalSeries with a column for each electrode, whose samples are given later.</summary>
internal sealed class NwbSeries
{
    private const double VoltsPerUv = 1e-6;

    /// <param name="stored">The samples as they will be given. Their channels must share one offset.</param>
    /// <param name="rows">With those that fill gaps.</param>
    /// <param name="electrodes">The table.</param>
    /// <param name="description">What the signal is.</param>
    public NwbSeries(StreamInfo stored, long rows, H5Group electrodes, string description)
    {
        Data = stored.Format == SampleFormat.Integer16
            ? new ChunkedArray<short>(rows, stored.ChannelCount)
            : new ChunkedArray<float>(rows, stored.ChannelCount);
        double[] stepsUv = [.. stored.Channels.Select(channel => channel.MicrovoltsPerStep)];
        bool sharesStep = stepsUv.Distinct().Count() == 1;
        Group = new H5Group().Typed("ElectricalSeries").Described(description)
            .With("comments", "Lost samples are stored as 0, and listed in intervals/invalid_times with the tag gap.");
        Group["data"] = Data.Dataset
            .With("unit", "volts")
            .With("conversion", sharesStep ? stepsUv[0] / 1e6 : VoltsPerUv)
            .With("offset", stored.Channels[0].OffsetUv / 1e6)
            .With("resolution", -1.0);
        Group["starting_time"] = new H5Dataset(0.0).With("rate", stored.SampleRateHz).With("unit", "seconds");
        Group["electrodes"] = NwbNode.Region(Enumerable.Range(0, stored.ChannelCount), electrodes, "The electrode of each column.");
        if (!sharesStep)
        {
            Group["channel_conversion"] = new H5Dataset(stepsUv).With("axis", 1);
        }
    }

    public H5Group Group { get; }

    public IChunkedArray Data { get; }

    /// <summary>Whether a stream's own samples can be stored as they are. NWB has no offset for each channel.</summary>
    public static bool CanStore(StreamInfo stream) => stream.Channels.DistinctBy(channel => channel.OffsetUv).Count() == 1;
}
