using NeuroStream.Signals;

namespace NeuroStream.Recordings;

/// <summary>A file as a source. It hands each marker over with the first block that ends after it.</summary>
internal abstract class RecordingSource(StreamInfo info, IReadOnlyList<Marker> markers) : ISignalSource
{
    private int _nextMarker;

    public StreamInfo Info => info;

    public bool IsLive => false;

    public bool Read(SignalBlock block, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        if (!ReadFrames(block))
        {
            block.Begin(block.EndSample, 0);
            return false;
        }

        for (; _nextMarker < markers.Count && markers[_nextMarker].Sample < block.EndSample; _nextMarker++)
        {
            if (markers[_nextMarker].Sample >= 0)
            {
                block.Markers.Add(markers[_nextMarker]);
            }
        }

        return true;
    }

    public abstract void Dispose();

    /// <summary>Begins the block and fills it with the next consecutive frames; false at the end.</summary>
    protected abstract bool ReadFrames(SignalBlock block);
}

/// <summary>Plays stored frames along their timeline.</summary>
internal sealed class TimelineSource(StreamInfo info, IReadOnlyList<Marker> markers, Timeline timeline, IFrameReader reader)
    : RecordingSource(info, markers)
{
    private long _frame;
    private long _nextSample;
    private int _stretch;

    public override void Dispose() => reader.Dispose();

    protected override bool ReadFrames(SignalBlock block)
    {
        if (_frame == timeline.FrameCount)
        {
            return false;
        }

        while (_frame == timeline.EndFrameOf(_stretch))
        {
            _stretch++;
        }

        var stretch = timeline.Stretches[_stretch];
        block.Begin(stretch.Sample + _frame - stretch.Frame, (int)Math.Min(block.CapacityFrames, timeline.EndFrameOf(_stretch) - _frame));
        if (block.FirstSample != _nextSample)
        {
            block.GapCause = "missing from the recording";
            block.GapIsEstimate = timeline.IsEstimate;
        }

        reader.Read(_frame, block.FrameCount, block.Bytes);
        _frame += block.FrameCount;
        _nextSample = block.EndSample;
        return true;
    }
}
