using System.Globalization;
using System.Text.RegularExpressions;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Tdt;

/// <summary>
/// A store whose samples lie in SEV files: one for each channel and hour, perhaps with an RS4's logs and perhaps with no index at all.
/// </summary>
internal sealed partial class SevStore(SevHeader[] files, TsqStore? indexed)
{
    private readonly ILookup<int, SevHeader> _hours = files.OrderBy(file => file.Hour).ThenBy(file => file.Channel).ToLookup(file => file.Hour);

    public string Name => files[0].Store;

    public StoredType Type => files[0].IsBlank && indexed?.Type is { } type ? type : files[0].Type;

    /// <summary>Some headers carry the processor's rate and not the store's, so the index is believed first.</summary>
    public double SampleRateHz =>
        indexed is { First.RateHz: > 0 and var rateHz } && Math.Abs(rateHz - files[0].SampleRateHz) > 1 ? rateHz : files[0].SampleRateHz;

    public int[] Channels { get; } = [.. files.Select(file => file.Channel).Distinct().Order()];

    public long FrameCount => _hours.Sum(hour => hour.Min(FramesIn));

    public (Timeline Timeline, Func<IFrameReader> OpenReader) Load(ICollection<string> warnings)
    {
        CheckFiles(warnings);
        List<ChannelFiles> parts = [];
        List<(long Frame, long Counter)> starts = [];
        long frame = 0, counter = indexed?.Starts[0].Counter ?? 0;
        foreach (var hour in _hours)
        {
            long frames = hour.Min(FramesIn);
            if (hour.Any(file => DataFile.LengthOf(file.Path) != SevHeader.Bytes + (frames * Type.Size)))
            {
                warnings.Add(Wording.CutShort(hour.MinBy(FramesIn)!.Path, frames));
            }

            if (frames > 0)
            {
                parts.Add(new(frame, frames, [.. hour.Select(file => file.Path)]));
                starts.AddRange(StartsOf(hour.Key, frame, counter).Where(start => start.Frame < frame + frames));
                counter = starts[^1].Counter - starts[^1].Frame + frame;
            }

            frame += frames;
            counter += hour.Max(FramesIn);
        }

        // Without a log that tells of gaps, the index's times may.
        bool isUnbroken = starts.All(start => start.Counter - start.Frame == starts[0].Counter);
        var timeline = frame == 0 ? Timeline.Unbroken(0)
            : Timeline.FromStarts(frame, isUnbroken && indexed?.Starts is { Count: > 1 } listed ? listed : starts, SampleRateHz, warnings);
        return (timeline, () => new ChannelFilesReader(Type, SevHeader.Bytes, parts));
    }

    private static long Number(Group group) => long.Parse(group.Value, CultureInfo.InvariantCulture);

    [GeneratedRegex("recording started at sample: ([0-9]{1,18})")]
    private static partial Regex StartLine();

    [GeneratedRegex("last saved sample: ([0-9]{1,18}), new saved sample: ([0-9]{1,18})")]
    private static partial Regex GapLine();

    private long FramesIn(SevHeader file) => (DataFile.LengthOf(file.Path) - SevHeader.Bytes) / Type.Size;

    private void CheckFiles(ICollection<string> warnings)
    {
        string folder = Folder.Parent(files[0].Path);
        int total = Math.Max(files.Max(file => file.ChannelTotal), files[0].IsBlank ? Channels[^1] : 0);
        int[] expected = [.. Channels.Union(indexed?.Channels.Keys.AsEnumerable() ?? (Channels.Length >= total ? [] : Enumerable.Range(1, total)))];
        for (int hour = 0; hour <= _hours.Last().Key; hour++)
        {
            if (expected.Except(_hours[hour].Select(file => file.Channel)).Order().ToArray() is [_, ..] missing)
            {
                throw new InputException($"{folder}: {Name} has no SEV file{(hour > 0 ? $" of hour {hour}" : "")} for channel "
                    + $"{Wording.List(missing.Select(channel => $"{channel}"))}; copy the missing files into the block.");
            }

            if (_hours[hour].GroupBy(file => file.Channel).FirstOrDefault(same => same.Count() > 1) is { } twins)
            {
                throw new InputException($"{twins.First().Path} and {twins.Last().Path} hold the same channel; move one aside.");
            }
        }

        if (files.FirstOrDefault(file => file.Type != files[0].Type || file.SampleRateHz != files[0].SampleRateHz) is { } odd)
        {
            throw new InputException($"{odd.Path} differs in rate or sample type from {Path.GetFileName(files[0].Path)}; restore the file.");
        }

        if (files[0].IsBlank && indexed is null)
        {
            warnings.Add($"The SEV headers are blank; assuming float32 at {SevHeader.UsualRateHz} Hz.");
        }
        else if (!files[0].IsBlank && SampleRateHz != files[0].SampleRateHz)
        {
            warnings.Add($"The SEV headers say {files[0].SampleRateHz} Hz; using the index's {SampleRateHz} Hz.");
        }
    }

    /// <summary>Where an hour's frames lie on the block's clock. A log numbers samples from 1.</summary>
    private IEnumerable<(long Frame, long Counter)> StartsOf(int hour, long frame, long counter)
    {
        string? path = Folder.Find(Folder.Parent(files[0].Path), hour == 0 ? $"{Name}_log.txt" : $"{Name}-{hour}h_log.txt");
        string log = path is null ? "" : DataFile.ReadText(path);
        counter = StartLine().Match(log) is { Success: true } start ? Number(start.Groups[1]) - 1 : counter;
        yield return (frame, counter);
        foreach (Match gap in GapLine().Matches(log))
        {
            if (Number(gap.Groups[1]) - counter is > 0 and long saved)
            {
                (frame, counter) = (frame + saved, Number(gap.Groups[2]) - 1);
                yield return (frame, counter);
            }
        }
    }
}
