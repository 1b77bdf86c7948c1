using System.Runtime.InteropServices;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Rules;

/// <summary>The raw frames that the denoiser has yet to judge. Rules read them only once it has, so that they know of any artifact.</summary>
internal sealed class RawBacklog(StreamInfo stream)
{
    private readonly SpanList<byte> _bytes = new();
    private readonly SpanList<SignalRun> _runs = new();

    public void Add(SignalBlock block)
    {
        _bytes.AddRange(block.Bytes);
        _runs.Add(new(block.FirstSample, block.FrameCount));
    }

    public void ForgetBefore(long sample)
    {
        var run = From(sample, out int frame);
        int done = 0;
        while (done < _runs.Count && _runs[done].FirstSample + _runs[done].FrameCount <= sample)
        {
            done++;
        }

        _bytes.RemoveFirst(frame * stream.BytesPerFrame);
        _runs.RemoveFirst(done);
        if (_runs.Count > 0)
        {
            _runs[0] = run;
        }
    }

    /// <summary>Consecutive frames from this sample on, or from the end of the gap that it lies in; none if there are no more.</summary>
    /// <param name="sample">Where to look.</param>
    /// <param name="frame">The place of the first, for <see cref="Microvolts"/>.</param>
    public SignalRun From(long sample, out int frame)
    {
        frame = 0;
        foreach (var run in _runs.Span)
        {
            int passed = (int)Math.Clamp(sample - run.FirstSample, 0, run.FrameCount);
            frame += passed;
            if (passed < run.FrameCount)
            {
                return new(run.FirstSample + passed, run.FrameCount - passed);
            }
        }

        return new(long.MaxValue / 2, 0);
    }

    /// <summary>Without the channel's offset, which no band holds.</summary>
    public double Microvolts(int frame, int channel)
    {
        int at = (frame * stream.ChannelCount) + channel;
        double stored = stream.Format == SampleFormat.Integer16
            ? MemoryMarshal.Cast<byte, short>(_bytes.Span)[at]
            : MemoryMarshal.Cast<byte, float>(_bytes.Span)[at];
        return stored * stream.Scales[channel];
    }
}
