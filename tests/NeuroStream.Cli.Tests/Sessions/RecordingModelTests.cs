using NeuroStream.Pipeline;
using NeuroStream.Pipeline.Verification;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests.Sessions;

/// <summary>
/// Seeded sequences of what senders, clients and disks do, against a model of what must then be on disk: each recording holds
/// the frames pushed and the markers sent for its samples, and nothing else. NEUROSTREAM_MODEL_SEEDS asks for more sequences.
/// </summary>
public sealed class RecordingModelTests
{
    public static TheoryData<int> Seeds =>
        [.. Enumerable.Range(0, int.TryParse(Environment.GetEnvironmentVariable("NEUROSTREAM_MODEL_SEEDS"), out int count) ? count : 16)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public async Task WhatWasAcceptedIsOnDisk(int seed)
    {
        // Frames of three channels straddle pages, so the writer holds some back.
        bool hasTrigger = seed % 4 >= 2;
        await using var service = new PushedService(seed % 2 == 0 ? 3 : 8, hasTrigger ? new() { TtlLine = "L1" } : null);
        await new Experiment(service, new(seed), hasTrigger).Run(steps: 80);
    }

    private sealed class Take(string folder, long firstSample)
    {
        public string Folder { get; set; } = folder;

        public long FirstSample => firstSample;

        public long EndSample { get; set; } = long.MaxValue;

        public bool HasFailed { get; set; }

        /// <summary>What had been written before the failure was arranged.</summary>
        public long LeastFrames { get; set; }

        /// <summary>Marked "now" while it was open, which counts even if no sample followed.</summary>
        public List<Marker> MarkedNow { get; } = [];
    }

    private sealed class Experiment(PushedService service, Random random, bool hasTrigger)
    {
        private const int AttachFrames = 12_500;

        private readonly LivePipeline _pipeline = service.Pipeline;
        private readonly List<(long Start, long End)> _pushed = [];
        private readonly List<Marker> _markers = [];
        private readonly List<Take> _takes = [];
        private Take? _open;
        private Marker? _waitingTrial;
        private long _nextSample;
        private int _names;

        private long Now => _pushed[^1].End;

        public async Task Run(int steps)
        {
            await Push();
            for (int step = 0; step < steps; step++)
            {
                await (random.Next(100) switch
                {
                    < 30 => Push(),
                    < 36 => Skip(),
                    < 48 => MarkNow(),
                    < 62 => MarkAtASample(),
                    < 70 => Describe(),
                    < 74 => ChangeProfile(),
                    _ when _open is null => Start(),
                    < 90 => Stop(),
                    < 93 => Rename(),
                    < 95 => Delete(),
                    _ => FillDisk(),
                });
            }

            await Push();
            await service.Stop();
            _open?.EndSample = Now;
            _takes.ForEach(Check);
            Assert.Equal(_takes.Exists(take => take.HasFailed), _pipeline.HasFailed);
        }

        private static string Text(Marker marker) => $"{marker.Sample} {marker.Kind} {marker.Name} {string.Join(' ', marker.Attributes)}";

        private Task<bool> CatchUp() => _pipeline.CatchUpAsync(CancellationToken.None);

        private Dictionary<string, string> Attributes() => new() { ["level"] = $"{++_names}" };

        /// <summary>Trials may be alike in every way, and must still be two.</summary>
        private Marker NewMarker(long sample, bool mayBeTrial) => random.Next(mayBeTrial ? 4 : 2) switch
        {
            0 => new(sample, MarkerKind.Note, $"note {++_names}"),
            1 => new(sample, MarkerKind.TtlRise, "L2"),
            2 => new(sample, MarkerKind.Trial, "trial"),
            _ => new(sample, MarkerKind.Trial, "trial") { Attributes = Attributes() },
        };

        private long AnySample() => random.Next(4) switch
        {
            0 => random.NextInt64(Now),
            1 => Now + random.Next(8000),
            2 when _markers.Count > 0 => _markers[^1].Sample,
            _ => _pushed[random.Next(_pushed.Count)].End - random.Next(2),
        };

        private Task Push() => Push(random.Next(200, 4000));

        private async Task Push(int frames)
        {
            long start = _nextSample;
            _pushed.Add((start, _nextSample += frames));
            List<Marker> markers = [.. Enumerable.Range(0, random.Next(4)).Select(
                _ => NewMarker(random.Next(2) == 0 ? start + random.Next(frames) : AnySample(), mayBeTrial: !hasTrigger))];
            if (hasTrigger && random.Next(2) == 0)
            {
                markers.AddRange(new(start + 100, MarkerKind.TtlRise, "L1"), new(start + 120, MarkerKind.TtlFall, "L1"));
                _markers.Add(_waitingTrial = new(start + 100, MarkerKind.Trial, "trial"));
            }

            _markers.AddRange(markers);
            await service.Push(start, frames, [.. markers.OrderBy(marker => marker.Sample)]);
        }

        private Task Skip()
        {
            _nextSample += random.Next(1, 3000);
            return Task.CompletedTask;
        }

        private async Task MarkNow()
        {
            await CatchUp();
            var marker = NewMarker(Now, mayBeTrial: !hasTrigger);
            Assert.Equal(Now, _pipeline.Mark(marker.Kind, marker.Name, marker.Attributes));
            _markers.Add(marker);
            _open?.MarkedNow.Add(marker);
        }

        private async Task MarkAtASample()
        {
            var marker = NewMarker(AnySample(), mayBeTrial: true);
            _pipeline.Mark(marker.Kind, marker.Name, marker.Attributes, marker.Sample);
            await _pipeline.LateMarkersStored(marker.Sample);
            _markers.Add(marker);
        }

        private async Task Describe()
        {
            if (_waitingTrial is { } trial && Now - trial.Sample <= AttachFrames)
            {
                await CatchUp();
                var described = trial with { Name = "tone", Attributes = Attributes() };
                Assert.Equal(trial.Sample, _pipeline.Mark(MarkerKind.Trial, described.Name, described.Attributes));
                _markers[_markers.FindIndex(marker => ReferenceEquals(marker, trial))] = described;
                _waitingTrial = null;
            }
        }

        private Task ChangeProfile()
        {
            _ = random.Next(3) == 0
                ? _pipeline.SwitchProfile(random.Next(2) == 0 ? "default" : "classic")
                : _pipeline.UpdateProfile($$$"""{"detection": {"thresholdSigma": {{{random.Next(3, 6)}}}}}""");
            return Task.CompletedTask;
        }

        private async Task Start()
        {
            await CatchUp();
            var began = await _pipeline.StartRecordingAsync($"take {_takes.Count}");
            Assert.Equal(Now, began.FirstSample);
            _takes.Add(_open = new(began.Folder, Now));
        }

        private async Task Stop()
        {
            var (take, ended) = (_open!, await _pipeline.StopRecordingAsync());
            take.EndSample = Now;
            _open = null;
            Assert.Equal((take.Folder, SamplesOf(take).Count), (ended.Folder, ended.Frames));
            Assert.Equal(SamplesOf(take) is [var first, ..] ? first : take.FirstSample, ended.FirstSample);
            Check(take);
        }

        // Windows lets nobody rename or delete what is open.
        private async Task Rename()
        {
            if (OperatingSystem.IsLinux())
            {
                await Settle();
                Directory.Move(_open!.Folder, _open.Folder += " renamed");
            }
        }

        private async Task Delete()
        {
            if (!OperatingSystem.IsLinux())
            {
                return;
            }

            await Settle();
            if (random.Next(2) == 0)
            {
                string[] files = [SessionLayout.IntegerSamples, SessionLayout.Trials, SessionLayout.Manifest];
                File.Delete(Path.Combine(_open!.Folder, files[random.Next(files.Length)]));
            }
            else
            {
                Directory.Delete(_open!.Folder, recursive: true);
                _open.Folder += "-rescued";
            }

            await AwaitFailure("was rescued to");
        }

        private async Task FillDisk()
        {
            await Settle();
            service.LeaveOnDisk(random.Next(20_000), samplesOnly: random.Next(2) == 0);
            for (int message = 0; message < 4; message++)
            {
                await Push(1500);
            }

            await AwaitFailure("No space left");
            service.LeaveOnDisk(long.MaxValue);
        }

        /// <summary>Waits until a checkpoint covers all that was pushed, and the service knows where the folder is.</summary>
        private async Task Settle()
        {
            long frames = _open!.LeastFrames = SamplesOf(_open).Count;
            await Eventually.True(() => new SessionReader(_open.Folder).Last?.Frames == frames && _pipeline.Status().Recording?.Folder == _open.Folder);
            await CatchUp();
        }

        private async Task AwaitFailure(string words)
        {
            await Eventually.True(() => _pipeline.Status().Recording is null);
            string message = (await Assert.ThrowsAsync<PipelineStateException>(_pipeline.StopRecordingAsync)).Message;
            var (take, session) = (_open!, new SessionReader(_open!.Folder));
            take.HasFailed = true;
            take.EndSample = session.FrameCount > 0 ? session.EndSample : take.FirstSample;
            _open = null;
            Assert.Contains(words, message);
            Assert.Contains("is intact", message);
            Assert.True(session.FrameCount == 0 || message.Contains($"at sample {take.EndSample}:", StringComparison.Ordinal), message);
            Assert.InRange(session.FrameCount, take.LeastFrames, long.MaxValue);
        }

        private List<long> SamplesOf(Take take) =>
        [
            .. _pushed.Where(run => run.End > take.FirstSample && run.Start < take.EndSample)
                .SelectMany(run => Enumerable.Range(0, (int)(Math.Min(run.End, take.EndSample) - run.Start)).Select(frame => run.Start + frame)),
        ];

        private void Check(Take take)
        {
            var session = new SessionReader(take.Folder);
            Assert.Equal((true, take.HasFailed), (session.IsClosed, session.Last!.Failure is not null));
            CheckSamples(take, session);

            var stored = SessionLog.Markers(take.Folder, Assert.Fail);
            var due = _markers.Where(marker => marker.Sample >= take.FirstSample && marker.Sample < take.EndSample);
            Assert.Equal(due.Select(Text).Order(), stored.Where(marker => marker.Sample < take.EndSample).Select(Text).Order());

            // Markers are logged before their samples, so a failure may leave some beyond the end.
            var beyond = stored.FindAll(marker => marker.Sample >= take.EndSample);
            Assert.True(take.HasFailed || beyond.TrueForAll(marker => marker.Sample == take.EndSample));
            Assert.Empty(take.MarkedNow.Select(Text).Except(stored.Select(Text)));
            Assert.Empty(SessionVerifier.Verify(take.Folder).Differences);
        }

        private void CheckSamples(Take take, SessionReader session)
        {
            List<long> samples = [];
            using var source = session.OpenSource(origin: 0, markers: []);
            for (var block = new SignalBlock(session.Info, 1000); source.Read(block, CancellationToken.None);)
            {
                long first = block.FirstSample;
                Assert.True(block.Integers.SequenceEqual(service.Values(first, block.FrameCount)), $"{take.Folder} from sample {first}");
                samples.AddRange(Enumerable.Range(0, block.FrameCount).Select(frame => first + frame));
            }

            Assert.True(SamplesOf(take).SequenceEqual(samples), $"{take.Folder} has {samples.Count} frames of {SamplesOf(take).Count}");
        }
    }
}
