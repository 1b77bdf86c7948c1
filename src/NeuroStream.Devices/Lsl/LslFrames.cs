using NeuroStream.Devices.Links;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Lsl;

/// <summary>Counts a signal's frames by their stamps. It outlives a connection, since the stamps also say what was missed between two.</summary>
internal sealed class LslFrames(LslSignal first, Action<string> log)
{
    private const double RateCheckS = 10;
    private const double MostRateError = 0.001;

    private static readonly TimeSpan Silence = TimeSpan.FromSeconds(1);

    private readonly StreamInfo _info = first.Info;
    private readonly List<string> _warnings = first.Warnings;
    private LossFinder _finder = new(first.Info.SampleRateHz, first.Info.BytesPerFrame);
    private string? _uid;
    private long _count;
    private (long Count, double UnexplainedFrames) _checked;
    private bool _hasToldJitter;
    private bool _hasToldRate;

    public SampleTimes Clock { get; } = new(first.Info.SampleRateHz);

    /// <summary>Ends only by throwing, and hands on all that it had by then.</summary>
    public void Follow(string uid, LslInlet inlet, LslSignal signal, DeviceTimeline timeline, CancellationToken cancellation)
    {
        Action<StampedRun, ReadOnlySpan<byte>> take = (run, frames) => Deliver(run, frames, inlet.Clock, timeline);
        if (uid != _uid)
        {
            _uid = uid;
            Restart("the outlet was started again", timeline);
        }

        _warnings.ForEach(warning => timeline.Warn(warning, log));
        _warnings.Clear();
        try
        {
            for (long unstamped = 0; ;)
            {
                while (inlet.TryTake(out var sample))
                {
                    // An inlet that joins in the middle of a chunk cannot place its frames, unless the outlet never stamps any.
                    if (sample.StampS is null && ++unstamped < _info.SampleRateHz)
                    {
                        continue;
                    }

                    double stampS = sample.StampS ?? (unstamped / _info.SampleRateHz);
                    if (!_finder.CanFollow(stampS) || (sample.StampS is null && unstamped < _info.SampleRateHz + 1))
                    {
                        _finder.Release(take, isFinal: true);
                        Restart("the stream's stamps began anew", timeline);
                    }

                    signal.Copy(sample.Values, _finder.Add(stampS, sample.IsStamped));
                }

                _finder.Release(take, isFinal: false);
                if (!inlet.Wait(Silence, cancellation))
                {
                    _finder.Release(take, isFinal: true);
                }
            }
        }
        finally
        {
            _finder.Release(take, isFinal: true);
        }
    }

    private void Restart(string cause, DeviceTimeline timeline)
    {
        timeline.Restart(cause);
        Clock.Restart();
        _finder = new(_info.SampleRateHz, _info.BytesPerFrame);
        _checked = (_count, 0);
    }

    private void Deliver(StampedRun run, ReadOnlySpan<byte> frames, RemoteClock remote, DeviceTimeline timeline)
    {
        if (run.LostFrames > 0)
        {
            timeline.Explain("the stream's stamps jumped ahead", run.IsEstimate);
        }

        TellOfDoubts(timeline);
        int frameCount = frames.Length / _info.BytesPerFrame;
        timeline.Deliver(_count + run.LostFrames, frames);
        _count += run.LostFrames + frameCount;
        Clock.Add(timeline.NextSample - frameCount, timeline.NextSample - 1, remote.ToLocalS(run.LastStampS) ?? LslNetwork.NowS);
    }

    /// <summary>Where the stamps could hide a loss, the session says so.</summary>
    private void TellOfDoubts(DeviceTimeline timeline)
    {
        if (!_hasToldJitter && _finder.BlindFrames >= 1)
        {
            _hasToldJitter = true;
            double blindMs = 1000 * _finder.BlindFrames / _info.SampleRateHz;
            timeline.Warn($"the stream's stamps stray by about {blindMs:0.##} ms, so a shorter loss cannot be noticed.", log);
        }

        if (!_hasToldRate && _count - _checked.Count >= RateCheckS * _info.SampleRateHz)
        {
            double excess = (_finder.UnexplainedFrames - _checked.UnexplainedFrames - _finder.BlindFrames) / (_count - _checked.Count);
            _checked = (_count, _finder.UnexplainedFrames);
            _hasToldRate = excess > MostRateError;
            if (_hasToldRate)
            {
                timeline.Warn($"the stream has {100 * excess:0.#} % fewer samples than its stamps imply; its rate is wrong, or it loses a few at a time.", log);
            }
        }
    }
}
