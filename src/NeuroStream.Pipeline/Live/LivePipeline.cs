using System.Diagnostics;
using NeuroStream.Analysis.Quality;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Pipeline;

/// <summary>
/// A source running through the recorder and the denoiser to any number of observers. It exists, answers and takes
/// observers before its source is open. Any thread may call it.
/// </summary>
internal sealed partial class LivePipeline(LiveSettings settings)
{
    private static readonly TimeSpan s_patience = TimeSpan.FromSeconds(5);

    private readonly Lock _gate = new();
    private readonly Broadcast _broadcast = new(settings.ClientBytes);
    private readonly TaskCompletionSource<StreamInfo> _ready = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile Parts? _parts;
    private volatile PipelineState _state;

    public LiveSettings Settings => settings;

    /// <summary>Completes when the source is open and any first recording has begun; fails if they cannot be.</summary>
    public Task<StreamInfo> Ready => _ready.Task;

    /// <summary>Null while connecting. It is set before any observer is given anything.</summary>
    public StreamInfo? Stream => _parts?.Source.Info;

    public LiveWindow? Window => _parts?.Denoiser.Window;

    public DenoiserProfile Profile => _parts?.Denoiser.Profile ?? settings.Profile;

    /// <summary>Those in use, at their present sizes; null when spikes are not being sorted.</summary>
    public UnitSet? Units => _parts is { } parts ? parts.Denoiser.UnitBoard.Present() : settings.Units;

    public LiveSorting Sorting => LazyInitializer.EnsureInitialized(ref field, () => new(_broadcast, () => (Running().Source.Info, Running().Denoiser)));

    public DelayMeter Delay { get; } = new();

    /// <summary>Whether the source or any recording has failed since the start.</summary>
    public bool HasFailed => _broadcast.Faults.HasFailed;

    /// <summary>
    /// Adds an observer, before or during the run. If it fails later, or turns out not to suit the stream,
    /// <see cref="Attachment.Closed"/> has the reason.
    /// </summary>
    /// <exception cref="InputException">The stream is known, and does not suit the observer.</exception>
    public Attachment Attach(IStreamObserver observer) => _broadcast.Audience.Attach(observer);

    /// <summary>Attaches a subscription. Before the stream is known, a request that does not suit it fails at the first wait instead of here.</summary>
    /// <exception cref="InputException">What it asks for does not suit the stream.</exception>
    public T Subscribe<T>(T subscription)
        where T : Subscription
    {
        Attach(subscription);
        return subscription;
    }

    /// <summary>The source as it was opened. Only the pipeline may read it.</summary>
    /// <exception cref="PipelineStateException">It is still connecting.</exception>
    public ISignalSource RequireSource() => Connected().Source;

    /// <summary>Each channel's health, noise and threshold; empty while connecting.</summary>
    public ChannelStatus[] Channels() => _parts?.Denoiser.Channels() ?? [];

    /// <summary>What slow subscribers have missed, by <see cref="Subscription.Unit"/>.</summary>
    public IReadOnlyDictionary<string, long> CountDropped() => _broadcast.Audience.CountDropped();

    /// <summary>Takes what a device's adapter says of its link, so that a silence can be reported with its cause.</summary>
    public void NoteFromSource(string text) => _broadcast.SourceNote = new(text, Stopwatch.GetTimestamp());

    public PipelineStatus Status()
    {
        var status = new PipelineStatus(_state, Profile, _broadcast.Faults.Active)
        {
            Subscriptions = _broadcast.Audience.SubscriptionCount,
            Recording = _broadcast.Recorder?.Status,
            CanRecord = settings.Recording.CanRecord,
        };
        if (_parts is not var (source, acquisition, denoiser))
        {
            return status;
        }

        var totals = acquisition.Totals;
        var clock = acquisition.SecondClock?.Status();
        string?[] doubts =
        [
            acquisition.Trigger?.Doubt,
            .. clock?.Notes ?? [],
            _ignoredClockNote,
            PolarityNote.Of(source.Info, denoiser.Channels(), status.Profile.Detection),
            Window?.Windows.Note,
            Window?.Warning,
        ];
        return status with
        {
            Stream = source.Info,
            IsLive = source.IsLive,
            Frames = totals.Frames,
            NextSample = totals.NextSample,
            Gaps = totals.Gaps,
            GapFrames = totals.NextSample - totals.Frames,
            DenoisedUpTo = denoiser.DenoisedUpTo,
            SettledSample = denoiser.Outputs.SettledSample,
            SkippedFrames = denoiser.SkippedFrames,
            BacklogFrames = denoiser.Queue.QueuedFrames,
            Spikes = denoiser.Outputs.Spikes,
            Copies = denoiser.Outputs.Copies,
            RejectedEvents = denoiser.Outputs.RejectedEvents,
            Trials = denoiser.Outputs.Trials,
            Sorting = denoiser.UnitBoard.Status() with { Learning = Sorting.Learning },
            VerdictDelayMs = 1000 * denoiser.DelayFrames / source.Info.SampleRateHz,
            ProcessingDelayMs = Delay.MeanMs,
            ClockDriftPpm = acquisition.ClockDriftPpm,
            SecondClock = clock,
            Notes = [.. denoiser.Notes, .. doubts.OfType<string>()],
        };
    }

