using System.Diagnostics;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>
/// One recording, and the only thread that touches its disk. Samples wait in a queue that rides out a stall; past that,
/// the newest are lost and logged as a gap. A write that fails, or a file that is removed, ends the recording and nothing else.
/// </summary>
internal sealed class Recorder
{
    private const int WriteEveryMs = 50;
    private const int FlushEveryMs = 300;
    private const int MaxChunkBytes = 4 << 20;
    private const double SlowS = 1;
    private const double DenoiserPatienceS = 3;
    private const string TooSlow = "the disk was too slow";

    private readonly StreamInfo _stream;
    private readonly RecordingSettings _settings;
    private readonly Broadcast _broadcast;
    private readonly BlockQueue _queue;
    private readonly RecorderLog _log;
    private readonly RecordingMarkers _markers;
    private readonly TrialTrigger? _trigger;
    private readonly DiskWatch _disk;
    private readonly Signal _wake = new();
    private readonly TaskCompletionSource _opened = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private long _firstSample;
    private volatile Ending? _ending;
    private long _addedUpTo;
    private long _denoisedUpTo;
    private long _wholeFrom = long.MaxValue;
    private long _framesWritten;
    private long _flushedAt = Stopwatch.GetTimestamp();

    private Recorder(string folder, ISignalSource source, long firstSample, TrialTrigger? trigger, RecordingSettings settings, Broadcast broadcast)
    {
        Folder = folder;
        _stream = source.Info;
        _settings = settings;
        _broadcast = broadcast;
        _firstSample = _addedUpTo = _denoisedUpTo = firstSample;
        _log = new(firstSample);
        _markers = new(firstSample, broadcast.Faults);
        _trigger = trigger;
        _disk = new(SessionWriter.BytesPerSecond(_stream), settings, broadcast.Faults);
        long secondBytes = (long)_stream.FramesIn(1000) * _stream.BytesPerFrame;
        long maxBytes = Math.Min(MemoryBudget.RecorderBytes, source.IsLive ? Math.Max(60 * secondBytes, 64 << 20) : Math.Min(6 * secondBytes, 128 << 20));
        int chunkFrames = Math.Min(_stream.FramesIn(WriteEveryMs), MaxChunkBytes / _stream.BytesPerFrame);
        _queue = new(_stream, chunkFrames, settings.MaxQueuedBytes ?? maxBytes, source.IsLive ? WhenFull.DropNew : WhenFull.Wait);
    }

    /// <summary>It follows the folder when that is renamed or rescued.</summary>
    public string Folder { get; private set; }

    /// <summary>Completes when the folder is on disk, or fails with the reason.</summary>
    public Task Opened => _opened.Task;

    /// <summary>Completes when the recording has ended, by choice or by <see cref="Failure"/>.</summary>
    public Task Closed { get; private set; } = Task.CompletedTask;

    public Task LateMarkersStored => _markers.LateMarkersStored;

    public string? Failure { get; private set; }

    public double QueueFill => _queue.Fill;

    /// <summary>The recording has all that the source gave from this sample on, so a replay can be exact from a restart there or later.</summary>
    public long WholeFrom => Volatile.Read(ref _wholeFrom);

    public RecordingStatus Status => new(Folder, Volatile.Read(ref _firstSample))
    {
        Frames = Volatile.Read(ref _framesWritten),
        LostFrames = _queue.DroppedFrames,
        QueuedBytes = _queue.QueuedFrames * _stream.BytesPerFrame,
        QueueFill = _queue.Fill,
        FreeBytes = _disk.FreeBytes,
        MinutesLeft = _disk.MinutesLeft,
    };

    /// <summary>Takes samples at once; the folder is made meanwhile.</summary>
    public static Recorder Start(
        string folder, ISignalSource source, long firstSample, TrialTrigger? trigger, RecordingSettings settings, Broadcast broadcast)
    {
        var recorder = broadcast.Recorder = new(folder, source, firstSample, trigger, settings, broadcast);
        broadcast.Markers.Add(recorder._markers);
        recorder.Closed = DedicatedThread.Run("record", recorder.Run, ThreadPriority.AboveNormal);
        return recorder;
    }

