using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Recordings.Tests.Sessions;

public sealed class SessionCrashTests : IDisposable
{
    // For each folder: the frames that Neo reads, those that the sample numbers vouch for, and the markers. It fails on any wrong value.
    private const string NeoScript = """
        import pathlib, sys, neo, numpy as np
        for folder in sys.argv[1:]:
            reader = neo.rawio.OpenEphysBinaryRawIO(folder)
            reader.parse_header()
            steps = reader.get_analogsignal_chunk(stream_index=0)
            numbers = np.load(next(pathlib.Path(folder).glob("*/*/continuous/*/sample_numbers.npy")))
            expected = ((numbers[:, None] * 31 + np.arange(3) * 1009) % 30000 + 300) * (1 - 2 * (numbers[:, None] % 2))
            # The first frame is numbered before it is written.
            assert len(numbers) == 1 or np.array_equal(steps[:len(numbers)], expected), folder
            assert list(reader.header["signal_channels"]["gain"]) == [0.195, 0.5, -2]
            segment = neo.io.OpenEphysBinaryIO(folder).read_segment()
            print(len(steps), len(numbers), "|".join(label for events in segment.events for label in events.labels))
        """;

    private static readonly StreamInfo s_info = SampleSession.Info(SampleFormat.Integer16);

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void TheFolderOpensBeforeAndHalfwayThroughEveryWrite()
    {
        long frames = 0;
        foreach (string moment in Moments().SkipWhile(moment => !File.Exists(Path.Combine(moment, SessionLayout.Manifest))))
        {
            long now = SampleSession.CountExactFrames(Recording.Open(moment));
            Assert.InRange(now, frames, SampleSession.Frames);
            frames = now;
        }

        Assert.Equal(SampleSession.Frames, frames);
    }

    [SkippableFact]
    public async Task NeoOpensItAtEveryMomentThatItHoldsASample()
    {
        string[] moments = [.. Moments().SkipWhile(moment => SessionLog.LengthOf(Path.Combine(moment, SessionLayout.IntegerSamples)) == 0)];
        string[] lines = (await Python.Run("import neo", ["-c", NeoScript, .. moments])).Trim().Split('\n', StringSplitOptions.TrimEntries);
        Assert.Equal(moments.Length, lines.Length);
        Assert.Equal("100 1 Recorded by NeuroStream", lines[0]);
        Assert.Equal("300 300 ttl_rise: DIN1|trial: trial Level=-7.5|note: grooming??|Recorded by NeuroStream", lines[^1]);
    }

