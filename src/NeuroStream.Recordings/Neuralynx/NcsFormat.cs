using NeuroStream.Signals;

namespace NeuroStream.Recordings.Neuralynx;

/// <summary>Neuralynx: a folder with an .ncs file for each channel. Channels whose records are in step form a stream.</summary>
internal sealed class NcsFormat : IRecordingFormat
{
    private const string Ending = ".ncs";
    private const int RateRecords = 256;

    public bool Recognises(string path) => Directory.Exists(path)
        ? Folder.Files(path, Ending).Any(NeuralynxHeader.IsIn)
        : NeuralynxHeader.IsIn(path) && (Folder.HasEnding(path, Ending)
            || (Folder.HasEnding(path, NeuralynxEvents.Ending) && Recognises(Folder.Parent(path))));

    public Recording Open(string path, RecordingOptions options)
    {
        var catalog = new StreamCatalog("Neuralynx", path, options);
        foreach (var sameRate in InStep(Channels(Folder.Of(path), catalog)).GroupBy(group => $"{group[0].First.RateHz:0.##}Hz"))
        {
            foreach (var (index, channels) in sameRate.OrderByDescending(group => group.Count).Index())
            {
                string name = index == 0 ? sameRate.Key : $"{sameRate.Key}_{index + 1}";
                long frames = channels.Min(channel => channel.RecordCount) * NcsFile.RecordFrames;
                catalog.Streams.Add(new(name, channels.Count, frames, channels[0].First.RateHz, () => Load(channels, catalog)));
                if (channels.SelectMany(channel => channel.Files)
                    .Any(file => Path.GetFileName(file.Path) == Path.GetFileName(path)))
                {
                    catalog.Prefers = stream => stream.Name == name;
                }

                if (index > 0)
                {
                    catalog.Warnings.Add($"Channels whose records are out of step with the others form the stream {name}: "
                        + $"{Wording.List(channels.Select(channel => channel.First.ChannelName))}.");
                }
            }
        }

        return catalog.Open();
    }

    private static List<NcsChannel> Channels(string folder, StreamCatalog catalog)
    {
        NcsFile[] files = [.. Folder.Files(folder, Ending).Select(file => new NcsFile(file))];
        List<NcsChannel> channels = [];
        foreach (var file in files.Where(file => file.RecordCount > 0).OrderBy(file => file.FirstUs))
        {
            if (!channels.Exists(channel => channel.TryAppend(file)))
            {
                channels.Add(new(file));
            }
        }

        string[] empty =
            [.. files.Select(file => file.ChannelName).Except(channels.Select(channel => channel.First.ChannelName))];
        if (empty.Length > 0)
        {
            catalog.Warnings.Add($"Leaving out channels that have no samples: {Wording.List(empty)}.");
        }

        return [.. channels.OrderBy(channel => channel.First.ChannelName, Folder.NaturalOrder)];
    }

    private static List<List<NcsChannel>> InStep(List<NcsChannel> channels)
    {
        List<List<NcsChannel>> groups = [];
        foreach (var channel in channels)
        {
            if (groups.Find(group => group[0].IsInStepWith(channel)) is { } own)
            {
                own.Add(channel);
            }
            else
            {
                groups.Add([channel]);
            }
        }

        return groups;
    }

    private static StreamContent Load(List<NcsChannel> channels, StreamCatalog catalog)
    {
        var shortest = channels.MinBy(channel => channel.RecordCount)!;
        using var records = new NcsRecords(shortest, shortest.RecordCount);
        records.Survey();
        if (channels.Exists(channel => channel.RecordCount > records.Count))
        {
            catalog.Warnings.Add(Wording.CutShort(shortest.Files[^1].Path, records.FrameCount));
        }
        else if (channels.SelectMany(channel => channel.Files).FirstOrDefault(file => file.IsCutShort) is { } cut)
        {
            catalog.Warnings.Add(Wording.CutShort(cut.Path, records.FrameCount));
        }

        var first = shortest.First;
        double rateHz = StepRateHz(records, first.RateHz);
        var clock = new StampClock(records.FrameCount, records.Count, records.StampOf, rateHz, catalog.Warnings);
        if (rateHz != first.RateHz || clock.Measure.Contradicts(rateHz))
        {
            rateHz = Math.Round(clock.Measure.Seconds > 0 ? clock.Measure.RateHz : rateHz, 4);
            catalog.Warnings.Add($"The header says {first.RateHz} Hz; using the {rateHz} Hz that the records' times give.");
        }

        if (first.Header.Says("DspDelayCompensation", "Disabled")
            && first.Header.NumberStarting("DspFilterDelay") is > 0 and var delayUs)
        {
            catalog.Warnings.Add(
                $"The filter's delay was not compensated, so the signal is {delayUs / 1000} ms late against the events.");
        }

        NeuralynxEvents.Read(Folder.Parent(first.Path), timeUs => clock.SampleAt(records.SecondsOf(timeUs)), catalog);
        var described = channels.Select(channel => channel.First)
            .Select(file => new ChannelInfo(file.ChannelName, catalog.StoredScale(file.MicrovoltsPerStep, file.ChannelName)));
        return new([.. described], SampleFormat.Integer16, clock.Timeline, () => new NcsReader(channels, records))
        {
            SampleRateHz = rateHz,
        };
    }

    /// <summary>
    /// The stated rate, unless most records contradict it. Older systems state the rate that was asked for, which can be 1 % from
    /// the one they ran at, and then every record would seem to follow a gap.
    /// </summary>
    private static double StepRateHz(NcsRecords records, double statedHz)
    {
        Stamp[] stamps =
            [.. Enumerable.Range(0, (int)Math.Min(records.Count, RateRecords)).Select(record => records.StampOf(record))];
        double[] rates = [.. stamps.Zip(
            stamps.Skip(1), (before, after) => (after.Frame - before.Frame) / (after.TimeS - before.TimeS)).Order()];
        if (rates.Length < 2)
        {
            return statedHz;
        }

        double medianHz = rates[rates.Length / 2];
        bool IsNear(double rateHz) => Math.Abs((rateHz / medianHz) - 1) * NcsFile.RecordFrames < 0.25;
        bool isSteady = rates.Count(IsNear) > rates.Length / 2;
        return isSteady && !IsNear(statedHz) && medianHz is >= StreamInfo.MinRateHz and <= StreamInfo.MaxRateHz
            ? medianHz
            : statedHz;
    }
}
