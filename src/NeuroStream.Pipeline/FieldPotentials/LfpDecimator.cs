using System.Numerics;
using System.Runtime.InteropServices;
using MathNet.Numerics;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>
/// The raw signal at about 1 kHz, unreferenced, since a reference would cancel a far-field response. The low-pass has linear phase,
/// is flat to 0.3 of the new rate and 70 dB down from half of it. Output frame k lies at input sample k × <see cref="Factor"/>.
/// </summary>
/// <remarks>
/// The edge values are held beyond the start, the end and each side of a gap, which gives no frames. A sample that is not a
/// number takes the channel's last value. One thread calls it.
/// </remarks>
internal sealed class LfpDecimator
{
    /// <summary>How many output frames the filter reaches to either side.</summary>
    private const int Reach = 12;
    private const int Open = 2 * Reach;
    private const int BatchFrames = 32;
    private const float ImpossibleUv = 1e9f;

    private readonly StreamInfo _input;
    private readonly int _stride;
    private readonly float[] _taps, _sums, _batch, _last;
    private readonly SpanList<SignalRun> _runs = new();
    private readonly SpanList<float> _microvolts = new();
    private long _position, _firstSample;
    private bool _running;

    public LfpDecimator(StreamInfo input)
    {
        _input = input;
        Factor = Math.Max(1, (int)Math.Round(input.SampleRateHz / 1000));
        ChannelInfo[] channels = [.. input.Channels.Select(channel => new ChannelInfo(channel.Name))];
        Info = new(input.Name, input.SampleRateHz / Factor, channels, SampleFormat.FloatingPoint32);
        _stride = (input.ChannelCount + Vector<float>.Count - 1) / Vector<float>.Count * Vector<float>.Count;
        _taps = Design(Factor);
        _sums = new float[Open * _stride];
        _batch = new float[BatchFrames * _stride];
        _last = new float[_stride];
    }

    /// <summary>Input frames to one output frame.</summary>
    public int Factor { get; }

    /// <summary>The output stream, in microvolts.</summary>
    public StreamInfo Info { get; }

    /// <summary>Which frames the latest call gave, counted at the output rate.</summary>
    public ReadOnlySpan<SignalRun> Runs => _runs.Span;

    /// <summary>The interleaved frames of <see cref="Runs"/>, valid until the next call.</summary>
    public ReadOnlySpan<float> Microvolts => _microvolts.Span;

    /// <summary>Takes a block of any size; a jump in its first sample is a gap.</summary>
    public void Process(SignalBlock block)
    {
        ClearOutput();
        if (block.FrameCount > 0 && block.FirstSample != _position)
        {
            EndStretch();
        }

        for (int done = 0; done < block.FrameCount;)
        {
            if (!_running)
            {
                StartStretch(block);
            }

            int count = Math.Min(block.FrameCount - done, RoomInBatch());
            Load(block, done, count);
            Accumulate(count);
            done += count;
        }
    }

    /// <summary>Gives the last frames, at the end of the source.</summary>
    public void Flush()
    {
        ClearOutput();
        EndStretch();
    }

    /// <summary>A Kaiser-windowed sinc with its corner at 0.4 of the output rate, or no filter when no frame is dropped.</summary>
    private static float[] Design(int factor)
    {
        double[] taps = [.. Enumerable.Range(-Reach * factor, Open * factor).Select(n => factor == 1 ? (n == 0 ? 1 : 0) : Tap((double)n / factor))];
        double sum = taps.Sum();
        return [.. taps.Select(tap => (float)(tap / sum))];

        static double Tap(double t) => t <= -Reach ? 0 : Trig.Sinc(0.8 * t) * SpecialFunctions.BesselI0(7 * Math.Sqrt(1 - (t * t / (Reach * Reach))));
    }

    private static Span<Vector<float>> Vectors(float[] values) => MemoryMarshal.Cast<float, Vector<float>>(values.AsSpan());

