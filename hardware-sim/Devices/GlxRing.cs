using System.Runtime.InteropServices;
using NeuroStream.Signals;

namespace NeuroStream.HardwareSim;

/// <summary>The last seconds of a run, as SpikeGLX keeps them. A frame is the probe's channels, its status word and then the NI device's word.</summary>
internal sealed class GlxRing
{
    private const short SyncBit = 1 << 6;
    private const short MissedBit = 1 << 11;
    private const double FineStepUv = 0.195;

    private readonly int _channelCount;
    private readonly int _capacityFrames;
    private readonly short[] _values;
    private readonly bool _keepsSteps;
    private int _lines;

    public GlxRing(StreamInfo info, double seconds)
    {
        _channelCount = info.ChannelCount;
        _capacityFrames = (int)Math.Min(seconds * info.SampleRateHz, (96 << 20) / (_channelCount + 2));
        _values = new short[_capacityFrames * (_channelCount + 2)];
        _keepsSteps = info.Format == SampleFormat.Integer16 && info.Channels.All(channel => channel.OffsetUv == 0);
        StepsUv = [.. info.Channels.Select(channel => _keepsSteps ? channel.MicrovoltsPerStep : FineStepUv)];
    }

    public double[] StepsUv { get; }

    /// <summary>The frames since the run began.</summary>
    public long Count { get; private set; }

    public long Oldest => Math.Max(0, Count - _capacityFrames);

    public Span<short> this[long count] => _values.AsSpan((int)(count % _capacityFrames) * (_channelCount + 2), _channelCount + 2);

    public void BeginRun() => Count = 0;

    /// <summary>Zeros in the place of lost samples.</summary>
    public void AddMissed(long frameCount)
    {
        long end = Count + frameCount;
        for (Count = Math.Max(Count, end - _capacityFrames); Count < end; Count++)
        {
            this[Count].Clear();
            this[Count][^2] = MissedBit;
            this[Count][^1] = (short)_lines;
        }
    }

    public void Add(Packet packet, bool isLost)
    {
        var stored = MemoryMarshal.Cast<byte, short>(packet.Stored);
        for (int frame = 0, edge = 0; frame < packet.FrameCount; frame++)
        {
            for (; edge < packet.Edges.Length && packet.Edges[edge].Sample <= packet.FirstSample + frame; edge++)
            {
                _lines = packet.Edges[edge].ApplyTo(_lines);
            }

            if (isLost)
            {
                AddMissed(1);
                continue;
            }

            var values = this[Count++];
            if (_keepsSteps)
            {
                stored.Slice(frame * _channelCount, _channelCount).CopyTo(values);
            }
            else
            {
                Round(packet.Microvolts.AsSpan(frame * _channelCount, _channelCount), values);
            }

            values[^2] = _lines != 0 ? SyncBit : (short)0;
            values[^1] = (short)_lines;
        }
    }

    private static void Round(ReadOnlySpan<float> microvolts, Span<short> steps)
    {
        for (int channel = 0; channel < microvolts.Length; channel++)
        {
            steps[channel] = (short)Math.Clamp(Math.Round(microvolts[channel] / FineStepUv), short.MinValue, short.MaxValue);
        }
    }
}
