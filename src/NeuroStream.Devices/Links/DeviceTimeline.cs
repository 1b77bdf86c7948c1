using NeuroStream.Signals;

namespace NeuroStream.Devices.Links;

/// <summary>
/// Maps a device's frame counter, which may jump or start again, to sample numbers that start at 0 and only rise.
/// A gap's length comes from the counter where that can be believed, and otherwise from the host's clock. One thread at a time calls it.
/// </summary>
internal sealed class DeviceTimeline(StreamInfo info, FrameQueue queue, TimeProvider clock)
{
    /// <summary>How much delivery may lag and catch up without the clock and the counter being said to disagree.</summary>
    private const double JitterSeconds = 1;

    /// <summary>More than any sender buffers: a counter that outruns the clock by this much is corrupt.</summary>
    private const double BacklogSeconds = 60;

    private const int MaxWaitingMarkers = 100_000;

    private readonly List<Marker> _markers = [];
    private readonly List<string> _notes = [];
    private long _nextCounter;
    private long _lastArrival;
    private bool _restarted;
    private bool _isJumpEstimated;
    private string? _cause;

    public long NextSample { get; private set; }

    /// <summary>For a sender that may hold frames back for any time, so that the clock says nothing about its counter.</summary>
    public bool TrustsCounter { get; set; }

    /// <summary>True once the samples have been asked for, and so the service has accepted the stream.</summary>
    public bool HasReader => queue.HasReader;

    /// <summary>Logs what bears on the meaning of the data, and keeps it with them as a note at the next frame.</summary>
    public void Warn(string text, Action<string> log)
    {
        log($"warning: {text}");
        _notes.Add(text);
    }

    /// <summary>Whether so many frames could be delivered now without a loss. Any thread may ask.</summary>
    public bool HasRoomFor(int frameCount) => queue.HasRoomFor(frameCount);

    /// <summary>Gives the reason, should the next frames turn out to follow a gap. The first reason given is kept.</summary>
    /// <param name="cause">For the gap's event.</param>
    /// <param name="isEstimate">True if the counter's jump is itself only the adapter's best guess.</param>
    public void Explain(string cause, bool isEstimate = false)
    {
        _cause ??= cause;
        _isJumpEstimated |= isEstimate;
    }

    /// <summary>Says that the counter of the next frames has nothing to do with that of the last.</summary>
    public void Restart(string cause)
    {
        Explain(cause);
        _restarted = true;
        _markers.Clear();
    }

    /// <summary>Takes a marker whose sample is on the device's counter. It travels with the next frames.</summary>
    public void Mark(Marker marker)
    {
        if (_markers.Count >= MaxWaitingMarkers)
        {
            _markers.Clear();
            throw new IOException($"more than {MaxWaitingMarkers} events came with no samples between them");
        }

        _markers.Add(marker);
    }

    /// <summary>Takes all of these markers, and empties the list.</summary>
    public void MarkAll(List<Marker> markers)
    {
        try
        {
            foreach (var marker in markers)
            {
                Mark(marker);
            }
        }
        finally
        {
            markers.Clear();
        }
    }

    /// <summary>Takes whole interleaved frames, the first of which has the given count.</summary>
    public void Deliver(long counter, ReadOnlySpan<byte> frames)
    {
        int frameCount = frames.Length / info.BytesPerFrame;
        if (frameCount == 0)
        {
            return;
        }

        long now = clock.GetTimestamp();
        var gap = NextSample == 0 ? default : MeasureGap(counter, frameCount, clock.GetElapsedTime(_lastArrival, now).TotalSeconds);
        long first = NextSample + gap.Frames;
        for (int i = 0; i < _markers.Count; i++)
        {
            _markers[i] = _markers[i] with { Sample = _markers[i].Sample - counter + first };
        }

        _markers.RemoveAll(static marker => marker.Sample < 0);
        for (int i = 0; i < _notes.Count; i++)
        {
            _markers.Insert(i, new(first, MarkerKind.Note, _notes[i]));
        }

        _notes.Clear();
        queue.Write(first, frames, gap.Cause, gap.IsEstimate, _markers);
        _markers.Clear();
        NextSample = first + frameCount;
        _nextCounter = counter + frameCount;
        _lastArrival = now;
        _restarted = false;
        _isJumpEstimated = false;
        _cause = null;
    }

    private (long Frames, string? Cause, bool IsEstimate) MeasureGap(long counter, int frameCount, double silentSeconds)
    {
        long jump = counter - _nextCounter;
        if (!_restarted && jump == 0)
        {
            return default;
        }

        if (!_restarted && jump > 0 && (TrustsCounter || IsBelievable(counter, jump, silentSeconds)))
        {
            return (jump, _cause ?? "the device's sample counter jumped", _isJumpEstimated);
        }

        // At least one frame, so that the break in the signal is always an event.
        long estimate = Math.Max(1, (long)Math.Round(silentSeconds * info.SampleRateHz) - frameCount);
        return (estimate, _cause ?? "the device's sample counter started again", true);
    }

    private bool IsBelievable(long counter, long jump, double silentSeconds)
    {
        double jumpSeconds = jump / info.SampleRateHz;

        // A counter that began again during the silence may by now have passed its old value.
        bool beganAgain = counter / info.SampleRateHz < silentSeconds + JitterSeconds && jumpSeconds < silentSeconds - JitterSeconds;
        return !beganAgain && jumpSeconds < (1.01 * silentSeconds) + BacklogSeconds;
    }
}