    [Fact]
    public void ACheckpointIsWrittenOnlyOnceAllThatItCoversIsOnTheDisk()
    {
        var unsynced = new HashSet<string>();
        int checkpoints = 0;
        void BeforeChange(string path)
        {
            if (path.EndsWith(SessionLayout.Checksums, StringComparison.Ordinal))
            {
                // The arrays' headers may lag, and the reserve holds nothing.
                Assert.DoesNotContain(unsynced, file => file != path && Path.GetExtension(file) is not (".npy" or ".reserve"));
                checkpoints++;
            }

            unsynced.Add(path);
        }

        using var writer = SessionWriter.Create(_folder["s"], s_info, path => new WatchedFile(path, BeforeChange, synced => unsynced.Remove(synced)));
        SampleSession.Fill(writer, s_info);
        Assert.Equal(2 * 4, checkpoints);
        Assert.DoesNotContain(unsynced, file => file.EndsWith(".jsonl", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void ADiskThatFillsAtAnyWriteLeavesAllThatWasAccepted(bool reserveHelps)
    {
        for (int allowed = 0; ; allowed++)
        {
            string folder = _folder[$"s{allowed}"];
            int changes = 0;
            void Fail(string path)
            {
                if (++changes > allowed && !(reserveHelps && changes > allowed + 1 && !File.Exists(Path.Combine(folder, SessionLayout.Reserve))))
                {
                    throw new IOException("No space left on device");
                }
            }

            SessionWriter? writer = null;
            var error = Record.Exception(() => SampleSession.Fill(writer = SessionWriter.Create(folder, s_info, path => new WatchedFile(path, Fail)), s_info));
            if (writer is null)
            {
                Assert.IsType<InputException>(error);
                Assert.Empty(Directory.GetFileSystemEntries(folder));
                continue;
            }

            writer.Close("disk full", error?.Message);
            if (error is null)
            {
                return;
            }

            var recording = Recording.Open(folder);
            Assert.InRange(SampleSession.CountExactFrames(recording), reserveHelps ? writer.FramesWritten : 0, writer.FramesWritten);
            Assert.Equal(recording.FrameCount * s_info.BytesPerFrame, new FileInfo(Path.Combine(folder, SessionLayout.IntegerSamples)).Length);
            Assert.Contains(recording.Warnings, warning => warning.Contains(reserveHelps ? "ended early: No space left" : "was not closed"));
            Assert.DoesNotContain(recording.Warnings, warning => warning.Contains("damaged"));
        }
    }

    [Theory]
    [InlineData(3, true)]
    [InlineData(384, true)]
    [InlineData(384, false)]
    [InlineData(385, true)]
    [InlineData(4096, true)]
    public void FramesThatStraddlePagesAreAlwaysWholeAndExact(int channels, bool canWriteDirectly)
    {
        var info = StreamInfo.Uniform("wide", 30_000, channels, SampleFormat.Integer16);
        var random = new Random(channels);
        using var writer = SessionWriter.Create(_folder["s"], info, path => canWriteDirectly ? new DiskFile(path) : new WatchedFile(path, _ => { }));
        for (int step = 0; step < 20; step++)
        {
            writer.Write(SampleSession.Block(info, writer.NextSample, random.Next(1, 100_000 / (channels + 30))));
            if (step % 3 == 1)
            {
                writer.Flush();
            }

            byte[] stored = DataFile.Peek(Path.Combine(writer.Folder, SessionLayout.IntegerSamples), int.MaxValue);
            int frames = stored.Length / info.BytesPerFrame;
            Assert.InRange(frames, writer.FramesWritten - (step % 3 == 1 ? 0 : 2047), writer.FramesWritten);
            Assert.True(SampleSession.Block(info, 0, frames).Bytes.SequenceEqual(stored), $"step {step}");
        }
    }

    [Theory]
    [InlineData(SampleFormat.Integer16)]
    [InlineData(SampleFormat.FloatingPoint32)]
    public void AFileCutAtAnyByteGivesAllThatIsWholeAndSaysWhatIsLost(SampleFormat format)
    {
        SampleSession.Write(_folder["s"], format);
        var random = new Random(3);
        foreach (string file in Directory.GetFiles(_folder["s"], "*", SearchOption.AllDirectories))
        {
            byte[] whole = File.ReadAllBytes(file);
            foreach (int length in Enumerable.Range(0, 12).Select(_ => random.Next(whole.Length - 1)).Append(0))
            {
                File.WriteAllBytes(file, whole[..length]);
                if (Path.GetFileName(file) == SessionLayout.Manifest)
                {
                    Assert.Contains("manifest is damaged", Assert.Throws<InputException>(() => Recording.Open(_folder["s"])).Message);
                    continue;
                }

                var recording = Recording.Open(_folder["s"]);
                bool isSamples = Path.GetExtension(file) is ".dat" or ".f32";
                Assert.Equal(isSamples ? length / recording.Info.BytesPerFrame : SampleSession.Frames, SampleSession.CountExactFrames(recording));
                if (isSamples || Path.GetFileName(file) is SessionLayout.Events or SessionLayout.Trials or SessionLayout.Gaps or SessionLayout.Checksums)
                {
                    Assert.Contains(recording.Warnings, warning => warning.Contains(Path.GetFileName(file)) || warning.Contains("not closed"));
                }
            }

            File.WriteAllBytes(file, whole);
        }
    }

    [Fact]
    public void ChangedBytesGiveARecordingOrAClearError()
    {
        SampleSession.Write(_folder["s"], SampleFormat.FloatingPoint32);
        var random = new Random(4);
        string[] files = [.. Directory.GetFiles(_folder["s"], "*.json*").Order()];
        for (int round = 0; round < 500; round++)
        {
            string file = files[round % files.Length];
            byte[] whole = File.ReadAllBytes(file), changed = [.. whole];
            changed[random.Next(whole.Length)] = round % 3 == 0 ? (byte)random.Next(256) : "0123456789-e"u8[random.Next(12)];
            File.WriteAllBytes(file, changed);
            if (OpenOrRefuse(_folder["s"]) is { } recording)
            {
                using var source = recording.OpenSource();
                var block = new SignalBlock(recording.Info, 512);
                for (long next = 0; source.Read(block, default); next = block.EndSample)
                {
                    Assert.True(block.FirstSample >= next, $"round {round}");
                }
            }

            File.WriteAllBytes(file, whole);
        }
    }

    private static Recording? OpenOrRefuse(string path)
    {
        try
        {
            return Recording.Open(path);
        }
        catch (InputException)
        {
            return null;
        }
    }

    /// <summary>Copies of the folder as a kill would have left it.</summary>
    private List<string> Moments()
    {
        var moments = new List<string>();
        void Keep(string path)
        {
            moments.Add(_folder[$"at{moments.Count}"]);
            SampleSession.Copy(_folder["live"], moments[^1]);
        }

        using (var writer = SessionWriter.Create(_folder["live"], s_info, path => new WatchedFile(path, Keep)))
        {
            SampleSession.Fill(writer, s_info);
        }

        Keep("");
        return moments;
    }
}
