using System.Buffers;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Sessions;

/// <summary>
/// Writes a recording that is whole at every moment. One thread calls it. Everything outlives a kill or a power cut
/// once <see cref="Flush"/> returns. After an <see cref="IOException"/>, call <see cref="Close"/>.
/// </summary>
internal sealed partial class SessionWriter : IDisposable
{
    private const int MaxPendingBytes = 256 << 10;

    private readonly SessionFolder _folder;
    private readonly StreamInfo _info;
    private readonly SampleFiles _samples;
    private readonly AppendFile _events, _trials, _gaps, _settings, _health, _triggers, _spikes, _sortedSpikes, _checksums;
    private long _settledSample;
    private long _checkedSettledSample;
    private Checkpoint? _checkpoint;
    private bool _isClosed;

    private SessionWriter(SessionFolder folder, StreamInfo info, IReadOnlyDictionary<string, string>? metadata)
    {
        (_folder, _info) = (folder, info);
        _unusable = new UnusableSpan?[info.ChannelCount];
        folder.Claim(SessionManifest.Of(info) with { Metadata = metadata is { Count: > 0 } ? metadata : null });
        _samples = new(folder, info);
        _gaps = folder.Create(SessionLayout.Gaps);
        _events = folder.Create(SessionLayout.Events);
        _trials = folder.Create(SessionLayout.Trials);
        _settings = folder.Create(SessionLayout.Settings);
        _health = folder.Create(SessionLayout.Health);
        _triggers = folder.Create(SessionLayout.Triggers);
        _spikes = folder.Create(SessionLayout.Spikes);
        _sortedSpikes = folder.Create(SessionLayout.SortedSpikes);
        _checksums = folder.Create(SessionLayout.Checksums);
        _spikes.Pending.Write(SpikeLog.Header);
        _sortedSpikes.Pending.Write(SpikeLog.SortedHeader);
        folder.HoldReserve();
        Flush();
    }

    public string Folder => _folder.Path;

    /// <summary>Null before the first.</summary>
    public long? FirstSample { get; private set; }

    /// <summary>After <see cref="Close"/>: a sentence that says what is left, for the report of a failure.</summary>
    public string Aftermath { get; private set; } = "";

    /// <summary>After <see cref="Close"/>; null if the last checkpoint could not be written.</summary>
    public ClosedSession? Closed { get; private set; }

    public long FramesWritten => _samples.Frames;

    /// <summary>The sample after the last one written; 0 before the first.</summary>
    public long NextSample => _samples.NextSample;

    /// <summary>What a second of signal takes on disk, without the logs.</summary>
    public static double BytesPerSecond(StreamInfo info) => info.SampleRateHz * (info.BytesPerFrame + (info.Format == SampleFormat.Integer16 ? 16 : 0));

    /// <param name="folder">New or empty.</param>
    /// <param name="info">The stream.</param>
    /// <param name="createFile">By default a <see cref="DiskFile"/>.</param>
    /// <param name="metadata">See <see cref="SessionMetadata"/>.</param>
    /// <exception cref="InputException">The folder holds something, or cannot be written.</exception>
    public static SessionWriter Create(
        string folder, StreamInfo info, Func<string, ISessionFile>? createFile = null, IReadOnlyDictionary<string, string>? metadata = null)
    {
        var files = new SessionFolder(folder, createFile ?? (path => new DiskFile(path)));
        try
        {
            return new(files, info, metadata);
        }
        catch (Exception error) when (IsDiskTrouble(error))
        {
            Attempt(files.Abandon);
            throw new InputException($"{files.Path}: cannot record here ({error.Message.TrimEnd('.')}); free some space or choose another folder.", error);
        }
    }

    /// <summary>Stores a block's samples, and a gap if it does not follow the last. Its markers go through <see cref="WriteMarker"/>.</summary>
    /// <param name="block">The first may start at any sample.</param>
    /// <param name="gapIsRecorders">Samples just before it were delivered by the source and dropped on the way to the disk.</param>
    public void Write(SignalBlock block, bool gapIsRecorders = false)
    {
        ObjectDisposedException.ThrowIf(_isClosed, this);
        ArgumentOutOfRangeException.ThrowIfNotEqual(block.Info.BytesPerFrame, _info.BytesPerFrame, nameof(block));
        ArgumentOutOfRangeException.ThrowIfLessThan(block.FirstSample, NextSample, nameof(block));
        if (block.FrameCount == 0)
        {
            return;
        }

        bool isFirst = FramesWritten == 0;
        if (isFirst || block.FirstSample > NextSample)
        {
            // A gap is logged before the samples after it, or a crash could leave them with the wrong numbers.
            Log(_gaps, isFirst
                ? new FirstSampleEntry(block.FirstSample, DateTime.UtcNow)
                : new GapEntry(FramesWritten, NextSample, block.FirstSample, block.GapCause ?? "samples are missing", block.GapIsEstimate, gapIsRecorders));
            _gaps.Drain();
        }

        // Markers go first too, so that no failure leaves samples without their trials.
        _trials.Drain();
        _events.Drain();
        FirstSample ??= block.FirstSample;
        _samples.Append(block);
        if (isFirst)
        {
            Flush();
        }
    }

