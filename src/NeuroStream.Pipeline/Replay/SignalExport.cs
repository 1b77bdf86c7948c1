using System.Runtime.InteropServices;
using NeuroStream.Recordings.Exports;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

internal enum ExportedSignal
{
    Raw,
    Filtered,
    Denoised,
    Lfp,
}

/// <summary>What stands in for a lost frame.</summary>
internal enum GapFilling
{
    None,
    NaN,
    Zeros,
}

/// <summary>Hands over one signal of a replay as interleaved rows: float32 microvolts, unless another form is asked for.</summary>
internal sealed class SignalExport(StreamInfo stream, ExportedSignal signal, GapFilling filling, Action<ReadOnlySpan<byte>> write) : IStreamObserver
{
    // A damaged sample counter can claim a gap of years.
    private const long MaxFilledBytes = 64L << 30;

    private readonly LfpDecimator? _decimator = signal == ExportedSignal.Lfp ? new(stream) : null;
    private readonly SpanList<float> _microvolts = new();
    private readonly SpanList<short> _integers = new();
    private readonly List<ExportedGap> _gaps = [];
    private long _nextSample;
    private long _endInputSample;
    private long _filledFrames;

    /// <summary>For the raw signal: its samples as the source stores them, bit for bit.</summary>
    public bool KeepsStored { get; init; }

    /// <summary>Turns the microvolts into int16.</summary>
    public Int16Quantiser? Quantiser { get; init; }

    public DenoiserTaps Taps => signal switch
    {
        ExportedSignal.Filtered => DenoiserTaps.Filtered,
        ExportedSignal.Denoised => DenoiserTaps.Denoised,
        _ => DenoiserTaps.None,
    };

    /// <summary>Describes the rows.</summary>
    public StreamInfo Stored => field ??= KeepsStored ? stream : new(
        stream.Name,
        stream.SampleRateHz / SamplesPerRow,
        [.. stream.Channels.Select(Describe)],
        Quantiser is null ? SampleFormat.FloatingPoint32 : SampleFormat.Integer16);

    /// <summary>Samples of the recording from one row to the next.</summary>
    public int SamplesPerRow => _decimator?.Factor ?? 1;

    /// <summary>Rows written.</summary>
    public long Rows { get; private set; }

    /// <summary>At the rate of the rows.</summary>
    public IReadOnlyList<ExportedGap> Gaps => _gaps;

    /// <summary>The rows of a recording that ends before this sample, when gaps are filled.</summary>
    public long RowsUpTo(long endSample) => (endSample + SamplesPerRow - 1) / SamplesPerRow;

    /// <summary>After the run, the file that says how to read the rows.</summary>
    public ExportManifest Manifest() => ExportManifest.Of(Stored, signal.Label(), Rows) with
    {
        Gaps = _gaps,
        GapsAreFilled = filling != GapFilling.None,
    };

    public void OnRaw(SignalBlock block)
    {
        _endInputSample = block.EndSample;
        if (_decimator is not null)
        {
            _decimator.Process(block);
            Write(_decimator.Runs, _decimator.Microvolts);
        }
        else if (KeepsStored)
        {
            SkipTo(block.FirstSample);
            Put(block.Bytes);
        }
        else if (signal == ExportedSignal.Raw)
        {
            SkipTo(block.FirstSample);
            _microvolts.Clear();
            block.CopyMicrovoltsTo(_microvolts.Extend(block.FrameCount * stream.ChannelCount));
            Write(_microvolts.Span);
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

        // A last stretch can be too short to give a row of field potential.
        SkipTo(RowsUpTo(_endInputSample));
    }

    private ChannelInfo Describe(ChannelInfo channel, int index) => channel with
    {
        MicrovoltsPerStep = Quantiser?.StepUv ?? 1,
        OffsetUv = Quantiser?.OffsetsUv[index] ?? 0,
        SampleShift = signal == ExportedSignal.Raw ? channel.SampleShift : 0,
    };

    private void Write(ReadOnlySpan<SignalRun> runs, ReadOnlySpan<float> microvolts)
    {
        foreach (var run in runs)
        {
            SkipTo(run.FirstSample);
            Write(microvolts[..(run.FrameCount * stream.ChannelCount)]);
            microvolts = microvolts[(run.FrameCount * stream.ChannelCount)..];
        }
    }

    private void Write(ReadOnlySpan<float> microvolts)
    {
        if (Quantiser is null)
        {
            Put(MemoryMarshal.AsBytes(microvolts));
            return;
        }

        _integers.Clear();
        Quantiser.Convert(Rows, microvolts, _integers.Extend(microvolts.Length));
        Put(MemoryMarshal.AsBytes(_integers.Span));
    }

    private void Put(ReadOnlySpan<byte> rows)
    {
        write(rows);
        Rows += rows.Length / Stored.BytesPerFrame;
        _nextSample += rows.Length / Stored.BytesPerFrame;
    }

    private void SkipTo(long sample)
    {
        if (sample <= _nextSample)
        {
            return;
        }

        _gaps.Add(new(_nextSample, sample));
        if (filling != GapFilling.None)
        {
            Fill(sample - _nextSample);
        }

        _nextSample = sample;
    }

    private void Fill(long frames)
    {
        _filledFrames += frames;
        if (_filledFrames > MaxFilledBytes / Stored.BytesPerFrame)
        {
            string limit = $"the gaps of {stream.Name} are over the limit of {MaxFilledBytes >> 30} GiB";
            throw new InputException(filling == GapFilling.NaN
                ? $"--fill-gaps: {limit} of NaN; leave the option out."
                : $"This format fills gaps, and {limit} of zeros; --format f32 leaves them out.");
        }

        int mostFrames = BlockSize.CachedFrames(stream);
        _microvolts.Clear();
        _microvolts.Extend(mostFrames * stream.ChannelCount).Fill(filling == GapFilling.NaN ? float.NaN : 0);
        for (; frames > 0; frames -= mostFrames)
        {
            Put(MemoryMarshal.AsBytes(_microvolts.Span)[..((int)Math.Min(frames, mostFrames) * Stored.BytesPerFrame)]);
        }
    }
}
