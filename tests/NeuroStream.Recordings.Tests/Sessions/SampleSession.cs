using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Tests.Sessions;

/// <summary>A small session with one of everything. The stored fixtures of format version 1 hold the same.</summary>
internal static class SampleSession
{
    public const long First = 5_000_000_000;
    public const int Frames = 300;

    public static StreamInfo Info(SampleFormat format) =>
        new("../rig \"1\"", 24414.0625, [new("SYNC", 0.195), new("SYNC", 0.5, -100), new("</b>\n=µ", -2)], format);

    /// <summary>Never zero, and different for each sample and channel.</summary>
    public static int Value(long sample, int channel) => (int)((((sample * 31) + (channel * 1009)) % 30_000) + 300) * (sample % 2 == 0 ? 1 : -1);

    /// <summary>Samples 200 to 250 of the session are missing.</summary>
    public static long SampleOf(long frame) => frame < 200 ? frame : frame + 50;

    public static SignalBlock Block(StreamInfo info, long firstSample, int frames)
    {
        var block = new SignalBlock(info, frames);
        block.Begin(firstSample, frames);
        for (int at = 0; at < frames * info.ChannelCount; at++)
        {
            int value = Value(firstSample + (at / info.ChannelCount), at % info.ChannelCount);
            if (info.Format == SampleFormat.Integer16)
            {
                block.Integers[at] = (short)value;
            }
            else
            {
                block.Floats[at] = value;
            }
        }

        return block;
    }

    public static void Fill(SessionWriter writer, StreamInfo info)
    {
        writer.WriteDenoiserStep(DenoiserStep.Restart, First, First + 6104, DenoiserProfile.Classic);
        writer.Write(Block(info, First, 100));
        writer.WriteMarker(new(First + 20, MarkerKind.Trial, "trial"));
        writer.WriteMarker(new(First + 10, MarkerKind.TtlRise, "DIN1"));
        writer.WriteSpikes([new(First + 30, 2, -81.123456f, Verdict.Spike), new(First + 40, 0, -60, Verdict.Artifact)], First + 60);
        writer.WriteHealth([new(First + 50, 1, ChannelHealth.MarkedBad)]);
        writer.WriteUnusable([new(First, First + 30, 1, UnusableCause.Excluded), new(First + 30, First + 60, 1, UnusableCause.Excluded)]);
        writer.Write(Block(info, First + 100, 100));
        writer.Flush();
        var afterGap = Block(info, First + 250, 100);
        (afterGap.GapCause, afterGap.GapIsEstimate) = ("cable pulled", true);
        writer.Write(afterGap);
        writer.WriteMarkerEntry(new(First + 20, MarkerKind.Trial, "trial", new Dictionary<string, string> { ["Level"] = "-7.5" }) { Replaces = true });
        writer.WriteMarker(new(First + 260, MarkerKind.Note, "grooming\nµ"));
        writer.WriteTrialResult(new(First + 20, First + 25, First + 55, [0, 0, 1], [0.001, 0, 0.001], false, true, double.NaN));
        writer.WriteFault(First + 200, "the source was silent");
        writer.WriteToTriggers(new DecisionEntry(First + 30, "stim", TriggerOutcome.Sham, First + 25));
        writer.Flush();
    }

    public static void Write(string folder, SampleFormat format)
    {
        using var writer = SessionWriter.Create(folder, Info(format));
        Fill(writer, Info(format));
    }

    /// <summary>Reads every frame, and checks its number and bits.</summary>
    public static long CountExactFrames(Recording recording)
    {
        using var source = recording.OpenSource();
        var block = new SignalBlock(recording.Info, 64);
        long frames = 0;
        for (; source.Read(block, default); frames += block.FrameCount)
        {
            Assert.Equal(SampleOf(frames), block.FirstSample);
            Assert.True(block.Bytes.SequenceEqual(Block(recording.Info, First + block.FirstSample, block.FrameCount).Bytes), $"frame {frames}");
        }

        Assert.Equal(recording.FrameCount, frames);
        return frames;
    }

    public static void Copy(string from, string to)
    {
        Directory.CreateDirectory(to);
        foreach (string file in Directory.GetFiles(from, "*", SearchOption.AllDirectories).Where(file =>
            !file.EndsWith(SessionLayout.Reserve, StringComparison.Ordinal)))
        {
            string target = Path.Combine(to, Path.GetRelativePath(from, file));
            Directory.CreateDirectory(Path.GetDirectoryName(target)!);
            using var source = SessionLog.OpenShared(file);
            using var copy = File.Create(target);
            source.CopyTo(copy);
        }
    }
}

/// <summary>A real file that writes in two halves and calls back around each change. It never waits for the disk.</summary>
internal sealed class WatchedFile(string path, Action<string> beforeChange, Action<string>? onSync = null) : ISessionFile
{
    private readonly DiskFile _file = new(path);

    public DiskFile Disk => _file;

    public void Write(ReadOnlySpan<byte> bytes, long offset)
    {
        // An array's header lies within one page, which a kill cannot split.
        int half = bytes.Length == NpyHeaderBlock.Length ? 0 : (bytes.Length / 2) | 1;
        beforeChange(path);
        _file.Write(bytes[..half], offset);
        beforeChange(path);
        _file.Write(bytes[half..], offset + half);
    }

    public void SetLength(long length) => _file.SetLength(length);

    public void Sync() => onSync?.Invoke(path);

    public void Dispose() => _file.Dispose();
}
