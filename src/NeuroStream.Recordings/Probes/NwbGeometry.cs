using NeuroStream.Signals;

namespace NeuroStream.Recordings.Probes;

/// <summary>The sites in an NWB file's table of electrodes. Its x, y and z are places in the brain, and are not used.</summary>
internal static class NwbGeometry
{
    /// <param name="channels">The series' columns.</param>
    /// <param name="rows">The table's row for each.</param>
    /// <param name="column">The table's column of a name, or null.</param>
    /// <param name="isAsAcquired">False for a processed series, whose sample shifts may have been corrected.</param>
    /// <param name="warn">Hears why positions are not used.</param>
    public static ChannelInfo[] Place(ChannelInfo[] channels, string[]? rows, Func<string, string[]?> column, bool isAsAcquired, Action<string> warn)
    {
        if (rows?.Length != channels.Length)
        {
            return channels;
        }

        if (isAsAcquired && Numbers("inter_sample_shift") is { } shifts && shifts.All(shift => shift is >= 0 and < 1))
        {
            channels = [.. channels.Zip(shifts, (channel, shift) => channel with { SampleShift = shift })];
        }

        if (Numbers(Nwb.OwnNwb.IsConnected) is { } connected && connected.Contains(1))
        {
            channels = [.. channels.Zip(connected, (channel, flag) => channel with { IsConnected = flag != 0 })];
        }

        // Writers fill an axis that they do not use with NaN.
        double[]?[] axes = [.. "xyz".Select(axis => Numbers($"rel_{axis}") is { } values && values.Any(double.IsFinite) ? values : null)];
        if (axes.All(axis => axis is null))
        {
            return channels;
        }

        double[][] points = [.. channels.Select((_, index) => Array.ConvertAll(axes, axis => axis?[index] ?? 0))];
        var sites = Geometry.Flatten(points, Geometry.NumberShanks(Cells("group_name") ?? [.. rows.Select(_ => "")]), out string? caveat);
        if (caveat is not null)
        {
            warn($"The table of electrodes: {caveat} --probe overrules it.");
        }

        return Geometry.Checked([.. channels.Zip(sites, (channel, site) => channel with { Site = site })], "The table of electrodes", warn);

        string[]? Cells(string name) => column(name) is { } cells
            ? [.. rows.Select(row => (int.TryParse(row, out int index) ? cells.ElementAtOrDefault(index) : null) ?? "")]
            : null;

        double[]? Numbers(string name) => Cells(name)?.Select(cell => MarkerList.Number(cell) ?? double.NaN).ToArray();
    }
}
