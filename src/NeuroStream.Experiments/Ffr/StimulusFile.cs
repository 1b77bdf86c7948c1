using NeuroStream.Recordings;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>A stimulus waveform from a WAV file or a table. The rate is null if neither the file nor the user gives it.</summary>
internal sealed record StimulusFile(double[] Samples, double? RateHz)
{
    private const long MostValues = 32_000_000;

    private static readonly ColumnName s_stimulus = new("stimulus", "stim");

    public static StimulusFile Read(string path, Action<string> warn, double? rateHz = null, TableSettings? settings = null)
    {
        if (Recording.IsRecording(path))
        {
            var sound = ReadSound(path, warn);
            return rateHz is null || rateHz == sound.RateHz
                ? sound
                : throw new InputException($"{path} says that its rate is {sound.RateHz} Hz; leave out --stimulus-rate.");
        }

        using var table = TableReader.Open(path, settings);
        var read = WaveformTable.Read(table, rateHz, table.Find(s_stimulus) is { } named ? [named] : [], warn);
        table.Warnings.ToList().ForEach(warn);
        return read.Columns is [var only]
            ? new(only[Math.Clamp((int)Math.Round(-read.StartS * (read.RateHz ?? 0)), 0, only.Length)..], read.RateHz)
            : throw new InputException($"{path} has {read.Columns.Length} columns of samples; keep one, or give one the header stimulus.");
    }

    private static StimulusFile ReadSound(string path, Action<string> warn)
    {
        // A correlation does not depend on the scale, so any will do.
        var recording = Recording.Open(path, new() { MicrovoltsPerStep = 1, JudgesScale = false });
        recording.Warnings.ToList().ForEach(warning => warn($"{path}: {warning}"));
        int channels = recording.Info.ChannelCount;
        if (recording.FrameCount * channels > MostValues || recording.Gaps.Count > 0)
        {
            throw new InputException($"{path} has gaps or over {MostValues:N0} values; give one presentation of the stimulus.");
        }

        var values = new float[recording.FrameCount * channels];
        var block = new SignalBlock(recording.Info, 1024);
        using var source = recording.OpenSource();
        while (source.Read(block, CancellationToken.None))
        {
            block.CopyMicrovoltsTo(values.AsSpan((int)block.FirstSample * channels));
        }

        double[] Channel(int channel) => [.. Enumerable.Range(0, (int)recording.FrameCount).Select(frame => (double)values[(frame * channels) + channel])];
        int loudest = Enumerable.Range(0, channels).MaxBy(channel => Channel(channel).Sum(value => value * value));
        if (channels > 1)
        {
            warn(
                $"{path} has {channels} channels; using the loudest, {recording.Info.Channels[loudest].Name}. Give a mono file to use another.");
        }

        return new(Channel(loudest), recording.Info.SampleRateHz);
    }
}
