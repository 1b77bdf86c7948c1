using System.Runtime.CompilerServices;
using NeuroStream.Signals.Detection;
using NeuroStream.Signals.Health;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Version1;

/// <summary>Samples every stage once a hop, and at the end of each window updates the channels' health, noise and thresholds.</summary>
internal sealed class ChannelMonitor<T>(
    GroupSignals<T> group, CommonMode<T> common, LaneArray<T> changesUv, LaneArray<T> hopsNearSpike, DetectionSettings detection)
    where T : unmanaged, ILanes<T>
{
    /// <summary>Windows that are sampled densely, while the estimates rest on few.</summary>
    private const int EarlyWindows = 16;

    private readonly HumMeter<T> _hum = new(group.Timing, group.ChannelCount);
    private readonly HealthJudge<T> _judge = new(group.Timing, group.ChannelCount);
    private readonly ChannelReading[] _readings = new ChannelReading[group.ChannelCount];
    private readonly OverruledHealth _overruled = new(group.ChannelCount);
    private readonly NoiseLearners<T> _learners = new(group, detection);
    private bool _quietOnly;
    private int _hopInWindow;
    private int _rows;
    private int _loudHops;
    private int _loudWindows;
    private int _earlyWindows;

    public void Configure(DenoiserProfile profile, int firstChannel)
    {
        _quietOnly = profile.Detection.NoiseFromQuietOnly;
        _overruled.Configure(profile.Channels, firstChannel);
        group.Thresholds.Configure(profile.Detection, firstChannel);
        for (int channel = 0; channel < group.ChannelCount; channel++)
        {
            group.Roster.SetHealth(channel, _overruled[channel] ?? _judge.HealthOf(channel));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(long clock)
    {
        var (noise, timing) = (group.Noise, group.Timing);
        int frames = _earlyWindows < EarlyWindows ? Math.Min(timing.Hop, NoiseTracker<T>.MostFramesPerHop) : 1;
        int spacing = frames == 1 ? 0 : timing.Hop / frames;
        for (int strip = 0; strip < group.Filtered.Strips; strip++)
        {
            T clean = group.Roster.Clean[strip], nearSpike = hopsNearSpike[strip];
            T quiet = _quietOnly ? T.IfLess(default, nearSpike, default, clean) : clean;
            hopsNearSpike[strip] = T.Max(default, nearSpike - T.Of(1));
            _hum.Add(strip, changesUv[strip]);
            for (int row = _rows, back = 0; row < _rows + frames; row++, back += spacing)
            {
                noise.Filtered.Add(strip, row, group.Filtered.Frame(timing.FilteredLag + 1 + back)[strip], clean);
                noise.Denoised.Add(strip, row, group.Denoised.Frame(timing.NoiseLag + back)[strip], quiet);
                if (noise.Detected != noise.Denoised)
                {
                    noise.Detected.Add(strip, row, group.Detected.Frame(timing.NoiseLag + back)[strip], quiet);
                }
            }
        }

        noise.Common.Add(0, _hopInWindow, T.Of(common.LastMeanUv), T.Of(group.Roster.Contributors > 0 ? 1 : 0));
        _rows += frames;
        _loudHops += common.IsLoud ? 1 : 0;
        if (++_hopInWindow == timing.NoiseWindowHops)
        {
            EndWindow(clock);
            _hopInWindow = _loudHops = _rows = 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void EndWindow(long clock)
    {
        bool anyMeasured = ChannelReading.TakeAll(group, _hum, (_rows, _rows), _hopInWindow, _readings);
        bool isWarmingUp = _earlyWindows < Thresholds<T>.WarmUpWindows;
        _earlyWindows += _earlyWindows < EarlyWindows && anyMeasured ? 1 : 0;
        _judge.Judge(_readings, isWarmingUp);
        _loudWindows = 4 * _loudHops > group.Timing.NoiseWindowHops ? Math.Min(_loudWindows + 1, int.MaxValue - 1) : 0;
        bool isQuiet = isWarmingUp || _loudWindows == 0 || _loudWindows > group.Timing.NoiseWindows(Tuning.Noise.LongestArtifactS);
        if (isQuiet && anyMeasured)
        {
            _learners.Common.Learn(0);
        }

        for (int channel = 0; channel < _readings.Length; channel++)
        {
            if (!float.IsNaN(_readings[channel].FilteredUv) && (_overruled[channel] == ChannelHealth.Good || !_judge.LookedFaulty(channel)))
            {
                Learn(channel, isQuiet);
            }

            group.Thresholds.Update(channel);
            group.Roster.SetHealth(channel, _overruled[channel] ?? _judge.HealthOf(channel));
            if (group.Thresholds.IsKnown(channel))
            {
                group.Roster.SetReady(channel, clock);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Learn(int channel, bool isQuiet)
    {
        if (isQuiet)
        {
            _learners.Filtered.Learn(channel);
        }

        if (isQuiet || !_quietOnly || !group.Thresholds.IsKnown(channel))
        {
            _learners.Denoised.Learn(channel);
            _learners.Detected?.Learn(channel);
        }
    }
}
