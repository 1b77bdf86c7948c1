using System.Diagnostics;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>Looks at the other threads ten times a second, since a thread that is stuck cannot say so itself.</summary>
internal sealed class Watchdog(ISignalSource source, LiveSettings settings, Acquisition acquisition, DenoiserStage denoiser, Broadcast broadcast)
{
    private const int IntervalMs = 100;
    private const double BehindS = 0.5;
    private const double CaughtUpS = 0.05;
    private const double StuckS = 5;
    private const double NoteLeadS = 0.25;

    private readonly StreamInfo _stream = source.Info;
    private long _frames;
    private bool _wasBehind;

    public void Run(CancellationToken cancellation)
    {
        while (!cancellation.WaitHandle.WaitOne(IntervalMs))
        {
            WatchSource();
            WatchDenoiser();
            WatchRecorder();
        }

        broadcast.Faults.Clear(FaultKind.SourceSilent);
        WatchRecorder();
    }

    private void WatchRecorder()
    {
        if (broadcast.Recorder is { } recorder)
        {
            recorder.Watch();
            return;
        }

        broadcast.Faults.Clear(FaultKind.DiskSlow);
        broadcast.Faults.Clear(FaultKind.DiskLow);
        broadcast.Faults.Clear(FaultKind.RecordingGap);
    }

    private void WatchSource()
    {
        long frames = acquisition.Totals.Frames;
        var silence = acquisition.Silence;
        bool isSilent = silence.TotalMilliseconds >= settings.SilenceMs;
        if (!isSilent || frames != _frames)
        {
            broadcast.Faults.Clear(FaultKind.SourceSilent);
        }

        if (isSilent)
        {
            // An adapter can lose its link a moment before its last samples are read.
            string cause = broadcast.SourceNote is { } note && Stopwatch.GetElapsedTime(note.SaidAt).TotalSeconds < silence.TotalSeconds + NoteLeadS
                ? note.Text
                : "check the device and its cable or network.";
            broadcast.Faults.Raise(FaultKind.SourceSilent, $"{_stream.Name} has given no samples for {silence.TotalSeconds:F1} s; {cause}");
        }

        _frames = frames;
    }

    private void WatchDenoiser()
    {
        if (denoiser.Busy.TotalSeconds > StuckS)
        {
            broadcast.Faults.Raise(FaultKind.DenoiserFailed, "The denoiser is stuck, so no spikes are served; a device's recording is not affected.");
        }

        // A file fills the queue on purpose, so there only a block that does not finish counts.
        double behindS = Math.Max(source.IsLive ? denoiser.Queue.QueuedFrames / _stream.SampleRateHz : 0, denoiser.Busy.TotalSeconds - BehindS);
        if (behindS >= BehindS)
        {
            broadcast.Faults.Raise(FaultKind.DenoiserBehind, $"The denoiser is {behindS:F1} s behind; close other programs or choose a lighter profile.");
        }
        else if (behindS <= CaughtUpS && !_wasBehind)
        {
            broadcast.Faults.Clear(FaultKind.DenoiserBehind);
        }

        _wasBehind = behindS > CaughtUpS;
    }
}
