using NeuroStream.HardwareSim;
using NeuroStream.Pipeline.Verification;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Pipeline.Tests.Live;

/// <summary>A pipeline on a hand-fed device, with a folder to record into and a disk that can stall or fill.</summary>
internal sealed class LiveRig : IAsyncDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly ManualResetEventSlim _diskAnswers = new(true);
    private long _diskRoom = long.MaxValue;
    private volatile bool _isWaitingForDisk;

    public LiveRig(LiveSettings? settings = null, bool records = false, SignalBlock? signal = null, Action<LivePipeline>? prepare = null)
    {
        settings ??= new();
        Device = new(signal ?? Booth);
        Pipeline = new(settings with
        {
            Recording = settings.Recording with
            {
                Folder = records ? Session : null,
                Root = Folder["root"],
                CreateFile = path => new TroubledFile(new DiskFile(path), this),
            },
        });
        prepare?.Invoke(Pipeline);
        Events = Collect(Pipeline.Subscribe(new EventSubscription()), batch => batch.Items);
        Trials = Collect(Pipeline.Subscribe(new TrialSubscription()), batch => batch.Items);
        Spikes = Collect(Pipeline.Subscribe(new SpikeSubscription { Rejected = true, MaxBytes = 64 << 20 }), batch => batch.Events.ToArray());
        Running = Pipeline.RunAsync(_ => Device, _stop.Token);
    }

    public static SignalBlock Booth { get; } = new SyntheticBooth(new BoothOptions { FirstTrialS = 0.5 }.WithTrials(3)).ReadAll();

    public TempFolder Folder { get; } = new();

    public string Session => Folder["session"];

    public HandFedDevice Device { get; }

    public LivePipeline Pipeline { get; }

    public Task Running { get; }

    public bool IsWaitingForDisk => _isWaitingForDisk;

    public Task<List<PipelineEvent>> Events { get; }

    public Task<List<TrialResult>> Trials { get; }

    public Task<List<SpikeEvent>> Spikes { get; }

    public static async Task<List<T>> Collect<TBatch, T>(BatchSubscription<TBatch> subscription, Func<TBatch, IEnumerable<T>> take)
        where TBatch : Batch, new()
    {
        var all = new List<T>();
        while (await subscription.WaitAsync().ConfigureAwait(false))
        {
            all.AddRange(subscription.TryRead(out var batch) ? take(batch) : []);
        }

        return all;
    }

    public static VerificationReport Verified(string session)
    {
        var report = SessionVerifier.Verify(session);
        Assert.Empty(report.Differences);
        Assert.True(report.Closed);
        return report;
    }

    /// <summary>Releases signal and waits until it has been acquired and, if asked, denoised.</summary>
    public async Task Feed(double seconds, bool denoised = true, params Marker[] markers)
    {
        await Pipeline.Ready;
        Device.Release(seconds, markers);
        await Eventually.True(() => Device.IsDrained && (!denoised || Pipeline.Status().DenoisedUpTo == Device.NextSample));
    }

    public Task End()
    {
        Device.End();
        return Running.WaitAsync(Eventually.Patience);
    }

    public Task Stop() => Task.WhenAll(_stop.CancelAsync(), Running).WaitAsync(Eventually.Patience);

    public bool Has(FaultKind kind) => Pipeline.Status().Faults.Any(fault => fault.Kind == kind);

    public void StallDisk() => _diskAnswers.Reset();

    public void ResumeDisk() => _diskAnswers.Set();

    public void LeaveOnDisk(long bytes) => Interlocked.Exchange(ref _diskRoom, bytes);

    /// <summary>Checks that every stored frame is the device's frame of that sample number.</summary>
    public Recording AssertExact(string session, long firstSample = 0)
    {
        var recording = Recording.Open(session);
        using var source = recording.OpenSource();
        int size = recording.Info.BytesPerFrame;
        for (var block = new SignalBlock(recording.Info, 1000); source.Read(block, CancellationToken.None);)
        {
            for (int frame = 0; frame < block.FrameCount; frame++)
            {
                Assert.True(block.Bytes.Slice(frame * size, size).SequenceEqual(Device.Frame(firstSample + block.FirstSample + frame)));
            }
        }

        return recording;
    }

    public async ValueTask DisposeAsync()
    {
        ResumeDisk();
        await Stop().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _stop.Dispose();
        _diskAnswers.Dispose();
        Folder.Dispose();
    }

    private void WaitForDisk()
    {
        _isWaitingForDisk = !_diskAnswers.IsSet;
        _diskAnswers.Wait();
        _isWaitingForDisk = false;
    }

    private sealed class TroubledFile(ISessionFile file, LiveRig rig) : ISessionFile
    {
        private long _length;

        public DiskFile Disk => file.Disk;

        public void Write(ReadOnlySpan<byte> bytes, long offset)
        {
            rig.WaitForDisk();
            long growth = Math.Max(0, offset + bytes.Length - _length), lacking = Math.Max(0, growth - rig._diskRoom);
            file.Write(bytes[..^(int)Math.Min(lacking, bytes.Length)], offset);
            Interlocked.Add(ref rig._diskRoom, lacking - growth);
            _length += growth - lacking;
            if (lacking > 0)
            {
                throw new IOException("No space left on device");
            }
        }

        public void SetLength(long length) => file.SetLength(length);

        // Waiting for the real disk would only slow the tests.
        public void Sync() => rig.WaitForDisk();

        public void Dispose() => file.Dispose();
    }
}
