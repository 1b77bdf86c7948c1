using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Health;

/// <summary>Which channels of a group feed the reference and may report spikes, and the record of when they could not.</summary>
internal sealed class ChannelRoster<T>
    where T : unmanaged, ILanes<T>
{
    private readonly Timing _timing;
    private readonly int _firstChannel;
    private readonly int _rejoinHops;
    private readonly int _blankHops;
    private readonly DenoiserOutput _output;
    private readonly Entry[] _entries;
    private bool _mayChange = true;
    private bool _isInStimulus;

    public ChannelRoster(Timing timing, int firstChannel, int channels, DenoiserOutput output)
    {
        (_timing, _firstChannel, _output) = (timing, firstChannel, output);
        _rejoinHops = timing.RejoinHops;
        _blankHops = timing.RingDownHops + _rejoinHops;
        _entries = new Entry[channels];
        ChannelCount = channels;
        Weights = LaneArray<T>.ForChannels(channels);
        Clean = LaneArray<T>.ForChannels(channels, 1);
    }

    public int ChannelCount { get; }

    /// <summary>1 for a channel that feeds the reference and the detector, else 0.</summary>
    public LaneArray<T> Weights { get; }

    /// <summary>The sum of <see cref="Weights"/>.</summary>
    public int Contributors { get; private set; }

    /// <summary>The lowest and the highest channel with a weight, if any has one.</summary>
    public (int First, int Last) OuterContributors { get; private set; }

    /// <summary>0 for a channel in or just after hostile signal, else 1.</summary>
    public LaneArray<T> Clean { get; }

    public ChannelHealth HealthOf(int channel) => _entries[channel].Health;

    public UnusableCause LastBlankCause(int channel) => _entries[channel].BlankCause;

    public bool IsUsable(int channel) => _entries[channel].Unusable is null;

    public void Blank(int channel, UnusableCause cause)
    {
        ref var entry = ref _entries[channel];

        // Stand-ins for missing frames look like other faults in the hops beside them.
        entry.BlankCause = entry.BlankHops >= _blankHops - 1 && cause != UnusableCause.Gap ? entry.BlankCause : cause;
        entry.BlankHops = _blankHops;
        _mayChange = true;
    }

    /// <summary>Says whether the hop that settles next was cut out as a stimulus. Unlike <see cref="Blank"/>, it leaves the reference alone.</summary>
    public void SetInStimulus(bool isInStimulus)
    {
        _mayChange |= _isInStimulus != isInStimulus;
        _isInStimulus = isInStimulus;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetHealth(int channel, ChannelHealth health)
    {
        _mayChange |= _entries[channel].Health != health;
        _entries[channel].Health = health;
    }

    /// <summary>The channel has a threshold from now on, so it is usable once the present input has settled.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetReady(int channel, long clock)
    {
        if (_entries[channel].ReadyAt == 0)
        {
            _entries[channel].ReadyAt = clock;
            _mayChange = true;
        }
    }

    /// <summary>Brings the roster up to date for the hop that ends at <paramref name="clock"/>.</summary>
    public void Update(long clock)
    {
        if (_mayChange)
        {
            Rebuild(clock - _timing.SettledLag - _timing.Hop);
        }
    }

    /// <summary>Reports the spans that are still open, as far as the settled signal reaches.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ReportOpenSpans(long clock)
    {
        for (int channel = 0; channel < _entries.Length; channel++)
        {
            CloseSpan(channel, clock - _timing.SettledLag);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Rebuild(long settled)
    {
        _mayChange = false;
        Contributors = 0;
        for (int channel = 0; channel < _entries.Length; channel++)
        {
            ref var entry = ref _entries[channel];
            bool isGood = entry.Health == ChannelHealth.Good;
            bool contributes = isGood && entry.BlankHops <= _rejoinHops;
            Weights.At(channel) = contributes ? 1 : 0;
            Clean.At(channel) = entry.BlankHops == 0 ? 1 : 0;
            Contributors += contributes ? 1 : 0;

            bool isReady = entry.ReadyAt > 0 && settled + _timing.Hop > entry.ReadyAt;
            _mayChange |= entry.ReadyAt > 0 && !isReady;
            var cause = WhyUnusable(entry, isReady);
            if (cause != entry.Unusable)
            {
                CloseSpan(channel, settled);
                entry.Unusable = cause;
            }

            if (entry.Health != entry.ReportedHealth)
            {
                entry.ReportedHealth = entry.Health;
                _output.HealthList.Add(new(settled, _firstChannel + channel, entry.Health));
            }

            if (entry.BlankHops > 0)
            {
                entry.BlankHops--;
                _mayChange = true;
            }
        }

        OuterContributors = (Weights.Floats.IndexOf(1f), Weights.Floats.LastIndexOf(1f));
    }

    private UnusableCause? WhyUnusable(in Entry entry, bool isReady)
    {
        if (entry.Health != ChannelHealth.Good)
        {
            return UnusableCause.Excluded;
        }

        if (entry.BlankHops > 0)
        {
            return entry.BlankCause;
        }

        if (!isReady)
        {
            return UnusableCause.WarmUp;
        }

        return _isInStimulus ? UnusableCause.Blanked : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void CloseSpan(int channel, long end)
    {
        ref var entry = ref _entries[channel];
        if (entry.Unusable is { } cause && end > entry.Since)
        {
            _output.UnusableList.Add(new(entry.Since, end, _firstChannel + channel, cause));
        }

        entry.Since = end;
    }

    private struct Entry
    {
        public ChannelHealth Health;
        public ChannelHealth ReportedHealth;
        public long ReadyAt;
        public int BlankHops;
        public UnusableCause BlankCause;
        public UnusableCause? Unusable;
        public long Since;
    }
}
