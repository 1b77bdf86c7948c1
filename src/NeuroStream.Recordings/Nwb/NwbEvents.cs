using System.Text.RegularExpressions;
using NeuroStream.Recordings.Hdf5;
using NeuroStream.Recordings.OpenEphys;
using NeuroStream.Signals;
using PureHDF;

namespace NeuroStream.Recordings.Nwb;

/// <summary>The events that are kept as series: the Open Ephys GUI's edges and messages, intervals, annotations and ndx-events.</summary>
internal sealed partial class NwbEvents(string chosenName, SeriesClock clock, StreamCatalog catalog)
{
    private const string TtlEnding = ".TTL";

    private readonly HashSet<string> _read = [];

    public void Read(Hdf5File file)
    {
        ReadFile(file);
        if (clock.Gui is null)
        {
            return;
        }

        string node = Folder.Parent(Path.GetFullPath(file.Path));
        string TwinIn(string other) => Folder.Resolve(other, Path.GetFileName(file.Path));
        foreach (string twin in RecordNodes.Beside(node).Select(TwinIn).Where(File.Exists))
        {
            catalog.Optional(() =>
            {
                using var other = new Hdf5File(twin);
                ReadFile(other);
            });
        }

        RecordNodes.WarnOfOtherFormats(node, other => File.Exists(TwinIn(other)), catalog.Warnings);
    }

    private void ReadFile(Hdf5File file)
    {
        List<string> unused = [];
        foreach (var (path, group) in NwbFormat.Groups(file, file.Unreported).Where(found => !_read.Contains(found.Path))
            .ToList())
        {
            catalog.Optional(() =>
            {
                if (!TryRead(file, path, group) && MayHoldPulses(file, path, group))
                {
                    unused.Add(path);
                }
            });
        }

        if (unused.Count > 0)
        {
            catalog.Warnings.Add($"Series that may hold trial pulses are not read as events: {Wording.List(unused)}.");
        }
    }

    private static bool MayHoldPulses(Hdf5File file, string path, IH5Group group) => PulseName().IsMatch(path)
        && file.Find<IH5Dataset>(group, "data") is not null && file.Find<IH5Dataset>(group, "electrodes") is null;

    private bool TryRead(Hdf5File file, string path, IH5Group group)
    {
        string name = path[(path.LastIndexOf('/') + 1)..];
        string? kind = name.EndsWith(TtlEnding, StringComparison.Ordinal) ? TtlEnding : file.Text(group, "neurodata_type");

        // The GUI's sync_messages only give each stream's start.
        if (kind is not (TtlEnding or "IntervalSeries" or "AnnotationSeries" or "Events" or "LabeledEvents" or "TTLs" or "EventsTable" or "TtlsTable")
            || name == "sync_messages")
        {
            return name == "sync_messages";
        }

        using var times = file.Array(group, "timestamps") ?? file.Array(group, "timestamp");
        using var counters = file.Array(group, "sync");
        string[]? values = Hdf5Table.ReadColumn(file, group, "data");
        long count = Math.Min(values?.Length ?? int.MaxValue, Math.Max(times?.WholeRows ?? 0, counters?.WholeRows ?? 0));
        if ((times ?? counters) is null || (values is null && kind is TtlEnding or "IntervalSeries" or "AnnotationSeries"))
        {
            return false;
        }

        string owner = kind == TtlEnding ? path[..^TtlEnding.Length] : chosenName;
        if (count == 0 || Placement(file, name, owner, count, SeriesClock.Stamps(counters, times)) is not { } sampleOf)
        {
            return true;
        }

        _read.Add(path);
        string prefix = owner == chosenName ? "" : $"{owner[(owner.LastIndexOf('/') + 1)..]}/";
        for (int i = 0; i < count; i++)
        {
            double value = MarkerList.Number(values?[i]) ?? 0;
            var edge = value > 0 ? MarkerKind.TtlRise : MarkerKind.TtlFall;
            catalog.Markers.Add(kind switch
            {
                TtlEnding => new(sampleOf(i), edge, $"{prefix}TTL{Math.Abs(value)}"),
                "IntervalSeries" => new(sampleOf(i), edge, Math.Abs(value) > 1 ? $"{name}.{Math.Abs(value)}" : name),
                "AnnotationSeries" => new(sampleOf(i), MarkerKind.Note, values![i]),
                _ when values is null => new(sampleOf(i), MarkerKind.TtlRise, name),
                _ => new(sampleOf(i), MarkerKind.TtlRise, name) { Attributes = MarkerList.Value(value) },
            });
        }

        return true;
    }

    private Func<long, long>? Placement(Hdf5File file, string name, string owner, long count, GuiStamps stamps)
    {
        if (clock.Gui is not { } gui)
        {
            return index => (index < stamps.TimeCount ? clock.SampleAt(stamps.SecondsAt(index)) : null) ?? -1;
        }

        // A message does not say whose sample number it has, so its time comes first.
        bool isTimed = !name.EndsWith(TtlEnding, StringComparison.Ordinal) && gui.Clock is not null && stamps.HasTimes(count);
        if (isTimed)
        {
            return index => gui.Clock!.SampleAt(stamps.SecondsAt(index)) ?? -1;
        }

        return gui.Place(name, count, stamps, owner == chosenName ? gui : ClockOf(file, owner), catalog.Warnings);
    }

    private static GuiStream? ClockOf(Hdf5File file, string path)
    {
        if (file.Find<IH5Group>(file.Root, path) is not { } series)
        {
            return null;
        }

        using var data = file.Array(series, "data");
        var other = new SeriesClock(file, series, path);
        other.Read(data?.WholeRows ?? 0, []);
        return other.Gui;
    }

    [GeneratedRegex("^stimulus/presentation/|ttl|trig|digital|pulse|sync|event|stim", RegexOptions.IgnoreCase)]
    private static partial Regex PulseName();
}
