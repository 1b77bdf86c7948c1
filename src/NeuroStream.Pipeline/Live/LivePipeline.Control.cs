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
    private const int MaxProfileCharacters = 1 << 20;

    private bool _wantsStopped = settings.StartStopped;
    private volatile bool _isEnding;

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

            if (!isStopped)
            {
                // Subscribers must hear of the start before they get its first samples.
                Enter(PipelineState.Running);
                return parts.Acquisition.SetStopped(false);
            }

            long sample = parts.Acquisition.SetStopped(true);
            Enter(PipelineState.Stopped);
            return sample;
        }
    }

    private Parts Running() =>
        _isEnding ? throw new PipelineStateException("The source has ended; start the service again.") : Connected();

    private Parts Connected() => _parts ?? throw new PipelineStateException("The source is not connected yet; try again when it is.");
}
