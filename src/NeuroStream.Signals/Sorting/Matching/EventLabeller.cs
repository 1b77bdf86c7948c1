using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Sorting;

/// <summary>A match that waits for the hop that holds <paramref name="Frame"/>, where the signal is largest near its trough.</summary>
/// <param name="Frame">Where the detector would put it.</param>
/// <param name="Trough">Where the template puts it.</param>
/// <param name="Template">What it matched.</param>
/// <param name="Unit">The unit's number.</param>
/// <param name="Sd">How far it stands above what is left around it.</param>
internal readonly record struct SortedSpike(long Frame, long Trough, Template Template, int Unit, float Sd);

/// <summary>Joins matches to the events that the groups hold, one hop at a time, so that the result cannot depend on the size of a batch.</summary>
internal sealed class EventLabeller(Timing timing, int channels, int eventFrames)
{
    private readonly bool[] _isUnusable = new bool[channels];
    private ChannelGroup[] _groups = [];
    private int[] _firstEvents = [];
    private int _firstAdded;
    private bool _mayAdd;
    private bool _keepsWaveforms;
    private long _hopStart;

    public DenoiserOutput Added { get; } = new(0);

    public void Begin(ChannelGroup[] groups, DenoiserProfile profile, bool keepsWaveforms)
    {
        _groups = groups;
        _firstEvents = _firstEvents.Length == groups.Length ? _firstEvents : new int[groups.Length];
        Array.Clear(_firstEvents);
        _mayAdd = profile.Detection.Enabled;
        _keepsWaveforms = keepsWaveforms;
    }

    /// <summary>Moves on to a hop, and says which channels are left out in it for their health.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MoveTo(long hopStart, Span<bool> isExcluded)
    {
        _hopStart = hopStart;
        _firstAdded = Added.Events.Length;
        isExcluded.Clear();
        Array.Clear(_isUnusable);
        for (int group = 0; group < _groups.Length; group++)
        {
            var output = _groups[group].Output;
            while (_firstEvents[group] < output.Events.Length && output.Events[_firstEvents[group]].Sample < hopStart)
            {
                _firstEvents[group]++;
            }

            foreach (var span in output.Unusable)
            {
                if (span.StartSample <= hopStart && hopStart < span.EndSample)
                {
                    _isUnusable[span.Channel] = true;
                    isExcluded[span.Channel] = span.Cause == UnusableCause.Excluded;
                }
            }
        }
    }

    /// <summary>Gives a spike's unit to its event. One that was rejected or missed becomes a spike if it is clear enough.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Label(in SortedSpike spike, ReadOnlySpan<float> signal, long signalStart)
    {
        ref var found = ref EventOf(spike);
        bool hasEvent = !Unsafe.IsNullRef(ref found);
        if (hasEvent && found.Verdict == Verdict.Spike)
        {
            found = found with { Unit = spike.Unit };
        }
        else if (hasEvent && spike.Sd >= SdToOverrule(found.Verdict))
        {
            found = found with { Verdict = Verdict.Spike, Unit = spike.Unit };
        }
        else if (!hasEvent && spike.Sd >= SortTuning.Match.AloneSd && _mayAdd && !_isUnusable[spike.Template.Channels[0]])
        {
            Add(spike, signal, signalStart);
        }
    }

    private static float SdToOverrule(Verdict verdict) => verdict switch
    {
        // The limit is the user's own.
        Verdict.Amplitude => float.PositiveInfinity,
        Verdict.Copy or Verdict.Echo => SortTuning.Match.AloneSd,
        _ => SortTuning.Match.OverrulingSd,
    };

    /// <summary>A group's events of this hop. It gives them hop by hop, but in no order within one.</summary>
    private Span<SpikeEvent> EventsOf(int group)
    {
        var events = _groups[group].Output.EventList.Span[_firstEvents[group]..];
        int count = 0;
        while (count < events.Length && events[count].Sample < _hopStart + timing.Hop)
        {
            count++;
        }

        return events[..count];
    }

    /// <summary>Of the events that could be the spike's: an accepted one if there is any, on the largest channel.</summary>
    private ref SpikeEvent EventOf(in SortedSpike spike)
    {
        ref var best = ref Unsafe.NullRef<SpikeEvent>();
        int bestRank = int.MaxValue;
        for (int group = 0; group < _groups.Length; group++)
        {
            foreach (ref var candidate in EventsOf(group))
            {
                bool isNear = Math.Abs(candidate.Sample - spike.Trough) <= eventFrames;
                if (!isNear || candidate.Unit is not null || candidate.AmplitudeUv * spike.Template.Shape.AmplitudeUv < 0)
                {
                    continue;
                }

                int place = Array.IndexOf(spike.Template.EventChannels, candidate.Channel);
                int rank = candidate.Verdict == Verdict.Spike ? place : place + channels;
                if (place >= 0 && rank < bestRank)
                {
                    bestRank = rank;
                    best = ref candidate;
                }
            }
        }

        return ref best;
    }

    private void Add(in SortedSpike spike, ReadOnlySpan<float> signal, long signalStart)
    {
        // No two events share a sample and a channel, so the second of two spikes at one instant takes the nearest sample that is free.
        int channel = spike.Template.Channels[0];
        long nearest = Math.Clamp(spike.Trough, _hopStart, _hopStart + timing.Hop - 1), frame = nearest;
        for (int step = 1; !IsFree(frame, channel); step++)
        {
            if (step > 2 * timing.Hop)
            {
                return;
            }

            frame = step % 2 == 1 ? nearest + ((step + 1) / 2) : nearest - (step / 2);
        }

        int at = ((int)(frame - signalStart) * channels) + channel;
        Added.EventList.Add(new(frame, channel, signal[at], Verdict.Spike)
        {
            Unit = spike.Unit,
            TroughIndex = timing.WaveformBefore,
            WaveformStart = Added.WaveformList.Count,
            WaveformFrames = _keepsWaveforms ? timing.WaveformFrames : 0,
        });
        for (int n = -timing.WaveformBefore; n < timing.WaveformAfter && _keepsWaveforms; n++)
        {
            Added.WaveformList.Add(signal[at + (n * channels)]);
        }
    }

    private bool IsFree(long frame, int channel)
    {
        if (frame < _hopStart || frame >= _hopStart + timing.Hop || HasEventAt(Added.Events[_firstAdded..], frame, channel))
        {
            return false;
        }

        for (int group = 0; group < _groups.Length; group++)
        {
            if (HasEventAt(EventsOf(group), frame, channel))
            {
                return false;
            }
        }

        return true;
    }

    private static bool HasEventAt(ReadOnlySpan<SpikeEvent> events, long frame, int channel)
    {
        foreach (ref readonly var other in events)
        {
            if (other.Sample == frame && other.Channel == channel)
            {
                return true;
            }
        }

        return false;
    }
}
