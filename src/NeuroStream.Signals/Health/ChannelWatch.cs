using System.Runtime.CompilerServices;
using NeuroStream.Signals.Detection;
using NeuroStream.Signals.Filtering;
using NeuroStream.Signals.Kernels;
using NeuroStream.Signals.Referencing;

namespace NeuroStream.Signals.Health;

/// <summary>Samples every stage in each hop, and at the end of each window updates the channels' health, noise and thresholds.</summary>
internal sealed class ChannelWatch<T>
    where T : unmanaged, ILanes<T>
{
    private readonly GroupSignals<T> _group;
    private readonly CommonNoise<T> _common;
    private readonly FilterBank<T>? _bank;
    private readonly InputGuard<T> _guard;
    private readonly LaneArray<T> _hopsNearSpike;
    private readonly LaneArray<T> _quiet;
    private readonly HumMeter<T> _hum;
    private readonly HealthJudge<T> _judge;
    private readonly OpenInputs<T> _open;
    private readonly OverruledHealth _overruled;
    private readonly ChannelReading[] _readings;
    private readonly int[] _unconnected;
    private readonly NoiseFollower<T> _commonFollower;
    private readonly NoiseFollower<T> _filteredFollower;
    private readonly NoiseFollower<T> _denoisedFollower;
    private readonly NoiseFollower<T>? _detectedFollower;
    private readonly bool _quietOnly;
    private readonly Sampling _earlySampling;
    private readonly Sampling _usualSampling;
    private readonly Sampling _sparseSampling;
    private int _hopInWindow;
    private int _loudHops;
    private int _loudWindows;
    private int _earlyWindows;
    private int _settlingWindows;
    private float _recentJumps;

    public ChannelWatch(
        GroupSignals<T> group, CommonNoise<T> common, FilterBank<T>? bank, InputGuard<T> guard,
        LaneArray<T> hopsNearSpike, DetectionSettings detection, ChannelInfo[] channels)
    {
        var (timing, noise) = (group.Timing, group.Noise);
        _group = group;
        _common = common;
        _bank = bank;
        _guard = guard;
        _hopsNearSpike = hopsNearSpike;
        _quiet = LaneArray<T>.ForChannels(channels.Length);
        _hum = new(timing, channels.Length);
        _judge = new(timing, channels.Length);
        _open = new(timing, channels.Length, guard);
        _overruled = new(channels.Length);
        _readings = new ChannelReading[channels.Length];
        _unconnected = [.. Enumerable.Range(0, channels.Length).Where(channel => !channels[channel].IsConnected)];
        _quietOnly = detection.NoiseFromQuietOnly;
        _earlySampling = Sampling.Of(timing.Hop, NoiseTracker<T>.MostFramesPerHop);
        _usualSampling = Sampling.Of(timing.Hop, timing.Hop / timing.SomeFrames(Tuning.Noise.SampleEveryMs));
        _sparseSampling = Sampling.Of(timing.Hop, timing.Hop / timing.SomeFrames(Tuning.Noise.SampleOthersEveryMs));

        // Where artifacts are not left out, only their shortness tells them from a rise in noise.
        double memoryS = detection.NoiseWindowS;
        double riseS = _quietOnly ? Tuning.Noise.RiseS : memoryS;
        _commonFollower = new(timing, noise.Common, memoryS, Tuning.Noise.RiseS);
        _filteredFollower = new(timing, noise.Filtered, memoryS, Tuning.Noise.RiseS);
        _denoisedFollower = new(timing, noise.Denoised, memoryS, riseS);
        _detectedFollower = noise.Detected == noise.Denoised ? null : new(timing, noise.Detected, memoryS, riseS);
    }

    private FilterBank<T>? LearningBank => _bank is { IsLearning: true } ? _bank : null;

    /// <summary>For the signal that meets the threshold. It holds for a whole window.</summary>
    private Sampling Fine => _earlyWindows < Tuning.Noise.EarlyWindows ? _earlySampling : _usualSampling;

    /// <summary>For the signals that come before it.</summary>
    private Sampling Coarse => _earlyWindows < Tuning.Noise.EarlyWindows || _detectedFollower is null ? Fine : _sparseSampling;

    public void Configure(DenoiserProfile profile, int firstChannel)
    {
        _overruled.Configure(profile.Channels, firstChannel, _unconnected);
        _group.Thresholds.Configure(profile.Detection, firstChannel);
        for (int channel = 0; channel < _group.ChannelCount; channel++)
        {
            _group.Roster.SetHealth(channel, HealthOf(channel));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(long clock)
    {
        var timing = _group.Timing;
        Sampling fine = Fine, coarse = Coarse;
        for (int strip = 0; strip < _quiet.Length; strip++)
        {
            T changeUv = _guard.ChangesUv[strip];
            _hum.Add(strip, changeUv);
            _open.Add(strip, changeUv);
            Sample(strip, fine, coarse);
        }

        LearningBank?.SampleAcrossSites(_hopInWindow, timing.NoiseLag, _quiet);
        _group.Noise.Common.Add(0, _hopInWindow, T.Of(_common.LastMeanUv), T.Of(_group.Roster.Contributors > 0 ? 1 : 0));
        _loudHops += _common.IsLoud ? 1 : 0;
        if (++_hopInWindow == timing.NoiseWindowHops)
        {
            EndWindow(clock);
            _hopInWindow = _loudHops = 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sample(int strip, Sampling fine, Sampling coarse)
    {
        var noise = _group.Noise;
        int lag = _group.Timing.NoiseLag, fineRow = _hopInWindow * fine.Frames, coarseRow = _hopInWindow * coarse.Frames;
        ref T hopsNearSpike = ref _hopsNearSpike[strip];
        T clean = _group.Roster.Clean[strip];
        T quiet = _quiet[strip] = _quietOnly ? T.IfLess(default, hopsNearSpike, default, clean) : clean;
        hopsNearSpike = T.Max(default, hopsNearSpike - T.Of(1));
        noise.Filtered.Add(strip, coarseRow, _group.Filtered.Frames(strip, _group.Filtered.Lag, coarse.Run), coarse.Spacing, clean);
        noise.Denoised.Add(strip, coarseRow, _group.Denoised.Frames(strip, lag - 1, coarse.Run), coarse.Spacing, quiet);
        if (_detectedFollower is not null)
        {
            noise.Detected.Add(strip, fineRow, _group.Detected.Frames(strip, lag - 1, fine.Run), fine.Spacing, quiet);
        }

        for (int n = 0; n < fine.Frames && LearningBank is { } bank; n++)
        {
            bank.Sample(strip, fineRow + n, lag + (n * fine.Spacing), _quiet[strip]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ChannelHealth HealthOf(int channel) => _overruled[channel] ?? (_open.IsOpen(channel) ? ChannelHealth.Open : _judge.HealthOf(channel));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void EndWindow(long clock)
    {
        int rows = _hopInWindow * Fine.Frames;
        bool anyMeasured = ChannelReading.TakeAll(_group, _hum, (_hopInWindow * Coarse.Frames, rows), _hopInWindow, _readings);
        bool isWarmingUp = _earlyWindows < Thresholds<T>.WarmUpWindows;
        _earlyWindows += _earlyWindows < Tuning.Noise.EarlyWindows && anyMeasured ? 1 : 0;
        _open.EndWindow(_readings);
        _judge.Judge(_readings, isWarmingUp);
        _loudWindows = 4 * _loudHops > _group.Timing.NoiseWindowHops ? Math.Min(_loudWindows + 1, int.MaxValue - 1) : 0;
        _settlingWindows = Math.Max(0, _settlingWindows - 1);
        bool isQuiet = isWarmingUp || _settlingWindows > 0 || _loudWindows == 0
            || _loudWindows > _group.Timing.NoiseWindows(Tuning.Noise.LongestArtifactS);
        LearningBank?.EndWindow(rows, anyMeasured && isQuiet);
        int restarts = 0;
        bool anyJumped = false;
        _recentJumps *= Tuning.Noise.JumpMemory;
        for (int channel = 0; channel < _readings.Length; channel++)
        {
            if (!float.IsNaN(_readings[channel].FilteredUv) && (_overruled[channel] == ChannelHealth.Good || !_judge.LookedFaulty(channel)))
            {
                anyJumped |= Learn(channel, isQuiet);
                restarts += _group.Noise.Denoised.WindowsLearnt(channel) == 1 ? 1 : 0;
            }

            _group.Thresholds.Update(channel);
            _group.Roster.SetHealth(channel, HealthOf(channel));
            if (_group.Thresholds.IsKnown(channel))
            {
                _group.Roster.SetReady(channel, clock);
            }
        }

        _bank?.BeginWindow(anyJumped || !anyMeasured);
        if (anyMeasured)
        {
            _commonFollower.Learn(0, isQuiet, mayRise: false);
        }

        // After a silent start, health too is judged afresh.
        if (isWarmingUp && 2 * restarts > _readings.Length)
        {
            _earlyWindows = 1;
        }

        // Noise that referencing cannot remove has changed on many electrodes, so this is the rig's new state and no artifact.
        if (!isWarmingUp && _recentJumps > Tuning.Noise.JumpQuorum * _group.Roster.Contributors)
        {
            _commonFollower.CatchUp(0);
            _settlingWindows = _group.Timing.NoiseWindows(Tuning.Noise.SettleS);
        }
    }

    /// <returns>Whether its noise jumped.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Learn(int channel, bool isQuiet)
    {
        bool averages = isQuiet || !_quietOnly || !_group.Thresholds.IsKnown(channel);
        _filteredFollower.Learn(channel, isQuiet, mayRise: false);
        bool jumped = _denoisedFollower.Learn(channel, averages, mayRise: true);
        if (jumped)
        {
            _filteredFollower.CatchUp(channel);
            _recentJumps += _group.Thresholds.IsKnown(channel) ? 1 : 0;
        }

        _detectedFollower?.Learn(channel, averages, mayRise: true);
        var detected = _group.Noise.Detected;
        if (jumped || (averages && detected.WindowUv[channel] < Tuning.Noise.FarOff * detected.SigmaUv.At(channel)))
        {
            LearningBank?.Learn(channel, jumped);
        }

        return jumped;
    }

    /// <summary>How many frames of each hop are sampled, and how far apart.</summary>
    private readonly record struct Sampling(int Frames, int Spacing)
    {
        /// <summary>The frames from the first to the last.</summary>
        public int Run => ((Frames - 1) * Spacing) + 1;

        public static Sampling Of(int hopFrames, int wanted)
        {
            int frames = Math.Clamp(wanted, 1, Math.Min(hopFrames, NoiseTracker<T>.MostFramesPerHop));
            return new(frames, hopFrames / frames);
        }
    }
}