    /// <summary>Called by acquisition alone.</summary>
    public void Add(SignalBlock block)
    {
        long lost = _queue.DroppedFrames;
        _queue.Add(block);
        Volatile.Write(ref _wholeFrom, _queue.DroppedFrames > lost ? long.MaxValue : Math.Min(_wholeFrom, block.FirstSample));
        Volatile.Write(ref _addedUpTo, block.EndSample);
        if (_queue.Fill > 0.25)
        {
            _wake.Set();
        }
    }

    public void Add(DenoiserOutput output) => _log.Add(output);

    public void Add(DenoiserAction action) => _log.Add(action, 2048);

    public void Add(TrialResult trial) => _log.Add(trial, Footprint.Of(trial));

    public void Add(UnitStateEvent changed) => _log.Add(changed, Footprint.Of(changed));

    public void Add(in Decision decision) => _log.AddToTriggers(decision, entry: null);

    public void AddToTriggers(SessionEntry entry) => _log.AddToTriggers(default, entry);

    public void Add(FaultEvent fault)
    {
        if (!(fault.Sample > _ending?.Sample))
        {
            _log.Add(fault, Footprint.Of(fault));
        }
    }

    public void DenoisedUpTo(long sample) => Volatile.Write(ref _denoisedUpTo, sample);

    public void StopAt(long endSample, string reason)
    {
        _markers.EndAt(endSample);
        _ending ??= new(endSample, reason, Stopwatch.GetTimestamp());
        _wake.Set();
    }

    /// <summary>Called by the watchdog, since this recorder's own thread may be stuck in a write.</summary>
    public void Watch()
    {
        double waitedS = Stopwatch.GetElapsedTime(Volatile.Read(ref _flushedAt)).TotalSeconds;
        if (waitedS > SlowS || _queue.QueuedFrames > 10 * _stream.SampleRateHz)
        {
            double queuedS = _queue.QueuedFrames / _stream.SampleRateHz;
            _broadcast.Faults.Raise(
                FaultKind.DiskSlow, $"The disk is not keeping up: {queuedS:F1} s of signal wait in memory, which is {_queue.Fill:P0} of the room.");
        }
        else
        {
            _broadcast.Faults.Clear(FaultKind.DiskSlow);
        }

        if (_queue.DroppedFrames > 0)
        {
            double lostS = _queue.DroppedFrames / _stream.SampleRateHz;
            _broadcast.Faults.Raise(
                FaultKind.RecordingGap, $"The disk was too slow, and {Folder} lacks {lostS:F1} s of signal, marked as a gap; use a faster disk.");
        }
    }

    private void Run()
    {
        SessionWriter writer;
        try
        {
            writer = SessionWriter.Create(Folder, _stream, _settings.CreateFile, _settings.Metadata);
        }
        catch (Exception error)
        {
            Failure = error.Message;
            Release(null);
            _opened.SetException(error);
            return;
        }

        using (writer)
        {
            _broadcast.Faults.Clear(FaultKind.RecordingFailed);
            _broadcast.Publish(new RecordingEvent(_firstSample, Folder, IsRecording: true));
            Record(writer);
        }
    }

