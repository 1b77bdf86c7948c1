using NeuroStream.Recordings;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests.Exports;

/// <summary>
/// Four seconds of 8 channels at 24414.0625 Hz: noise, a spike on each channel in turn, a gap, a burst of common noise,
/// and a dead channel. Channel 7 has no site.
/// </summary>
internal static class ExportedSession
{
    public const int Channels = 8, Dead = 5, Frames = 97_656, GapStart = 50_003, GapEnd = 51_010;
    public const double RateHz = 24414.0625;

    public static Marker[] Markers { get; } =
    [
        new(9000, MarkerKind.Trial, "trial") { Attributes = new Dictionary<string, string> { ["level"] = "60", ["id"] = "007", ["a/b"] = "é" } },
        new(9001, MarkerKind.TtlRise, "DIN/1"),
        new(9500, MarkerKind.TtlFall, "DIN/1"),
        new(20_000, MarkerKind.Note, "grooming µ"),
        new(55_000, MarkerKind.Trial, "trial") { Attributes = new Dictionary<string, string> { ["level"] = "-7.5", ["duration"] = "0.25" } },
    ];

    /// <param name="folder">A new one.</param>
    /// <param name="format">Float samples are microvolts; integers have two gains.</param>
    /// <param name="extraUv">Added to a channel at a sample.</param>
    public static void Write(string folder, SampleFormat format, Func<int, int, float>? extraUv = null)
    {
        bool isFloat = format == SampleFormat.FloatingPoint32;
        var stream = new StreamInfo("probe", RateHz, [.. Enumerable.Range(0, Channels).Select(channel => Describe(channel, isFloat))], format);
        using var writer = SessionWriter.Create(folder, stream, metadata: new Dictionary<string, string> { ["subject"] = "G14", ["sex"] = "female", ["booth"] = "3" });
        var random = new Random(1);
        foreach (var (first, end) in new[] { (0, GapStart), (GapEnd, Frames) })
        {
            var block = new SignalBlock(stream, end - first);
            block.Begin(first, end - first);
            for (int sample = first, at = 0; sample < end; sample++)
            {
                double commonUv = sample is >= 80_000 and < 83_000 ? 600 * (random.NextDouble() - 0.5) : 0;
                for (int channel = 0; channel < Channels; channel++, at++)
                {
                    double fromTrough = (sample % 1600) - 100 - (200 * channel);
                    double uv = (20 * (random.NextDouble() + random.NextDouble() - 1)) - (150 * Math.Exp(-fromTrough * fromTrough / 12)) + commonUv;
                    uv = (channel == Dead ? 0 : uv) + (extraUv?.Invoke(channel, sample) ?? 0);
                    if (isFloat)
                    {
                        block.Floats[at] = (float)uv;
                    }
                    else
                    {
                        block.Integers[at] = (short)Math.Round(uv / stream.Channels[channel].MicrovoltsPerStep);
                    }
                }
            }

            writer.Write(block);
        }

        Array.ForEach(Markers, writer.WriteMarker);
    }

    public static void AssertSame(Recording expected, Recording actual, float toleranceUv = 0)
    {
        Assert.Equal(expected.Info.SampleRateHz, actual.Info.SampleRateHz);
        Assert.Equal(expected.Gaps, actual.Gaps);
        Assert.Equal(
            expected.Info.Channels.Select(channel => (channel.Name, channel.Site, channel.IsConnected)),
            actual.Info.Channels.Select(channel => (channel.Name, channel.Site, channel.IsConnected)));
        float[] wanted = Microvolts(expected), got = Microvolts(actual);
        Assert.Equal(wanted.Length, got.Length);
        Assert.InRange(wanted.Zip(got, (a, b) => Math.Abs(a - b)).Max(), 0, toleranceUv);
    }

    public static float[] Microvolts(Recording recording)
    {
        using var source = recording.OpenSource();
        var block = new SignalBlock(recording.Info, 999);
        List<float> all = [];
        while (source.Read(block, CancellationToken.None))
        {
            float[] microvolts = new float[block.FrameCount * recording.Info.ChannelCount];
            block.CopyMicrovoltsTo(microvolts);
            all.AddRange(microvolts);
        }

        return [.. all];
    }

    /// <summary>Runs a script of assertions in a folder, as a reader that shares no code with the writer.</summary>
    public static Task AssertInPython(string folder, string script)
    {
        const string Start = """
            import csv, json, sys, h5py, numpy as np
            def rows(path):
                return list(csv.DictReader(open(path, encoding="utf-8")))

            """;
        return Python.Run("import h5py", ["-c", Start + script], folder);
    }

    private static ChannelInfo Describe(int channel, bool isFloat)
    {
        double integerStepUv = channel < 4 ? 0.25 : 0.125;
        return new($"A-{channel}", isFloat ? 1 : integerStepUv)
        {
            Site = channel < 7 ? new(0, 200 * (channel % 4), channel / 4) : null,
            IsConnected = channel < 7,
        };
    }
}
