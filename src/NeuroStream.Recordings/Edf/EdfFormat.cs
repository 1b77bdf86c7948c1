using NeuroStream.Signals;

namespace NeuroStream.Recordings.Edf;

/// <summary>EDF and BDF, with or without the + extensions. The electrodes of each rate form a stream, and so do its other signals.</summary>
internal sealed class EdfFormat : IRecordingFormat
{
    public bool Recognises(string path) => EdfHeader.IsIn(path);

    public Recording Open(string path, RecordingOptions options)
    {
        var header = new EdfHeader(path);
        var catalog = new StreamCatalog(header.IsBdf ? "BDF" : "EDF", path, options);
        foreach (var group in header.Signals.Where(signal => !signal.IsAnnotations)
            .GroupBy(signal => (signal.Samples, signal.IsElectrode)))
        {
            EdfSignal[] signals = [.. group];
            double rateHz = header.RateOf(signals[0]);
            string name = $"{rateHz:0.###}Hz{(group.Key.IsElectrode ? "" : ".other")}";
            catalog.Streams.Add(new(name, signals.Length, header.RecordCount * group.Key.Samples, rateHz, () => Load(header, signals, catalog))
            {
                IsElectrodes = group.Key.IsElectrode,
            });
        }

        return catalog.Open();
    }

    private static StreamContent Load(EdfHeader header, EdfSignal[] signals, StreamCatalog catalog)
    {
        int samples = signals[0].Samples;
        CheckLength(header, header.RecordCount * samples, catalog.Warnings);
        using var annotations = new EdfAnnotations(header);
        double StartOf(long record) => annotations.StartOf(record) ?? (header.HasPauses
            ? throw new InputException($"{header.Path}: record {record} has no time, which a file with pauses needs; copy it again.")
            : 0);
        var clock = new StampClock(
            header.RecordCount * samples, header.HasPauses ? header.RecordCount : 1,
            record => new(record * samples, StartOf(record)), header.RateOf(signals[0]), catalog.Warnings);
        annotations.AddNotes(catalog, clock.SampleAt);
        foreach (var trigger in header.Signals.Where(signal => signal.IsTrigger))
        {
            EdfTriggers.Add(header, trigger, catalog,
                frame => clock.Timeline.SampleOfFrame((long)Math.Round((double)frame * samples / trigger.Samples)));
        }

        if (header.Signals.Where(signal => signal is { IsElectrode: false, IsTrigger: false } && IsNamedTrigger(signal))
            .ToArray() is [_, ..] analog)
        {
            catalog.Warnings.Add("Signals that may hold trial pulses are stored as voltages, and give no events: "
                + $"{Wording.List(analog.Select(signal => signal.Label))}.");
        }

        return new([.. signals.Select(signal => Describe(signal, catalog))], header.Type.Format, clock.Timeline,
            () => header.OpenReader(signals));
    }

    private static bool IsNamedTrigger(EdfSignal signal) => signal.Label.StartsWith("trig", StringComparison.OrdinalIgnoreCase);

    private static void CheckLength(EdfHeader header, long frames, List<string> warnings)
    {
        if (header.RecordCount == 0)
        {
            throw new InputException($"{header.Path} holds no whole record; check that the recording was copied in full.");
        }

        if (header.DataBytes % header.RecordBytes != 0
            && header.DataBytes * (header.IsBdf ? 3 : 2) == header.StatedRecords * header.RecordBytes * (header.IsBdf ? 2 : 3))
        {
            throw new InputException($"{header.Path} is marked as {(header.IsBdf ? "BDF" : "EDF")}, but its length is that of "
                + $"{(header.IsBdf ? 16 : 24)}-bit samples; export it again.");
        }

        if (header.DataBytes % header.RecordBytes != 0 || header.StatedRecords > header.RecordCount)
        {
            warnings.Add(Wording.CutShort(header.Path, frames));
        }

        if (header.StatedRecords < header.RecordCount)
        {
            warnings.Add($"The header gives {header.StatedRecords} records and the file holds {header.RecordCount}; reading them all.");
        }
    }

    /// <summary>A signal that is no voltage keeps the numbers of its own unit, and BioSemi's Status its stored value.</summary>
    private static ChannelInfo Describe(EdfSignal signal, StreamCatalog catalog)
    {
        if (signal.Label == "Status")
        {
            return new(signal.Label);
        }

        double stepUv = signal is { IsElectrode: true, Unit: "", Step: { } step }
            ? catalog.AssumeScale(step, "that signals without one are in µV")
            : catalog.StoredScale(signal.Step * (Units.Microvolts(signal.Unit) ?? 1), signal.Label);
        return new(signal.Label, stepUv, stepUv * (0 - signal.Zero));
    }
}