    private void Record(SessionWriter writer)
    {
        string? cause = WriteUntilEnd(writer);
        _queue.Complete();
        if (cause is not null)
        {
            // Raised at once, since closing can take long on a sick disk, and so can a rescue.
            _markers.EndAt(writer.NextSample);
            _broadcast.Faults.Raise(FaultKind.RecordingFailed, $"RECORDING HAS STOPPED: {cause.TrimEnd('.')}.");
        }

        _markers.AddWaitingTrial(_trigger);
        _log.Close();
        WriteLog(writer);
        var closing = writer.Close(cause is null ? _ending!.Reason : "a write failed", cause);
        cause ??= closing?.Message;
        NoteProgress(writer);
        long endSample = Math.Max(_firstSample, writer.NextSample);
        if (cause is not null)
        {
            Failure = $"RECORDING HAS STOPPED at sample {endSample}: {cause.TrimEnd('.')}. {writer.Aftermath} Put that right, and record again.";
            _markers.EndAt(endSample);
            _broadcast.Faults.Raise(FaultKind.RecordingFailed, Failure, again: true);
        }

        Release(writer.Closed);
        _broadcast.Publish(new RecordingEvent(endSample, Folder, IsRecording: false));
    }

    /// <returns>Why the recording ends before the sample that was asked for, or null.</returns>
    private string? WriteUntilEnd(SessionWriter writer)
    {
        try
        {
            _disk.Look(Folder);
            _opened.SetResult();
            while (!IsDue())
            {
                _wake.Wait(_ending is null ? WriteEveryMs : 5);
                Write(writer);
            }

            Write(writer);
        }
        catch (Exception error)
        {
            _opened.TrySetResult();
            return error.Message;
        }

        if (_queue.DroppedFrames == 0 || writer.NextSample >= _ending!.Sample)
        {
            return null;
        }

        writer.WriteLossAtEnd(_ending.Sample, TooSlow);
        return $"{TooSlow} to take the samples from {writer.NextSample} on";
    }

    /// <summary>The last samples are always waited for, and their spikes for a while.</summary>
    private bool IsDue() => _ending is { } ending
        && Volatile.Read(ref _addedUpTo) >= ending.Sample
        && (Volatile.Read(ref _denoisedUpTo) >= ending.Sample || Stopwatch.GetElapsedTime(ending.AskedAt).TotalSeconds > DenoiserPatienceS);

    private void Write(SessionWriter writer)
    {
        // Only what is there now, since a source that keeps up with the disk would keep this loop going for ever.
        for (long due = _queue.QueuedFrames; due > 0 && _queue.TryTake(out var chunk); due -= chunk.Block.FrameCount)
        {
            if (chunk.MissedFrames > 0)
            {
                chunk.Block.GapCause = TooSlow;
            }

            ReportIfLost(_markers.WriteTo(writer));
            writer.Write(chunk.Block, gapIsRecorders: chunk.MissedFrames > 0);
            NoteProgress(writer);
            FlushIfDue(writer);
        }

        WriteLog(writer);
        FlushIfDue(writer);
    }

    private void WriteLog(SessionWriter writer)
    {
        ReportIfLost(_markers.WriteTo(writer));
        ReportIfLost(_log.WriteTo(writer));
    }

    private void NoteProgress(SessionWriter writer)
    {
        // After a gap in the source, the first sample is later than the one that was due.
        Volatile.Write(ref _firstSample, writer.FirstSample ?? _firstSample);
        Volatile.Write(ref _framesWritten, writer.FramesWritten);
        Folder = writer.Folder;
    }

    private void ReportIfLost(bool isWhole)
    {
        if (!isWhole)
        {
            _broadcast.Faults.Raise(
                FaultKind.RecordingGap, $"The disk was too slow, and the logs in {Folder} lack some spikes or events; use a faster disk.", again: true);
        }
    }

    private void FlushIfDue(SessionWriter writer)
    {
        if (Stopwatch.GetElapsedTime(_flushedAt).TotalMilliseconds >= FlushEveryMs)
        {
            WriteLog(writer);
            writer.Flush();
            Volatile.Write(ref _flushedAt, Stopwatch.GetTimestamp());
            NoteProgress(writer);
            _disk.Look(Folder);
        }
    }

    private void Release(ClosedSession? session)
    {
        _markers.OnClosed(session);
        _queue.Discard();
        _log.Close();
        _broadcast.Recorder = null;
    }

    private sealed record Ending(long Sample, string Reason, long AskedAt);
}