    /// <summary>
    /// Opens the source and runs, once, until it ends or <paramref name="stop"/> is cancelled. Either way all that was acquired
    /// is denoised and on disk, and the subscriptions have ended, when the task does. A fault of the source is then thrown.
    /// </summary>
    /// <param name="open">May wait for a device. The pipeline disposes what it returns.</param>
    /// <param name="stop">Ends the run without an exception.</param>
    public async Task RunAsync(Func<CancellationToken, ISignalSource> open, CancellationToken stop)
    {
        Exception? failure = null;
        try
        {
            await using var lease = new SourceLease(open, stop);
            await RunAsync(Prepare(await lease.Source.WaitAsync(stop)), lease, stop);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // Asked for.
        }
        catch (Exception error)
        {
            failure = error;
            _ready.TrySetException(error);
            throw;
        }
        finally
        {
            _ready.TrySetCanceled(stop);
            End(failure);
            _broadcast.Audience.OnClose(failure is null ? null : new PipelineStateException($"The source failed: {failure.Message}", failure));
        }
    }

    private Parts Prepare(ISignalSource source)
    {
        DenoiserStage? denoiser = null;
        try
        {
            var stream = source.Info;
            settings = settings.For(stream);
            double blockMs = source.IsLive ? 1 : Math.Clamp(settings.Speed, 1, 100);
            int blockFrames = BlockSize.Check(settings.BlockFrames, stream) ?? Math.Clamp(stream.FramesIn(blockMs), 1, BlockSize.CachedFrames(stream));
            _broadcast.Clock = new(stream.SampleRateHz * (source.IsLive ? 1 : settings.Speed), source.IsLive && settings.SourceKeepsTime);
            denoiser = new(source, settings, blockFrames, _broadcast, Delay);
            return new(source, new(source, settings, blockFrames, denoiser, _broadcast), denoiser);
        }
        catch
        {
            denoiser?.Dispose();
            throw;
        }
    }

    private async Task RunAsync(Parts parts, SourceLease lease, CancellationToken stop)
    {
        var (source, acquisition, denoiser) = parts;
        string? folder = settings.Recording.ChooseFirstFolder();
        Recorder? first;
        lock (_gate)
        {
            _parts = parts;
            _broadcast.Audience.OnOpen(source.Info, source.IsLive);
            acquisition.SetStopped(_wantsStopped);
            Enter(_wantsStopped ? PipelineState.Stopped : PipelineState.Running);
            first = folder is null ? null : BeginRecording(parts, folder);
        }

        using var reading = CancellationTokenSource.CreateLinkedTokenSource(stop);
        using var watching = new CancellationTokenSource();
        var denoising = DedicatedThread.Run("denoise", denoiser.Run, ThreadPriority.AboveNormal);
        var acquiring = DedicatedThread.Run("acquire", () => acquisition.Run(reading.Token), ThreadPriority.Highest);
        lease.Reader = source.IsLive ? Task.CompletedTask : acquiring;
        var watchdog = DedicatedThread.Run("watchdog", () => new Watchdog(source, settings, acquisition, denoiser, _broadcast).Run(watching.Token));
        try
        {
            await (first?.Opened ?? Task.CompletedTask);
            _ready.SetResult(source.Info);
            await acquiring.WaitAsync(stop);
        }
        catch (Exception error) when (!stop.IsCancellationRequested && acquiring.IsFaulted)
        {
            // Raised before the recording closes, so that it says why it ended.
            _broadcast.Faults.Raise(FaultKind.SourceFailed, error.Message);
            throw;
        }
        finally
        {
            string ending = acquiring.IsFaulted ? "the source failed" : "the source ended";
            string reason = stop.IsCancellationRequested ? "the service was stopped" : ending;
            Loop?.End(reason);
            await reading.CancelAsync();
            await DrainAsync(parts, acquiring, denoising, reason);

            // Before the source is closed, since some outputs are reached through its link.
            Loop?.Dispose();
            await watching.CancelAsync();
            await watchdog;
        }
    }

    /// <summary>Lets each stage finish in turn. One that is stuck is left behind, so that it cannot keep the recording from closing.</summary>
    private async Task DrainAsync(Parts parts, Task acquiring, Task denoising, string reason)
    {
        for (long read = -1; !acquiring.IsCompleted && read != parts.Acquisition.ReadUpTo;)
        {
            read = parts.Acquisition.ReadUpTo;
            await Task.WhenAny(acquiring, Task.Delay(s_patience));
        }

        lock (_gate)
        {
            _isEnding = true;
        }

        foreach (var marker in parts.Acquisition.Trigger?.Finish() ?? [])
        {
            parts.Acquisition.Deliver(marker);
        }

        parts.Acquisition.SecondClock?.Finish();
        parts.Denoiser.Queue.Complete();
        while (await Task.WhenAny(denoising, Task.Delay(s_patience / 10)) != denoising && parts.Denoiser.Busy < s_patience)
        {
            // It is still working through its queue.
        }

        if (_broadcast.Recorder is { } recorder)
        {
            await CloseRecordingAsync(parts, recorder, reason);
        }

        await _broadcast.Markers.LateMarkersStored();
    }

    private void End(Exception? failure)
    {
        lock (_gate)
        {
            _isEnding = true;
            if (failure is not null)
            {
                _broadcast.Faults.Raise(FaultKind.SourceFailed, failure.Message);
            }

            Enter(failure is null ? PipelineState.Ended : PipelineState.Failed);
        }
    }

    private void Enter(PipelineState state)
    {
        if (_state != state)
        {
            _state = state;
            _broadcast.Publish(new StateEvent(_broadcast.Now, state));
        }
    }

    private sealed record Parts(ISignalSource Source, Acquisition Acquisition, DenoiserStage Denoiser);
}