    /// <summary>Puts everything so far on the disk, and then its checksums. Call it at least twice a second.</summary>
    /// <exception cref="IOException">A write failed, or another program has removed or cut a file.</exception>
    public void Flush()
    {
        ObjectDisposedException.ThrowIf(_isClosed, this);
        _folder.RequireInPlace();
        LogUnusable(all: false);
        foreach (var file in _folder.Growing)
        {
            file.Drain();
        }

        foreach (var file in _folder.Growing)
        {
            file.Sync();
        }

        _samples.PublishLength();
        if (_folder.Growing.Any(file => file != _checksums && file.HasGrown) || _settledSample != _checkedSettledSample)
        {
            WriteCheckpoint(_settledSample, endReason: null, failure: null);
        }
    }

    /// <summary>Ends the recording, saving whatever the disk still takes. Disk trouble is returned, not thrown.</summary>
    /// <param name="reason">For the log, such as "stopped".</param>
    /// <param name="failure">What went wrong, if the recording did not end by choice. Every reader shows it.</param>
    /// <returns>The first error met while closing; the folder is readable either way.</returns>
    public Exception? Close(string reason, string? failure = null)
    {
        if (_isClosed)
        {
            return null;
        }

        Exception? first = null;
        bool Try(Action step)
        {
            var error = Attempt(step);
            first ??= error;
            return error is null;
        }

        Try(_folder.RequireInPlace);
        Try(_folder.ReleaseReserve);
        Try(() => LogUnusable(all: true));
        Try(_samples.SyncOrCutBack);
        bool logsAreWhole = true, isWhole = true;
        foreach (var file in _folder.Growing)
        {
            logsAreWhole &= Try(file.Drain);
            isWhole &= Try(file.Sync) && Try(file.File.Disk.RequireUncut);
        }

        isWhole &= Try(() => _samples.PublishLength(sync: true));

        // The copy is a convenience, and on a full disk its room is needed for the last checksums.
        if (first is null && failure is null && _folder.Whole.ContainsKey(SessionLayout.Structure))
        {
            Attempt(() => OpenEphysView.AddMarkers(_folder, _info, SessionLog.Markers(Folder, _ => { })));
        }

        bool hasEnd = Try(() => WriteCheckpoint(logsAreWhole ? _settledSample : _checkedSettledSample, reason, failure ?? first?.Message));
        Aftermath = RescueIfMissing(isWhole && logsAreWhole && hasEnd);
        Closed = hasEnd ? new(Folder, _checkpoint!) : null;
        _isClosed = true;
        _folder.Dispose();
        return first;
    }

    public void Dispose() => Close("closed");

    private static bool IsDiskTrouble(Exception error) => error is IOException or UnauthorizedAccessException;

    private static Exception? Attempt(Action step)
    {
        try
        {
            step();
            return null;
        }
        catch (Exception error) when (IsDiskTrouble(error))
        {
            return error;
        }
    }

    private void Log(AppendFile log, SessionEntry entry)
    {
        ObjectDisposedException.ThrowIf(_isClosed, this);
        entry.WriteLineTo(log.Pending);
        DrainIfLong(log);
    }

    /// <summary>Lines that the disk refuses stay, so that logging never fails halfway; the next flush reports it.</summary>
    private static void DrainIfLong(AppendFile log)
    {
        if (log.Pending.WrittenCount > MaxPendingBytes)
        {
            Attempt(log.Drain);
        }
    }

    /// <returns>What is left.</returns>
    private string RescueIfMissing(bool isWhole)
    {
        string state = isWhole ? "is intact up to there" : "could not be finished, so check it with verify";
        bool isMissing = false;
        Attempt(() => isMissing = _folder.FindMissing().Count > 0);
        if (!isMissing)
        {
            return $"{Folder} {state}.";
        }

        return Attempt(_folder.Rescue) is { } error
            ? $"What had been recorded could not be rescued ({error.Message.TrimEnd('.')})."
            : $"What had been recorded was rescued to {Folder}, which {state}.";
    }

    // The last checkpoint lists every file, so that it alone shows whether a copy is complete.
    private void WriteCheckpoint(long settledSample, string? endReason, string? failure)
    {
        bool isLast = endReason is not null;
        var listed = _folder.Growing.Where(file => file != _checksums && (isLast || file.HasGrown)).ToList();
        var files = listed.ToDictionary(file => SessionLayout.KeyOf(file.Name), file => file.Checksum);
        foreach (var (name, checksum) in _folder.Whole.Where(file => file.Key == SessionLayout.Manifest ? _checkpoint is null : isLast))
        {
            files[name] = checksum;
        }

        var checkpoint = new Checkpoint(DateTime.UtcNow, FramesWritten, NextSample, settledSample, files, endReason, failure);
        try
        {
            checkpoint.WriteLineTo(_checksums.Pending);
            _checksums.Drain();
        }
        finally
        {
            _checksums.Pending.ResetWrittenCount();
        }

        listed.ForEach(file => file.MarkChecked());
        _checkedSettledSample = settledSample;
        _checkpoint = checkpoint;
        _checksums.Sync();
    }
}
