using NeuroStream.Recordings.Sessions;

namespace NeuroStream.Pipeline;

// Starting and ending recordings.
internal sealed partial class LivePipeline
{
    private const int CatchUpPollMs = 2;
    private const string AlreadyRecording = "It is already recording to {0}; stop that first.";
    private const double NearlyFull = 0.7;

    /// <summary>A sender that can wait should, or the disk's slowness would become a gap.</summary>
    public bool IsRecorderNearlyFull => _broadcast.Recorder?.QueueFill > NearlyFull;

    /// <summary>Starts a recording, and completes once its folder is on disk.</summary>
    /// <param name="name">A new folder inside the recording root; null to have one chosen.</param>
    /// <param name="metadata">Fields that add to the service's own, or replace them.</param>
    public async Task<RecordingStatus> StartRecordingAsync(string? name = null, IEnumerable<KeyValuePair<string, string>>? metadata = null)
    {
        var described = settings.Recording with { Metadata = SessionMetadata.Of(settings.Recording.Metadata.Concat(metadata ?? [])) };

        // Chosen outside the lock, since the disk may be slow. The writer refuses a folder that has appeared since.
        RequireNoRecording(AlreadyRecording);
        string folder = settings.Recording.ChooseFolder(name);
        Recorder recorder;
        lock (_gate)
        {
            RequireNoRecording(AlreadyRecording);
            recorder = BeginRecording(Running(), folder, described);
        }

        await recorder.Opened;
        return recorder.Status;
    }

    /// <summary>Ends the recording after the last sample that has arrived, and completes once all of it is on disk.</summary>
    public async Task<RecordingStatus> StopRecordingAsync()
    {
        if (_parts is { } parts && _broadcast.Recorder is { } recorder)
        {
            await CatchUpAsync(CancellationToken.None);
            await CloseRecordingAsync(parts, recorder, "the operator stopped it");
            return recorder.Failure is null ? recorder.Status : throw new PipelineStateException(recorder.Failure);
        }

        // The operator has now seen that it failed.
        var failure = _broadcast.Faults.Active.FirstOrDefault(fault => fault.Kind == FaultKind.RecordingFailed);
        _broadcast.Faults.Clear(FaultKind.RecordingFailed);
        throw new PipelineStateException($"It is not recording. {failure?.Message}".TrimEnd());
    }

    /// <summary>Waits until all that has arrived from the device so far is acquired, and so is the open recording's.</summary>
    /// <returns>False if the run ended first.</returns>
    public async Task<bool> CatchUpAsync(CancellationToken cancellation)
    {
        for (long? due = null; ; await Task.Delay(CatchUpPollMs, cancellation))
        {
            bool hasEnded = _isEnding;
            var acquisition = _parts?.Acquisition;
            due ??= acquisition?.ReceivedSample;
            bool hasCaughtUp = acquisition?.ReadUpTo >= due;
            if (hasCaughtUp || hasEnded)
            {
                return hasCaughtUp;
            }
        }
    }

    private void RequireNoRecording(string refusal)
    {
        if (_broadcast.Recorder is { } recorder)
        {
            throw new PipelineStateException(refusal.Replace("{0}", recorder.Folder, StringComparison.Ordinal));
        }
    }

    private Recorder BeginRecording(Parts parts, string folder, RecordingSettings? own = null) => parts.Acquisition.Attach(
        firstSample => Recorder.Start(folder, parts.Source, firstSample, parts.Acquisition.Trigger, own ?? settings.Recording, _broadcast));

    private async Task CloseRecordingAsync(Parts parts, Recorder recorder, string reason)
    {
        lock (_gate)
        {
            // It may have ended meanwhile, and another may have begun.
            if (_broadcast.Recorder == recorder)
            {
                parts.Acquisition.Detach(endSample => recorder.StopAt(endSample, reason));
            }
        }

        await recorder.Closed;
        await recorder.LateMarkersStored;
    }
}
