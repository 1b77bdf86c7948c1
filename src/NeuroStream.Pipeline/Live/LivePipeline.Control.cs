using NeuroStream.Pipeline.Clocks;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>What the operator says of a channel.</summary>
internal enum Overrule
{
    /// <summary>Its signal decides.</summary>
    Automatic,
    Bad,
    Good,
}

// What gRPC clients and the monitor can do. Each throws InputException for a bad request, and
// PipelineStateException for one that does not fit the present state; then nothing has changed.
internal sealed partial class LivePipeline
{
    private const int MaxOpenTrials = 10_000;
    private const int MaxProfileCharacters = 1 << 20;

    private bool _wantsStopped = settings.StartStopped;
    private volatile bool _isEnding;
    private volatile string? _ignoredClockNote;

    /// <returns>The sample after the last one acquired so far.</returns>
    public long StartAcquisition() => SetStopped(false);

    /// <summary>A file waits where it is. A device is still read, and what it gives until the next start becomes a gap.</summary>
    /// <returns>The sample after the last one acquired.</returns>
    public long StopAcquisition() => SetStopped(true);

    /// <summary>Applies a change to the present profile, atomically.</summary>
    public ProfileEvent UpdateProfile(Func<DenoiserProfile, DenoiserProfile> change) => Running().Denoiser.Reconfigure(change);

    /// <summary>Applies a JSON object of the keys to change.</summary>
    public ProfileEvent UpdateProfile(string changesJson) => changesJson.Length > MaxProfileCharacters
        ? throw new InputException($"Profile: the limit is {MaxProfileCharacters} characters.")
        : UpdateProfile(present => ProfileChoice.FromJson(changesJson, present).For(Stream!));

    /// <summary>Switches to a built-in profile, without bringing a broken electrode back, joining two probes' references or moving the trial window.</summary>
    public ProfileEvent SwitchProfile(string name)
    {
        var chosen = DenoiserProfile.Named(name)
            ?? throw new InputException($"There is no such built-in profile; use {DenoiserProfile.BuiltInNames}.");
        return UpdateProfile(present =>
            WithOperatorsChoices(chosen, present) with { Reference = chosen.Reference with { GroupSize = present.Reference.GroupSize } });
    }

    /// <summary>Switches back to the profile that the service started with.</summary>
    public ProfileEvent RestoreProfile() => UpdateProfile(present => WithOperatorsChoices(settings.Profile, present));

    public ProfileEvent OverruleChannels(IReadOnlyList<int> channels, Overrule overrule) => UpdateProfile(profile =>
    {
        foreach (int channel in channels.Count > 0 ? channels : throw new InputException("No channel is named; name at least one."))
        {
            Stream!.CheckChannel(channel);
        }

        int[] With(IReadOnlyList<int> listed, Overrule list) => [.. (overrule == list ? listed.Union(channels) : listed.Except(channels)).Order()];
        return profile with
        {
            Channels = profile.Channels with { Bad = With(profile.Channels.Bad, Overrule.Bad), Good = With(profile.Channels.Good, Overrule.Good) },
        };
    });

    public ProfileEvent FreezeThresholds(bool isFrozen) => UpdateProfile(profile =>
        profile.Detection.Frozen == isFrozen ? profile : profile with { Detection = profile.Detection with { Frozen = isFrozen, FrozenNoiseUv = [] } });

    /// <summary>Marks a trial or an event. With a trial trigger, a trial without a sample describes a triggered one instead.</summary>
    /// <param name="kind">What it is.</param>
    /// <param name="name">A note's text, a line's name or a trial's label.</param>
    /// <param name="attributes">Such as level and type.</param>
    /// <param name="sample">Null for now.</param>
    /// <param name="attachTo">Which triggered trial is meant.</param>
    /// <returns>Its sample, or null if it waits for the next trigger or for the second clock, or reports a sync edge.</returns>
    public long? Mark(
        MarkerKind kind, string name, IReadOnlyDictionary<string, string>? attributes = null, long? sample = null, AttachTo attachTo = AttachTo.Nearest)
    {
        lock (_gate)
        {
            var parts = Running();
            long now = _broadcast.Now;
            var marker = MarkerLimits.Check(new(sample ?? now, kind, name), attributes, now, parts.Source.Info);
            if (kind == MarkerKind.Trial && parts.Denoiser.Outputs.OpenTrials >= MaxOpenTrials)
            {
                throw new PipelineStateException($"{MaxOpenTrials} trials are waiting for their windows, which is the limit; mark them nearer their time.");
            }

            if (parts.Acquisition.SecondClock is { } clock && LiveClock.IsFor(marker))
            {
                return sample is null && attachTo == AttachTo.Nearest
                    ? clock.Take(marker)
                    : throw new InputException($"{ClockPair.TimeKey} alone says where the marker belongs; leave out its sample and attach_to.");
            }

            if (marker.Attributes.ContainsKey(ClockPair.TimeKey))
            {
                _ignoredClockNote = $"Markers have come with {ClockPair.TimeKey}, which places nothing without --sync-ttl or --sync-channel.";
            }

            if (kind == MarkerKind.Trial && sample is null && parts.Acquisition.Trigger is { } trigger)
            {
                long? start = trigger.Describe(marker, attachTo);
                foreach (var due in trigger.TakeDue())
                {
                    parts.Acquisition.Deliver(due);
                }

                return start;
            }

            if (attachTo != AttachTo.Nearest)
            {
                throw new InputException("Only a trial without a sample can attach to a triggered one, and serve needs --trial-ttl or --trial-channel.");
            }

            if (marker.Sample >= now)
            {
                RequireRoomAhead();
            }

            parts.Acquisition.Deliver(marker);
            return marker.Sample;
        }
    }

    /// <summary>Completes once a marker that was sent for this sample is on disk, if its recording had already closed.</summary>
    public Task LateMarkersStored(long sample) => _broadcast.Markers.LateMarkersStored(sample);

    /// <summary>Ask before taking a marker whose sample has yet to come.</summary>
    public void RequireRoomAhead()
    {
        if (!_broadcast.Markers.HasRoomAhead)
        {
            throw new PipelineStateException(
                $"Markers that wait for their samples fill the limit of {MemoryBudget.EventBytes >> 20} MiB; send them nearer their time.");
        }
    }

    private static DenoiserProfile WithOperatorsChoices(DenoiserProfile chosen, DenoiserProfile present) => chosen with
    {
        Channels = chosen.Channels with { Bad = present.Channels.Bad, Good = present.Channels.Good },
        Trials = present.Trials,

        // Version 1 cannot blank, and so has no choice to keep or to give.
        Blanking = chosen.Version > 1 && present.Version > 1 ? present.Blanking : chosen.Blanking,
    };

    private long SetStopped(bool isStopped)
    {
        lock (_gate)
        {
            if (_parts is null && !_isEnding)
            {
                _wantsStopped = isStopped;
                return 0;
            }

            var parts = Running();
            if (isStopped && _state != PipelineState.Stopped)
            {
                RequireNoRecording("It is recording to {0}; stop the recording first.");
            }

            long sample = parts.Acquisition.SetStopped(isStopped);
            Enter(isStopped ? PipelineState.Stopped : PipelineState.Running);
            return sample;
        }
    }

    private Parts Running() => _isEnding
        ? throw new PipelineStateException("The source has ended; start the service again.")
        : _parts ?? throw new PipelineStateException("The source is not connected yet; try again when it is.");
}
