using NeuroStream.Signals;

namespace NeuroStream.Recordings.Spike2;

/// <summary>CED Spike2's 32-bit .smr files. Waveform channels that are sampled in step form a stream.</summary>
internal sealed class SmrFormat : IRecordingFormat
{
    public bool Recognises(string path) => SmrFile.IsIn(path);

    public Recording Open(string path, RecordingOptions options)
    {
        using var file = new SmrFile(path);
        var catalog = new StreamCatalog("Spike2", path, options);
        List<List<SmrWaveform>> groups = [];
        foreach (var channel in file.Channels.Where(channel => channel.IsWaveform))
        {
            catalog.Optional(() => Place(new(file, channel), groups, catalog.Warnings));
        }

        double RateOf(List<SmrWaveform> group) => Math.Round(1 / (group[0].Channel.IntervalTicks * file.TickS), 8);
        foreach (var named in groups.GroupBy(group => $"{RateOf(group):0.###}Hz{(group[0].IsElectrode ? "" : ".other")}"))
        {
            foreach (var (index, group) in named.Index())
            {
                string name = index == 0 ? named.Key : $"{named.Key}_{index + 1}";
                catalog.Streams.Add(new(name, group.Count, SharedSweeps(group).Sum(), RateOf(group), () => Load(file, group, RateOf(group), catalog))
                {
                    IsElectrodes = group[0].IsElectrode,
                });
            }
        }

        return catalog.Open();
    }

    private static void Place(SmrWaveform waveform, List<List<SmrWaveform>> groups, List<string> warnings)
    {
        if (waveform.Sweeps.Count == 0)
        {
            warnings.Add($"Leaving out {waveform.Channel.Name}, which has no samples.");
        }
        else if (groups.Find(group => group.TrueForAll(waveform.IsInStepWith)) is { } own)
        {
            own.Add(waveform);
        }
        else
        {
            groups.Add([waveform]);
        }
    }

    /// <summary>The frames of each sweep that all the channels have. Sampling can stop between one channel and the next.</summary>
    private static long[] SharedSweeps(List<SmrWaveform> group) =>
        [.. Enumerable.Range(0, group.Min(each => each.Sweeps.Count))
            .Select(sweep => group.Min(each => each.Sweeps[sweep].Items))];

    private static StreamContent Load(SmrFile file, List<SmrWaveform> group, double rateHz, StreamCatalog catalog)
    {
        long[] lengths = SharedSweeps(group);
        long interval = group[0].Channel.IntervalTicks;
        long FirstTick(int sweep) => group.Min(each => each.Sweeps[sweep].FirstTick);
        long origin = FirstTick(0);
        long CounterOf(long tick) => (long)Math.Round((double)(tick - origin) / interval);
        List<(long Frame, long Counter)> starts = [];
        long frames = 0;
        for (int sweep = 0; sweep < lengths.Length; sweep++)
        {
            starts.Add((frames, CounterOf(FirstTick(sweep))));
            frames += lengths[sweep];
        }

        if (group.Exists(each => each.IsCutShort))
        {
            catalog.Warnings.Add(Wording.CutShort(file.Path, frames));
        }
        else if (group.Max(each => each.Sweeps.Sum(sweep => sweep.Items)) - frames is var spare && spare > lengths.Length)
        {
            catalog.Warnings.Add($"The channels differ in length; leaving out up to {spare} frames that not all have.");
        }

        var timeline = Timeline.FromStarts(frames, starts, rateHz, catalog.Warnings);
        SmrEvents.Read(file, tick => timeline.SampleOfCounter(CounterOf(tick)), catalog);
        var type = group[0].Channel.Kind == SmrKind.Waveform ? StoredType.Int16 : StoredType.Float32;
        var channels = group.Select(each =>
            Describe(each, catalog) with { SampleShift = (double)(each.Sweeps[0].FirstTick - origin) / interval });
        string path = file.Path;
        return new([.. channels], type.Format, timeline, () => new RunsReader(path, type, group.Count, frames, Locate));

        (long Position, long Samples) Locate(int channel, long frame)
        {
            int sweep = Bisection.LastAtMost(starts, frame, start => start.Frame);
            long within = frame - starts[sweep].Frame;
            var (position, samples) = group[channel].Locate(group[channel].Sweeps[sweep].FirstItem + within);
            return (position, Math.Min(samples, lengths[sweep] - within));
        }
    }

    /// <summary>A signal that is no voltage keeps the numbers of its own unit.</summary>
    private static ChannelInfo Describe(SmrWaveform waveform, StreamCatalog catalog)
    {
        var channel = waveform.Channel;
        double stepUv = channel.Unit.Length == 0
            ? catalog.AssumeScale(channel.Step, "that channels without one are in µV")
            : catalog.StoredScale(channel.Step * (Units.Microvolts(channel.Unit) ?? 1), channel.Name);
        return new(channel.Name, stepUv, channel.Step == 0 ? 0 : stepUv * channel.Offset / channel.Step);
    }
}
