using System.Runtime.InteropServices;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Tests.Readers;

/// <summary>All that a source gave.</summary>
internal sealed record Playback(Recording Recording, float[] Microvolts, List<(long Sample, long Frames)> Gaps, List<Marker> Markers)
{
    public string[] Names => [.. Recording.Info.Channels.Select(channel => channel.Name)];

    public string[] Events => [.. Recording.Markers.Select(marker => $"{marker.Sample} {marker.Kind} {marker.Name}")];

    public string Warnings => string.Join('\n', Recording.Warnings);

    /// <summary>Checks every sample against <see cref="Sample.At"/>.</summary>
    public void AssertSignal(int channels, int frames, double scale, int firstChannel = 0) =>
        AssertSignal(channels, frames, (frame, channel) => Sample.At(frame, firstChannel + channel) * scale);

    public void AssertSignal(int channels, int frames, Func<int, int, double> expected)
    {
        Assert.Equal((channels, frames, channels * frames), (Recording.Info.ChannelCount, (int)Recording.FrameCount, Microvolts.Length));
        for (int i = 0; i < Microvolts.Length; i++)
        {
            double value = expected(i / channels, i % channels);
            if (!(Math.Abs(Microvolts[i] - value) <= 1e-2 + (1e-5 * Math.Abs(value))))
            {
                Assert.Fail($"frame {i / channels}, channel {i % channels}: {Microvolts[i]} is not {value}");
            }
        }
    }
}

/// <summary>The signal that every test file holds, and ways to write and play it.</summary>
internal static class Sample
{
    /// <summary>Differs between any two channels and nearby frames, and has both signs and unequal bytes.</summary>
    public static short At(int frame, int channel) => (short)((((frame * 37) + (channel * 1009)) % 20011) - 10000);

    public static short[] Interleaved(int channels, int frames) =>
        [.. Enumerable.Range(0, channels * frames).Select(i => At(i / channels, i % channels))];

    public static short[] Channel(int channel, int frames, int first = 0) => [.. Enumerable.Range(first, frames).Select(frame => At(frame, channel))];

    public static byte[] Bytes<T>(params T[] values)
        where T : unmanaged => MemoryMarshal.AsBytes(values.AsSpan()).ToArray();

    public static string Save(string path, params byte[][] parts)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllBytes(path, [.. parts.SelectMany(part => part)]);
        return path;
    }

    public static void Trim(string path, int bytes) => File.WriteAllBytes(path, File.ReadAllBytes(path)[..^bytes]);

    public static void Patch(string path, int position, byte[] bytes)
    {
        byte[] all = File.ReadAllBytes(path);
        bytes.CopyTo(all, position);
        File.WriteAllBytes(path, all);
    }

    public static Playback Play(string path, string? stream = null, double? scale = null, int blockFrames = 333) =>
        Play(Recording.Open(path, new() { Stream = stream, MicrovoltsPerStep = scale }), blockFrames);

    public static Playback Play(Recording recording, int blockFrames = 333)
    {
        using var source = recording.OpenSource();
        var block = new SignalBlock(source.Info, blockFrames);
        float[] all = new float[recording.FrameCount * source.Info.ChannelCount];
        var playback = new Playback(recording, all, [], []);
        long next = 0;
        int filled = 0;
        while (source.Read(block, default))
        {
            Assert.True(block.FrameCount > 0 && block.FirstSample >= next);
            if (block.FirstSample > next)
            {
                playback.Gaps.Add((next, block.FirstSample - next));
            }

            block.CopyMicrovoltsTo(all.AsSpan(filled));
            playback.Markers.AddRange(block.Markers);
            (next, filled) = (block.EndSample, filled + (block.FrameCount * source.Info.ChannelCount));
        }

        Assert.Equal((all.Length, recording.EndSample), (filled, next));
        Assert.Equal(recording.Gaps, playback.Gaps);
        return playback;
    }

    public static string Refusal(string path, string? stream = null) => Assert.Throws<InputException>(() => Play(path, stream)).Message;
}
