using System.Text.Json;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Recordings.Sessions;

internal sealed partial class SessionWriter
{
    private const double MaxOpenSpanS = 10;

    // A bad channel is reported again with every block, so its spans are joined before they are logged.
    private readonly UnusableSpan?[] _unusable;

    /// <summary>Markers may come in any order.</summary>
    public void WriteMarker(Marker marker) => WriteMarkerEntry(MarkerEntry.Of(marker));

    public void WriteMarkerEntry(MarkerEntry marker) => Log(marker.Kind == MarkerKind.Trial ? _trials : _events, marker);

    /// <summary>Logs that the samples from the last one written up to <paramref name="endSample"/> never reached the disk.</summary>
    public void WriteLossAtEnd(long endSample, string cause) =>
        Log(_gaps, new GapEntry(FramesWritten, NextSample, endSample, cause, IsEstimate: false, LostByRecorder: true));

    public void WriteTrialResult(TrialResultEntry result) =>
        Log(_trials, result with { ArtifactScore = double.IsFinite(result.ArtifactScore ?? 0) ? result.ArtifactScore : null });

    public void WriteFault(long sample, string message) => Log(_events, new FaultEntry(sample, DateTime.UtcNow, message));

    /// <summary>Logs a rule's decision, or something that decisions depend on.</summary>
    public void WriteToTriggers(SessionEntry entry) => Log(_triggers, entry);

    /// <summary>Logs events in the order served, and that there will be no more before <paramref name="settledSample"/>.</summary>
    public void WriteSpikes(ReadOnlySpan<SpikeEvent> events, long settledSample)
    {
        ObjectDisposedException.ThrowIf(_isClosed, this);
        foreach (ref readonly var spike in events)
        {
            SpikeLog.Append(_spikes.Pending, spike);
            if (spike.Unit is not null)
            {
                SpikeLog.AppendSorted(_sortedSpikes.Pending, spike);
            }
        }

        _settledSample = settledSample;
        DrainIfLong(_spikes);
        DrainIfLong(_sortedSpikes);
    }

    public void WriteHealth(ReadOnlySpan<HealthChange> changes)
    {
        foreach (var change in changes)
        {
            Log(_health, new HealthEntry(change.Sample, change.Channel, change.Health));
        }
    }

    public void WriteUnitState(long sample, int unit, UnitState state) => Log(_health, new UnitStateEntry(sample, unit, state));

    /// <summary>Gaps are left out, since they are logged once for all channels.</summary>
    public void WriteUnusable(ReadOnlySpan<UnusableSpan> spans)
    {
        foreach (var span in spans)
        {
            if (_unusable[span.Channel] is { } open && open.EndSample == span.StartSample && open.Cause == span.Cause)
            {
                _unusable[span.Channel] = open with { EndSample = span.EndSample };
            }
            else if (span.Cause != UnusableCause.Gap)
            {
                LogUnusable(span.Channel);
                _unusable[span.Channel] = span;
            }
        }
    }

    /// <summary>Logs something done to the denoiser, in order with <see cref="WriteSpikes"/>.</summary>
    /// <param name="step">What was done.</param>
    /// <param name="sample">The denoiser's next sample at the time; for a skip, the first sample skipped.</param>
    /// <param name="appliesFromSample">What a restart or a reconfiguration returned, or the end of a skip; otherwise the same sample.</param>
    /// <param name="profile">The denoiser's profile afterwards; none for a skip or a flush.</param>
    /// <param name="isWindowFitted">The service chose the profile's trial window.</param>
    /// <param name="units">Those in use afterwards, for a start, a restart or a change of units.</param>
    public void WriteDenoiserStep(
        DenoiserStep step, long sample, long appliesFromSample, DenoiserProfile? profile = null, bool isWindowFitted = false, UnitSet? units = null) =>
        Log(_settings, new DenoiserEntry(step, sample, appliesFromSample, _settledSample, profile is null ? null : JsonElement.Parse(profile.ToJson()))
        {
            WindowIsFitted = isWindowFitted ? true : null,
            Units = units is null ? null : JsonElement.Parse(units.ToJson()),
        });

    private void LogUnusable(bool all)
    {
        for (int channel = 0; channel < _unusable.Length; channel++)
        {
            if (_unusable[channel] is { } open
                && (all || open.EndSample < _settledSample || open.EndSample - open.StartSample > MaxOpenSpanS * _info.SampleRateHz))
            {
                LogUnusable(channel);
            }
        }
    }

    private void LogUnusable(int channel)
    {
        if (_unusable[channel] is { } span)
        {
            _unusable[channel] = null;
            Log(_health, new UnusableEntry(span.StartSample, span.EndSample, channel, span.Cause));
        }
    }
}
