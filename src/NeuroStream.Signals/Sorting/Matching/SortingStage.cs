using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Sorting;

/// <summary>
/// Gives the detector's events their units, and adds the spikes that it missed. It never takes one away. It reads the denoised signal
/// of all groups as far ahead as the detector's verdicts wait anyway, so it adds no delay. Time is counted in frames fed, as the groups do.
/// </summary>
internal sealed class SortingStage
{
    private readonly Timing _timing;
    private readonly int _channels;
    private readonly int _aheadFrames;
    private readonly int _eventFrames;
    private readonly int _pastFrames;
    private readonly bool[] _isExcluded;
    private readonly SpanList<float> _signal = new();
    private readonly SpanList<SortedSpike> _waiting = new(1024);
    private readonly EventLabeller _labeller;
    private UnitSet _set;
    private Matcher _matcher;
    private UnitFollower _follower;

    /// <summary>The frames at which the kept signal starts, the matcher started, and the next hop to settle starts.</summary>
    private long _signalStart;
    private long _matcherStart;
    private long _settled;

    public SortingStage(UnitSet set, Timing timing, int channels, long settledFrame)
    {
        _timing = timing;
        _channels = channels;
        _settled = settledFrame;
        _aheadFrames = timing.SettledLag - timing.DenoisedLag;
        _eventFrames = Math.Min(timing.SomeFrames(SortTuning.Match.EventMs), (_aheadFrames - 1) / 2);
        int past = _aheadFrames + Math.Max(set.Bank.Window.Frames, timing.WaveformBefore);
        _pastFrames = ((past / timing.Hop) + 1) * timing.Hop;
        _signalStart = settledFrame + _aheadFrames - _pastFrames;
        _signal.Extend(_pastFrames * channels).Clear();
        _isExcluded = new bool[channels];
        _labeller = new(timing, channels, _eventFrames);
        Use(set);
    }

    /// <summary>The spikes that the detector had no event for, since they were last collected.</summary>
    public DenoiserOutput Added => _labeller.Added;

    /// <summary>Changes the units from the next hop on. The new ones first go over the kept signal, so that no spike goes unsorted.</summary>
    [MemberNotNull(nameof(_set), nameof(_matcher), nameof(_follower))]
    public void Use(UnitSet set)
    {
        _set = set;
        _matcher = new(set.Bank, _timing.Hop, _aheadFrames - _eventFrames);
        _follower = new(set, _matcher.Scales, _settled);
        _matcherStart = _signalStart;
        _waiting.Clear();
        for (long frame = _signalStart; frame < _settled + _aheadFrames; frame += _timing.Hop)
        {
            Match(frame, _settled);
        }
    }

    public UnitReading Read(int unit) => _follower.Read(unit, _settled);

    /// <summary>Works on the results that the groups hold for a batch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(HopBatch batch, DenoiserProfile profile)
    {
        _signal.AddRange(batch.Newest.Span);
        _labeller.Begin(batch.Groups, profile, (batch.Taps & DenoiserTaps.Waveforms) != 0);
        for (int hops = batch.Newest.Count / (_channels * _timing.Hop); hops > 0; hops--)
        {
            _labeller.MoveTo(_settled, _isExcluded);
            Match(_settled + _aheadFrames, long.MinValue);
            _settled += _timing.Hop;
            int kept = 0;
            foreach (var spike in _waiting.Span)
            {
                if (spike.Frame < _settled)
                {
                    _labeller.Label(spike, _signal.Span, _signalStart);
                }
                else
                {
                    _waiting[kept++] = spike;
                }
            }

            _waiting.Truncate(kept);
        }

        int passed = (_signal.Count / _channels) - _pastFrames;
        _signal.RemoveFirst(passed * _channels);
        _signalStart += passed;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Match(long hopStart, long keepFrom)
    {
        var hop = _signal.Span.Slice((int)(hopStart - _signalStart) * _channels, _timing.Hop * _channels);
        foreach (ref readonly var match in _matcher.Run(hop, _isExcluded))
        {
            var spike = Locate(match);
            if (spike.Frame >= keepFrom)
            {
                _follower.Add(match, spike.Frame);
                if (match.Fits)
                {
                    Queue(spike);
                }
            }
        }
    }

    // The clearest first, so that it has first pick of the events.
    private void Queue(in SortedSpike spike)
    {
        int place = _waiting.Count;
        _waiting.Add(spike);
        for (; place > 0 && _waiting[place - 1].Sd < spike.Sd; place--)
        {
            _waiting[place] = _waiting[place - 1];
        }

        _waiting[place] = spike;
    }

    // The detector puts its event where the signal is largest, so that is the hop in which to look for it.
    private SortedSpike Locate(in Match match)
    {
        var template = _set.Bank.Templates[match.Template];
        long trough = _matcherStart + (long)Math.Round(match.Time), deepest = trough;
        float largest = 0;
        for (long frame = Math.Max(_signalStart, trough - _eventFrames); frame <= trough + _eventFrames; frame++)
        {
            foreach (int channel in template.EventChannels)
            {
                float size = _signal[((int)(frame - _signalStart) * _channels) + channel] * template.Shape.AmplitudeUv;
                if (size > largest)
                {
                    largest = size;
                    deepest = frame;
                }
            }
        }

        return new(deepest, trough, template, _set.Units[_set.Bank.UnitOf[match.Template]].Number, match.Sd);
    }
}