    private static int Modulo(long value, int divisor) => (int)(((value % divisor) + divisor) % divisor);

    private void ClearOutput()
    {
        _runs.Clear();
        _microvolts.Clear();
    }

    private int RoomInBatch() => Math.Min(BatchFrames, Factor - Modulo(_position, Factor));

    private void StartStretch(SignalBlock block)
    {
        Array.Clear(_sums);
        Load(block, 0, 1);
        _running = true;
        _firstSample = block.FirstSample;
        _position = block.FirstSample - (Reach * Factor);
        Hold(Reach * Factor);
    }

    private void EndStretch()
    {
        if (_running)
        {
            Hold((Reach * Factor) - 1);
            _running = false;
        }
    }

    private void Hold(int frames)
    {
        for (int row = 0; row < BatchFrames; row++)
        {
            _last.CopyTo(_batch, row * _stride);
        }

        for (int count; frames > 0; frames -= count)
        {
            Accumulate(count = Math.Min(frames, RoomInBatch()));
        }
    }

    private void Load(SignalBlock block, int firstFrame, int count)
    {
        float[] scales = _input.Scales, offsets = _input.OffsetsUv;
        bool isInteger = _input.Format == SampleFormat.Integer16;
        var integers = MemoryMarshal.Cast<byte, short>(block.Bytes);
        var floats = MemoryMarshal.Cast<byte, float>(block.Bytes);
        for (int frame = 0, at = firstFrame * scales.Length; frame < count; frame++)
        {
            for (int channel = 0; channel < scales.Length; channel++, at++)
            {
                float value = ((isInteger ? integers[at] : floats[at]) * scales[channel]) + offsets[channel];
                if (Math.Abs(value) < ImpossibleUv)
                {
                    _last[channel] = value;
                }
            }

            _last.CopyTo(_batch, frame * _stride);
        }
    }

    /// <summary>
    /// Adds frames to the sum of every output frame that they reach. Each sum takes its terms in time order,
    /// so rounding cannot depend on how the frames were batched.
    /// </summary>
    private void Accumulate(int count)
    {
        int phase = Modulo(_position, Factor), columns = _stride / Vector<float>.Count;
        long oldest = ((_position - phase) / Factor) - Reach + 1;
        Span<Vector<float>> sums = Vectors(_sums), batch = Vectors(_batch);
        for (int n = 0; n < Open; n += 2)
        {
            // Two sums at once, so that one addition need not wait for the one before.
            ReadOnlySpan<float> tapsA = _taps.AsSpan(((Open - 1 - n) * Factor) + phase, count);
            ReadOnlySpan<float> tapsB = _taps.AsSpan(((Open - 2 - n) * Factor) + phase, count);
            int rowA = Modulo(oldest + n, Open) * columns, rowB = Modulo(oldest + n + 1, Open) * columns;
            for (int column = 0; column < columns; column++)
            {
                Vector<float> a = sums[rowA + column], b = sums[rowB + column];
                for (int frame = 0; frame < count; frame++)
                {
                    var value = batch[(frame * columns) + column];
                    (a, b) = (a + (value * tapsA[frame]), b + (value * tapsB[frame]));
                }

                (sums[rowA + column], sums[rowB + column]) = (a, b);
            }
        }

        _position += count;
        if (phase + count == Factor)
        {
            Emit(oldest);
        }
    }

    private void Emit(long frame)
    {
        var sum = _sums.AsSpan(Modulo(frame, Open) * _stride, _stride);
        if (frame * Factor >= _firstSample)
        {
            _microvolts.AddRange(sum[..Info.ChannelCount]);
            if (_runs.Count > 0 && _runs[_runs.Count - 1] is var run && run.FirstSample + run.FrameCount == frame)
            {
                _runs[_runs.Count - 1] = run with { FrameCount = run.FrameCount + 1 };
            }
            else
            {
                _runs.Add(new(frame, 1));
            }
        }

        sum.Clear();
    }
}
