using NeuroStream.Recordings.Hdf5;
using NeuroStream.Signals;
using PureHDF;

namespace NeuroStream.Recordings.NeuroBehavior;

/// <summary>
/// The trials and behaviour lines of one experiment. Their times count from the start of acquisition, and the signal begins at
/// <paramref name="startS"/>.
/// </summary>
internal sealed class ExperimentEvents(Hdf5File file, IH5Group experiment, StreamCatalog catalog, double rateHz, double startS)
{
    private static readonly string[] ContactGroups = ["data/contact", "contact"];

    /// <summary>The paths of the sampled behaviour lines, such as data/contact/poke_TTL.</summary>
    public static List<string> ContactLines(Hdf5File file, IH5Group experiment, StreamCatalog catalog)
    {
        List<string> lines = [];
        foreach (string path in ContactGroups)
        {
            catalog.Optional(() => lines.AddRange((file.Find<IH5Group>(experiment, path) is { } group ? file.Children(group, catalog) : [])
                .Where(child => child is IH5Dataset { Space.Rank: 1 } && child.Name.EndsWith("_TTL", StringComparison.Ordinal))
                .Select(child => $"{path}/{child.Name}")));
        }

        return lines;
    }

    public void Read()
    {
        Dictionary<string, string[]>? log = null;
        catalog.Optional(() => log = Hdf5Table.ReadCompound(file, experiment, "data/trial_log"));
        if (log is not null)
        {
            // ts_start and ts_end count the slow behaviour clock, so only start can place a trial.
            Hdf5Table.AddMarkers(catalog, MarkerKind.Trial, "trial_log", log, "start", SampleAt);
        }
        else
        {
            catalog.Optional(RecoverTrials);
        }

        foreach (string line in ContactLines(file, experiment, catalog))
        {
            catalog.Optional(() => AddLine(line));
        }

        catalog.Optional(() => ReadCounts("data/physiology/ts", (sample, _) => catalog.Markers.AddEdge(sample, "ts", isRise: true)));
        catalog.Optional(() => ReadCounts("data/physiology/epoch", (sample, isStart) => catalog.Markers.AddEdge(sample, "epoch", isStart)));
    }

    /// <summary>NeuroBehavior truncates. The slack keeps a time that is a whole sample from falling to the one before.</summary>
    private long? SampleAt(double seconds) => MarkerList.SampleAt(Math.Floor(((seconds - startS) * rateHz) + 1e-6), 1);

    /// <summary>The log is written only when an experiment is stopped, but each trial's times are written as it ends.</summary>
    private void RecoverTrials()
    {
        long count = ReadCounts("data/contact/trial_epoch", (sample, isStart) =>
        {
            if (isStart)
            {
                catalog.Markers.Add(new(sample, MarkerKind.Trial, "trial"));
            }
        });
        catalog.Warnings.Add(count > 0
            ? $"There is no readable trial_log, as after a crash; taking {Wording.Count(count, "trial")} from trial_epoch, without type or level."
            : "There is no readable trial_log, so no trials; one is written only when an experiment with trials is stopped cleanly.");
    }

    /// <summary>Reads ticks of the array's own clock: one column of moments, or two of starts and ends.</summary>
    private long ReadCounts(string path, Action<long, bool> found)
    {
        using var array = file.Array(experiment, path);
        if (array is not { Columns: <= 2 } || file.Number(array.Dataset, "fs") is not { } ticksPerS)
        {
            return 0;
        }

        if (array.WholeRows > MarkerList.MaxEdges)
        {
            throw new InputException($"{file.Path}: {path} is over the limit of {MarkerList.MaxEdges} events.");
        }

        for (long i = 0; i < array.WholeRows * array.Columns; i++)
        {
            found(SampleAt(array.Number(i / array.Columns, (int)(i % array.Columns)) / ticksPerS) ?? -1, i % array.Columns == 0);
        }

        return array.WholeRows;
    }

    private void AddLine(string path)
    {
        using var line = file.Array(experiment, path);
        if (line is not { WholeRows: > 0, Element.IsNumber: true } || file.Number(line.Dataset, "fs") is not { } ticksPerS)
        {
            return;
        }

        double firstS = file.Number(line.Dataset, "t0") ?? 0;
        bool isHigh = line.Number(0) != 0;
        for (long tick = 1; tick < line.WholeRows; tick++)
        {
            if (line.Number(tick) != 0 != isHigh)
            {
                isHigh = !isHigh;
                catalog.Markers.AddEdge(SampleAt(firstS + (tick / ticksPerS)) ?? -1, line.Dataset.Name, isHigh);
            }
        }
    }
}
