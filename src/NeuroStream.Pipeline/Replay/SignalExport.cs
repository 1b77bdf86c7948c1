using System.Runtime.InteropServices;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

internal enum ExportedSignal
{
    Raw,
    Filtered,
    Denoised,
    Lfp,
}

/// <summary>Writes one signal of a replay as interleaved float32 microvolts: a row for each stored frame, and if asked, NaN for each lost one.</summary>
internal sealed class SignalExport(StreamInfo stream, ExportedSignal signal, Stream file, bool fillGaps) : IStreamObserver
{
    // A damaged sample counter can claim a gap of years.
    private const long MaxFilledBytes = 64L << 30;

    private readonly LfpDecimator? _decimator = signal == ExportedSignal.Lfp ? new(stream) : null;
    private readonly SpanList<float> _buffer = new();
    private long _filledFrames;

    public DenoiserTaps Taps => signal == ExportedSignal.Filtered ? DenoiserTaps.Filtered : signal == ExportedSignal.Denoised ? DenoiserTaps.Denoised : DenoiserTaps.None;

    public double SampleRateHz => (_decimator?.Info ?? stream).SampleRateHz;

    /// <summary>Rows written.</summary>
    public long Frames { get; private set; }

    public long Gaps { get; private set; }

    public void OnGap(Gap gap) => Gaps++;

    public void OnRaw(SignalBlock block)
    {
        if (signal == ExportedSignal.Raw)
        {
            FillUpTo(block.FirstSample);
            _buffer.Clear();
            block.CopyMicrovoltsTo(_buffer.Extend(block.FrameCount * stream.ChannelCount));
            Write(_buffer.Span);
        }
        else if (_decimator is not null)
        {
            _decimator.Process(block);
            Write(_decimator.Runs, _decimator.Microvolts);
        }
    }

    public void OnOutput(DenoiserOutput output)
    {
        if (Taps != DenoiserTaps.None)
        {
            Write(output.Runs, signal == ExportedSignal.Filtered ? output.Filtered : output.Denoised);
        }
    }

    public void OnEnd()
    {
        if (_decimator is not null)
        {
            _decimator.Flush();
            Write(_decimator.Runs, _decimator.Microvolts);
        }
    }

    private void Write(ReadOnlySpan<SignalRun> runs, ReadOnlySpan<float> microvolts)
    {
        foreach (var run in runs)
        {
            FillUpTo(run.FirstSample);
            Write(microvolts[..(run.FrameCount * stream.ChannelCount)]);
            microvolts = microvolts[(run.FrameCount * stream.ChannelCount)..];
        }
    }

    private void Write(ReadOnlySpan<float> microvolts)
    {
        file.Write(MemoryMarshal.AsBytes(microvolts));
        Frames += microvolts.Length / stream.ChannelCount;
    }

    private void FillUpTo(long frame)
    {
        if (!fillGaps || frame <= Frames)
        {
            return;
        }

        _filledFrames += frame - Frames;
        if (_filledFrames > MaxFilledBytes / sizeof(float) / stream.ChannelCount)
        {
            throw new InputException($"--fill-gaps: the gaps of {stream.Name} are over the limit of {MaxFilledBytes >> 30} GiB of NaN; leave the option out.");
        }

        while (Frames < frame)
        {
            _buffer.Clear();
            _buffer.Extend((int)Math.Min(frame - Frames, BlockSize.CachedFrames(stream)) * stream.ChannelCount).Fill(float.NaN);
            Write(_buffer.Span);
        }
    }
}
