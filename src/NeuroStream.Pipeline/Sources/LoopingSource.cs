using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>Plays a file again and again. Sample numbers, its markers' too, keep rising.</summary>
internal sealed class LoopingSource(Func<ISignalSource> open) : ISignalSource
{
    private ISignalSource _pass = open();
    private long _offset;
    private long _nextSample;

    public StreamInfo Info => _pass.Info;

    public bool IsLive => false;

    public bool Read(SignalBlock block, CancellationToken cancellation)
    {
        while (!_pass.Read(block, cancellation))
        {
            if (_nextSample == _offset)
            {
                return false;
            }

            _offset = _nextSample;
            var ended = _pass;
            _pass = open();
            ended.Dispose();
        }

        block.Place(block.FirstSample + _offset, block.FrameCount);
        for (int i = 0; i < block.Markers.Count; i++)
        {
            block.Markers[i] = block.Markers[i] with { Sample = block.Markers[i].Sample + _offset };
        }

        _nextSample = block.EndSample;
        return true;
    }

    public void Dispose() => _pass.Dispose();
}
