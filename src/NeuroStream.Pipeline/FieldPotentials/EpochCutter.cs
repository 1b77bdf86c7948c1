using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>Interleaved raw microvolts around a sample. Frames that the source did not deliver, or that were asked for too late, are NaN.</summary>
internal sealed record Epoch<T>(T Tag, long FirstSample, int ChannelCount, float[] Microvolts)
{
    public int FrameCount => Microvolts.Length / ChannelCount;

    public bool IsComplete => Array.TrueForAll(Microvolts, float.IsFinite);

    /// <summary>The mean of some of the epoch's channels, or of all.</summary>
    public double[] Mean(IReadOnlyList<int>? channels = null)
    {
        int[] chosen = [.. channels ?? Enumerable.Range(0, ChannelCount)];
        double[] mean = new double[FrameCount];
        for (int frame = 0; frame < mean.Length; frame++)
        {
            var row = Microvolts.AsSpan(frame * ChannelCount, ChannelCount);
            double sum = 0;
            foreach (int channel in chosen)
            {
                sum += row[channel];
            }

            mean[frame] = double.IsFinite(sum) ? sum / chosen.Length : double.NaN;
        }

        return mean;
    }
}

/// <summary>
/// Cuts trial-locked epochs out of passing blocks, keeping only as much of the past as one epoch needs.
/// Ask with <see cref="Request"/> at any time, and after each <see cref="Process(SignalBlock)"/> call <see cref="TryTake"/> until it is false.
/// </summary>
/// <param name="info">The stream.</param>
/// <param name="channels">The channels to cut, in the order that epochs hold them.</param>
/// <param name="offsetFrames">From a requested sample to its epoch's first; negative to start before it.</param>
/// <param name="frames">The length of an epoch.</param>
/// <param name="lateFrames">How long after its end an epoch can still be asked for or taken.</param>
internal sealed class EpochCutter<T>(StreamInfo info, IReadOnlyList<int> channels, int offsetFrames, int frames, int lateFrames = 0)
{
    private readonly int[] _channels = [.. channels];
    private readonly PriorityQueue<T, (long FirstSample, long Order)> _wanted = new();
    private readonly List<(long Start, long End, long Stored)> _runs = [];
    private float[] _ring = [];
    private float[]? _reused;
    private long _stored, _oldest, _requests, _endSample;

    /// <summary>Spares the garbage collector: each epoch then overwrites the one before.</summary>
    public bool ReusesEpochs { get; init; }

    public int Waiting => _wanted.Count;

    private int RingFrames => _ring.Length / _channels.Length;

    /// <summary>Frames are counted as they are stored, without the gaps.</summary>
    private long OldestKept => Math.Max(_oldest, _stored - RingFrames);

    public void Request(long sample, T tag) => _wanted.Enqueue(tag, (sample + offsetFrames, _requests++));

    public void Process(SignalBlock block)
    {
        if (block.FrameCount == 0)
        {
            return;
        }

        Reserve(frames + lateFrames + block.FrameCount);
        if (_runs.Count > 0 && _runs[^1].End == block.FirstSample)
        {
            _runs[^1] = _runs[^1] with { End = block.EndSample };
        }
        else
        {
            _runs.Add((block.FirstSample, block.EndSample, _stored));
        }

        Store(block);
        _endSample = block.EndSample;
        while (_runs.Count > 1 && _runs[1].Stored <= OldestKept)
        {
            _runs.RemoveAt(0);
        }
    }

    /// <summary>At the end of the source: every epoch still waiting can now be taken.</summary>
    public void Flush() => _endSample = long.MaxValue;

    /// <summary>Takes the earliest epoch that has passed, provided that it ends by <paramref name="bySample"/>.</summary>
    public bool TryTake([NotNullWhen(true)] out Epoch<T>? epoch, long bySample = long.MaxValue)
    {
        epoch = null;
        if (!_wanted.TryPeek(out _, out var key) || key.FirstSample + frames > Math.Min(_endSample, bySample))
        {
            return false;
        }

        int width = _channels.Length;
        epoch = new(_wanted.Dequeue(), key.FirstSample, width, ReusesEpochs ? _reused ??= new float[frames * width] : new float[frames * width]);
        Array.Fill(epoch.Microvolts, float.NaN);
        foreach (var (start, end, stored) in _runs)
        {
            long oldestKept = start + Math.Max(0, OldestKept - stored);
            for (long sample = Math.Max(oldestKept, key.FirstSample), last = Math.Min(end, key.FirstSample + frames); sample < last;)
            {
                int row = (int)((stored + sample - start) % RingFrames), count = (int)Math.Min(last - sample, RingFrames - row);
                _ring.AsSpan(row * width, count * width).CopyTo(epoch.Microvolts.AsSpan((int)(sample - key.FirstSample) * width));
                sample += count;
            }
        }

        return true;
    }

    private Span<float> Row(float[] ring, long stored) =>
        ring.AsSpan((int)(stored % (ring.Length / _channels.Length)) * _channels.Length, _channels.Length);

    private void Store(SignalBlock block)
    {
        bool isInteger = info.Format == SampleFormat.Integer16;
        var integers = MemoryMarshal.Cast<byte, short>(block.Bytes);
        var floats = MemoryMarshal.Cast<byte, float>(block.Bytes);
        float[] scales = info.Scales, offsets = info.OffsetsUv;
        int target = (int)(_stored % RingFrames) * _channels.Length;
        for (int frame = 0; frame < block.FrameCount; frame++)
        {
            foreach (int channel in _channels)
            {
                int at = (frame * scales.Length) + channel;
                _ring[target++] = ((isInteger ? integers[at] : floats[at]) * scales[channel]) + offsets[channel];
            }

            target = target == _ring.Length ? 0 : target;
        }

        _stored += block.FrameCount;
    }

    private void Reserve(int ringFrames)
    {
        if (ringFrames > RingFrames)
        {
            float[] ring = new float[checked((ringFrames + 4096) * _channels.Length)];
            _oldest = OldestKept;
            for (long stored = _oldest; stored < _stored; stored++)
            {
                Row(_ring, stored).CopyTo(Row(ring, stored));
            }

            _ring = ring;
        }
    }
}
