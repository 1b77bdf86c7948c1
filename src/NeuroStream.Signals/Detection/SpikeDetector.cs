using System.Numerics;
using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Detection;

/// <summary>Finds events, aligns them on their troughs and passes them to the queue with a first verdict.</summary>
internal sealed class SpikeDetector<T>(GroupSignals<T> group, HopSizes<T> sizes, IEventJudge judge, EventQueue queue)
    where T : unmanaged, ILanes<T>
{
    /// <summary>Times the threshold. The side lobes of a larger spike stand above the noise for longer.</summary>
    private const float LargeSpike = 5;

    private readonly long[] _censoredUntil = new long[group.ChannelCount];
    private readonly long[] _lastTroughs = [.. Enumerable.Repeat(-1L, group.ChannelCount)];

    private readonly int _spikeHops = group.Timing.Hops(Tuning.Noise.AroundSpikeMs);
    private readonly int _largeSpikeHops = group.Timing.Hops(Tuning.Noise.AroundLargeSpikeMs);
    private readonly int _peakFrames = Math.Min(group.Timing.Censor, group.Timing.SomeFrames(Tuning.Detection.PeakAheadMs));
    private readonly float _candidateShare = judge.CandidateShare;
    private DenoiserProfile _profile = DenoiserProfile.Default;

    /// <summary>Counts down from each event, for the noise estimate to skip.</summary>
    public LaneArray<T> HopsNearSpike { get; } = LaneArray<T>.ForChannels(group.ChannelCount);

    public void Configure(DenoiserProfile profile) => _profile = profile;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(long clock)
    {
        var detection = _profile.Detection;
        for (int strip = 0; strip < group.Detected.Strips && detection.Enabled; strip++)
        {
            T size = sizes.ReachUv(strip, detection.Polarity);
            T level = group.Thresholds.LevelsUv[strip] * T.Of(_candidateShare);
            for (uint lanes = T.LessBits(level, size * group.Roster.Weights[strip]); lanes != 0; lanes &= lanes - 1)
            {
                Search((strip * T.Count) + BitOperations.TrailingZeroCount(lanes), clock);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Size(float value, Polarity polarity) =>
        polarity == Polarity.Negative ? -value : polarity == Polarity.Positive ? value : Math.Abs(value);

    /// <summary>The deepest frame of the trough that holds <paramref name="from"/>, looking no further than <paramref name="to"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Deepest(ChannelView<T> signal, int from, int to, float sign)
    {
        int deepest = from;
        float depth = sign * signal[from];
        for (int n = from + 1; n <= to && sign * signal[n] > Tuning.Detection.WideTroughShare * depth; n++)
        {
            if (sign * signal[n] > depth)
            {
                deepest = n;
                depth = sign * signal[n];
            }
        }

        return deepest;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Search(int channel, long clock)
    {
        var (timing, polarity) = (group.Timing, _profile.Detection.Polarity);
        int startLag = timing.DetectorLag + timing.Hop;
        var signal = group.Detected.Channel(channel, startLag);
        float threshold = group.Thresholds.LevelsUv.At(channel) * _candidateShare;
        bool isMatched = _profile.Detection.Method == DetectionMethod.Matched;
        long start = clock - startLag;
        for (int first = 0; first < timing.Hop; first += ChannelView<T>.MostFirings)
        {
            ulong firings = signal.Firings(first, Math.Min(ChannelView<T>.MostFirings, timing.Hop - first), threshold, polarity, atPeaks: isMatched);
            for (; firings != 0; firings &= firings - 1)
            {
                int n = first + BitOperations.TrailingZeroCount(firings);
                float uv = signal[n];
                if (start + n < _censoredUntil[channel] || !judge.IsEvent(channel, startLag - n, uv))
                {
                    continue;
                }

                if (isMatched && !IsPeak(channel, startLag - n, Size(uv, polarity), polarity))
                {
                    continue;
                }

                // A side lobe must not censor the spike that it belongs to.
                int peak = isMatched ? n : signal.Largest(n, n + timing.TroughSearch, polarity);
                if (Report(channel, clock, startLag - peak, signal[peak], isMatched ? timing.TroughSearch : 0) != Verdict.Echo)
                {
                    // A wide trough is one event, however far it was followed.
                    long from = timing.TroughAhead > 0 ? Math.Max(start + n, _lastTroughs[channel]) : start + n;
                    _censoredUntil[channel] = from + timing.Censor;
                }
            }
        }
    }

    // The largest value from the censoring time before it to half a millisecond after.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IsPeak(int channel, int lag, float size, Polarity polarity)
    {
        (int strip, int lane) = Math.DivRem(channel, T.Count);
        int behind = group.Timing.Censor, ahead = _peakFrames;
        T before = LaneStatistics.Reach<T>(group.Detected.Frames(strip, lag, behind), polarity);
        T after = LaneStatistics.Reach<T>(group.Detected.Frames(strip, lag - 1 - ahead, ahead), polarity);
        uint peaks = T.LessBits(before, T.Of(size)) & ~T.LessBits(T.Of(size), after);
        return ((peaks >> lane) & 1) != 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Verdict? Report(int channel, long clock, int peakLag, float peakUv, int alignFrames)
    {
        var timing = group.Timing;
        var denoised = group.Denoised.Channel(channel, peakLag);
        int trough = denoised.Largest(-alignFrames, alignFrames + 1, peakUv < 0 ? Polarity.Negative : Polarity.Positive);
        trough = alignFrames > 0 ? Deepest(denoised, trough, timing.TroughAhead, float.CopySign(1, peakUv)) : trough;
        long sample = clock - peakLag + trough;
        if (sample <= _lastTroughs[channel])
        {
            return null;
        }

        _lastTroughs[channel] = sample;
        var (largestUv, width) = denoised.CopyTo(trough - timing.WaveformBefore, queue.NextWaveform(), denoised[trough]);
        width = queue.Copies is null ? 0 : Math.Max(1, width);
        float peakSd = largestUv * group.Noise.Denoised.Inverse.At(channel);
        var verdict = Verdict.Spike;
        if (_profile.AmplitudeRejection.Enabled && peakSd > _profile.AmplitudeRejection.LimitSd)
        {
            verdict = Verdict.Amplitude;
        }
        else if (_profile.ArtifactGate.Enabled)
        {
            verdict = judge.Judge(channel, clock, peakLag, peakUv, (peakLag - trough, width), (float)_profile.ArtifactGate.ThresholdSigma);
        }

        if (judge.HidesNoise(verdict))
        {
            int hops = Math.Abs(peakUv) > LargeSpike * group.Thresholds.LevelsUv.At(channel) ? _largeSpikeHops : _spikeHops;
            HopsNearSpike.At(channel) = Math.Max(HopsNearSpike.At(channel), hops);
        }

        queue.Add(new(sample, channel, denoised[trough], verdict) { PeakSd = peakSd, TroughIndex = timing.WaveformBefore, WidthFrames = width });
        return verdict;
    }
}
