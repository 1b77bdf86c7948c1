using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Sorting;

/// <summary>
/// A quarter of a second of the denoiser's output, kept to learn from. Samples keep the upper half of their bits, which is within 0.4 %
/// at any scale. Once it is full, it never changes.
/// </summary>
internal sealed class Stretch(long firstSample, int frames, int channels)
{
    public const double Seconds = 0.25;

    private readonly ushort[] _samples = GC.AllocateUninitializedArray<ushort>(frames * channels);
    private readonly bool[] _isDirty = new bool[frames];

    public long FirstSample { get; } = firstSample;

    public int Frames { get; } = frames;

    public int Filled { get; private set; }

    /// <summary>The detector's spikes, in order, by their frame in the stretch.</summary>
    public List<(int Frame, int Channel, float AmplitudeUv)> Spikes { get; } = [];

    /// <summary>The channels that were unusable at any time in it, other than for a stimulus.</summary>
    public bool[] IsExcluded { get; } = new bool[channels];

    /// <summary>Which frames lie in an artifact or a stimulus.</summary>
    public ReadOnlySpan<bool> IsDirty => _isDirty;

    /// <summary>Takes the next interleaved frames, and what an output says about them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Append(ReadOnlySpan<float> framesUv, DenoiserOutput output)
    {
        var samples = _samples.AsSpan(Filled * channels, framesUv.Length);
        for (int n = 0; n < samples.Length; n++)
        {
            samples[n] = (ushort)((BitConverter.SingleToUInt32Bits(framesUv[n]) + 0x8000) >> 16);
        }

        long from = FirstSample + Filled, until = from + (framesUv.Length / channels);
        Filled += framesUv.Length / channels;
        foreach (ref readonly var spike in output.Events)
        {
            if (spike.Verdict == Verdict.Spike && spike.Sample >= from && spike.Sample < until)
            {
                Spikes.Add(((int)(spike.Sample - FirstSample), spike.Channel, spike.AmplitudeUv));
            }
        }

        foreach (var span in output.Artifacts)
        {
            Within(span.StartSample, span.EndSample).Fill(true);
        }

        foreach (var span in output.Unusable)
        {
            var within = Within(span.StartSample, span.EndSample);
            if (span.Cause == UnusableCause.Blanked)
            {
                within.Fill(true);
            }
            else
            {
                IsExcluded[span.Channel] |= !within.IsEmpty;
            }
        }
    }

    /// <summary>One channel's microvolts from a frame on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ReadChannel(int channel, int firstFrame, Span<float> valuesUv)
    {
        for (int n = 0, at = (firstFrame * channels) + channel; n < valuesUv.Length; n++, at += channels)
        {
            valuesUv[n] = Uv(_samples[at]);
        }
    }

    /// <summary>Interleaved microvolts from a frame on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ReadFrames(int firstFrame, Span<float> framesUv)
    {
        var samples = _samples.AsSpan(firstFrame * channels, framesUv.Length);
        for (int n = 0; n < samples.Length; n++)
        {
            framesUv[n] = Uv(samples[n]);
        }
    }

    private static float Uv(ushort sample) => BitConverter.UInt32BitsToSingle((uint)sample << 16);

    private Span<bool> Within(long startSample, long endSample) =>
        _isDirty.AsSpan((int)Math.Clamp(startSample - FirstSample, 0, Frames)..(int)Math.Clamp(endSample - FirstSample, 0, Frames));
}
