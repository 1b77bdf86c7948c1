using NeuroStream.Signals;

namespace NeuroStream.Analysis.Quality;

/// <summary>Decides whether a session can be used. docs/results.md lists these limits.</summary>
internal static class SessionRules
{
    /// <summary>A channel that was left out for more of the session than this is not steady.</summary>
    public const double MaxExcludedShare = 0.05;

    public const double MaxNoiseDrift = 1.5;

    public const string PolarityRule = "polarity";

    private const double WarnShare = 0.1, FailShare = 0.5;
    private const double WarnLostShare = 0.01, FailLostShare = 0.25, FailGapShare = 0.1;
    private const double MinNoiseUv = 0.5, MaxNoiseUv = 40, MinSpikeRateHz = 0.1;
    private const double MinCrowdedShare = 0.4, MinCrowding = 3, MaxArtifactSkew = 0.3, WarnSuspectShare = 0.25;
    private const int MinCrowdedSpikes = 8;

    // An open input takes a moment to be recognised, and seems good until then.
    private const double RecognitionS = 3;
    private const int NamesListed = 6, WarningsListed = 5;

    /// <summary>The summary with its verdict, reasons and trouble score filled in.</summary>
    public static SessionSummary Judge(SessionSummary session)
    {
        var found = new List<Finding>();
        double shares = Channels(session, found) + Trials(session.Trials, found) + CutTrials(session, found)
            + Artifacts(session, found) + Losses(session, found);
        OpenInputs(session, found);
        Noise(session, found);
        Spikes(session, found);
        SuspectSpikes(session, found);
        OtherPolarity(session, found);
        found.AddRange(UnitRules.Judge(session));
        Warnings(session, found);
        List<Finding> fails = found.FindAll(each => each.Grade == Grade.Fail), warns = found.FindAll(each => each.Grade == Grade.Warn);
        return session with
        {
            Verdict = fails.Count > 0 ? Grade.Fail : warns.Count > 0 ? Grade.Warn : Grade.Pass,
            Reasons = [.. fails, .. warns, .. found.FindAll(each => each.Grade == Grade.Pass)],
            Trouble = Math.Round((10 * fails.Count) + warns.Count + shares, 3),
        };
    }

    /// <summary>The score above which a 50 ms slice is an artifact. A slice varies far more than a trial does, so it takes ten times the power.</summary>
    public static double ArtifactLimit(DenoiserProfile profile) => profile.Trials.MaxArtifactScore + 1;

    public static bool IsGood(ChannelSummary channel) => channel.Health == ChannelHealth.Good && !(channel.ExcludedShare > MaxExcludedShare);

    /// <summary>Its spikes come several times faster when it is disturbed, and the signal there does not lean their way.</summary>
    public static bool KeepsArtifacts(ChannelSummary channel) =>
        channel.Crowding is { SpikeShare: >= MinCrowdedShare and var spikes, TimeShare: var time, Skew: < MaxArtifactSkew }
        && spikes * channel.Spikes >= MinCrowdedSpikes
        && spikes * (1 - time) > MinCrowding * time * (1 - spikes);

    public static bool HasDrifted(ChannelSummary channel) => IsGood(channel) && channel.NoiseDrift is > MaxNoiseDrift or < 1 / MaxNoiseDrift;

    private static double Channels(SessionSummary session, List<Finding> found)
    {
        // What the operator left out, such as a grounded input, is no fault of the session. Nor is an input with nothing on it.
        var judged = session.ByChannel.Where(channel => channel.Health is not (ChannelHealth.MarkedBad or ChannelHealth.Open)).ToList();
        var faulty = judged.FindAll(channel => channel.ExcludedShare - channel.OpenShare > MaxExcludedShare);
        int markedBad = session.ByChannel.Count(channel => channel.Health == ChannelHealth.MarkedBad);
        string marked = markedBad > 0 ? $" {markedBad} more were marked bad beforehand." : "";
        if (judged.Count == 0)
        {
            return AddShare(found, "channels", 1, "No channel is in use: each is an open input or was marked bad.");
        }

        string text = !session.Profile.Channels.AutomaticHealth && faulty.Count == 0
            ? $"This profile does not check the health of the {judged.Count} channels in use."
            : faulty.Count == 0 ? "No channel is faulty."
            : $"{faulty.Count} of {judged.Count} channels {Are(faulty.Count)} faulty and left out: {Names(faulty, FaultOf)}.";
        return AddShare(found, "channels", (double)faulty.Count / judged.Count, text + marked);

        static string FaultOf(ChannelSummary channel) =>
            channel.Health == ChannelHealth.Good ? $"for {Percent(channel.ExcludedShare)} of the time" : channel.Health.Label();
    }

    private static void OpenInputs(SessionSummary session, List<Finding> found)
    {
        var open = session.ByChannel.Where(channel => channel.OpenShare > MaxExcludedShare).ToLookup(channel => channel.UsableS > RecognitionS);
        if (open[false].ToList() is { Count: > 0 } always)
        {
            string text = $"{always.Count} of {session.Channels} inputs {Are(always.Count)} open: {Names(always, _ => "left out")}.";
            found.Add(new(Grade.Pass, "open_inputs", text));
        }

        if (open[true].ToList() is { Count: > 0 } sometimes)
        {
            string text = $"{sometimes.Count} of {session.Channels} inputs {Are(sometimes.Count)} open for part of the time, as with a loose cable: "
                + $"{Names(sometimes, channel => Percent(channel.OpenShare))}.";
            found.Add(new(Grade.Warn, "open_inputs", text));
        }
    }

    private static void SuspectSpikes(SessionSummary session, List<Finding> found)
    {
        var suspect = session.ByChannel.Where(KeepsArtifacts).ToList();
        if (suspect.Count == 0)
        {
            return;
        }

        double share = (double)suspect.Sum(channel => channel.Spikes) / session.ByChannel.Sum(channel => channel.Crowding is null ? 0 : channel.Spikes);
        string text = "What was kept looks like artifacts, such as muscle: it crowds into bursts of noise that has no spike's shape, on "
            + $"{Names(suspect, channel => $"{Percent(channel.Crowding!.SpikeShare)} of its spikes in {Percent(channel.Crowding.TimeShare)} of the time")}. "
            + "Look at the waveforms before using these rates.";
        AddShare(found, "suspect_spikes", share, text, WarnSuspectShare, fail: 1);
    }

    private static void OtherPolarity(SessionSummary session, List<Finding> found)
    {
        if (session.ByChannel.Any(channel => channel.PointsOtherWay))
        {
            List<(int, string)> channels = [.. session.ByChannel.Where(channel => channel.PointsOtherWay).Select(channel => (channel.Channel, channel.Name))];
            double share = (double)channels.Count / Math.Max(channels.Count, session.GoodChannels);
            AddShare(found, PolarityRule, share, PolarityNote.Of(channels, session.Profile.Detection), fail: 1);
        }
    }

    private static double Trials(TrialsSummary trials, List<Finding> found)
    {
        long inside = trials.Total - trials.Partial - trials.Outside, lost = trials.Gap + trials.Unusable;
        if (inside == 0)
        {
            return 0;
        }

        string text = $"{trials.Contaminated} of {inside} trials ({Percent((double)trials.Contaminated / inside)}) {Are(trials.Contaminated)} contaminated"
            + (lost > 0 ? $", and {lost} more lost signal." : ".")
            + (trials.Clean < inside ? " They are marked in trials.csv." : "");
        return AddShare(found, "trials", (double)(trials.Contaminated + lost) / inside, text);
    }

    /// <summary>Trials outside the recording suggest the wrong table. A window that only overhangs an end says nothing against the signal.</summary>
    private static double CutTrials(SessionSummary session, List<Finding> found)
    {
        var (trials, window) = (session.Trials, session.Profile.Trials);
        double shares = 0;
        if (trials.Outside > 0)
        {
            string text = $"{trials.Outside} of {trials.Total} trials {Are(trials.Outside)} outside the recording, which lasts {session.DurationS:0.#} s."
                + (trials.Outside > 1 ? " Check that the table belongs to it and that its times are in seconds from the first sample." : "");
            shares += AddShare(found, "trials_outside", (double)trials.Outside / trials.Total, text, warn: 0);
        }

        if (trials.Partial > 0)
        {
            string text = $"{trials.Partial} of {trials.Total} trials {Are(trials.Partial)} measured only in part: the window of {window.WindowS} s, "
                + $"from {window.OffsetS} s after a trial's start, runs past an end of the recording."
                + (trials.Partial > 1 ? " If your trials are shorter, set trials.offsetS and trials.windowS in a --profile file." : "");
            shares += AddShare(found, "trials_partial", (double)trials.Partial / trials.Total, text, warn: 0, fail: 1);
        }

        return shares;
    }

    private static double Artifacts(SessionSummary session, List<Finding> found)
    {
        double share = session.ArtifactShare;
        string text = share == 0 ? "There are no artifacts." : $"Artifacts fill {Percent(share)} of the time.";
        return double.IsFinite(share) ? AddShare(found, "artifacts", share, text) : 0;
    }

    private static double Losses(SessionSummary session, List<Finding> found)
    {
        // A rig may pause between trials on purpose, so with trials it is what the gaps do to them that fails a session.
        double gapShare = session.GapCount == 0 ? 0 : session.GapS / session.DurationS;
        string text = session.GapCount == 0 ? "No samples are missing."
            : $"{session.GapS:0.####} s ({Percent(gapShare)}) is missing, in {session.GapCount} {(session.GapCount == 1 ? "gap" : "gaps")}.";
        AddShare(found, "gaps", gapShare, text, warn: 0, fail: session.Trials.Total > 0 ? 1 : FailGapShare);
        string lost = $"{Percent(session.LostShare)} of the signal is saturated, flat or not a number.";
        return gapShare + (session.LostShare > 0 ? AddShare(found, "lost_signal", session.LostShare, lost, WarnLostShare, FailLostShare) : 0);
    }

    private static void Noise(SessionSummary session, List<Finding> found)
    {
        double noise = session.MedianNoiseUv;
        if (noise is < MinNoiseUv or > MaxNoiseUv)
        {
            string advice = noise < MinNoiseUv ? "less than any electrode has; check the scale" : "which hides most spikes; check the ground and the scale";
            found.Add(new(Grade.Warn, "noise", $"The noise is {noise:0.###} µV, {advice}."));
        }

        var drifted = session.ByChannel.Where(HasDrifted).ToList();
        if (drifted.Count > 0)
        {
            string text = $"The noise changed during the session on {drifted.Count} of {session.GoodChannels} good channels: "
                + $"{Names(drifted, channel => $"×{channel.NoiseDrift:0.0#}")}.";
            AddShare(found, "noise_drift", (double)drifted.Count / session.GoodChannels, text, fail: 1);
        }
    }

    private static void Spikes(SessionSummary session, List<Finding> found)
    {
        if (!double.IsFinite(session.SpikeRateHz))
        {
            found.Add(new(Grade.Fail, "spikes", "No channel could detect spikes at any time: the recording is too short, or holds no usable signal."));
        }
        else if (session.SpikeRateHz < MinSpikeRateHz && session.Profile.Detection.Enabled)
        {
            found.Add(
                new(Grade.Warn, "spikes", $"There are hardly any spikes: {session.Spikes} in all, or {session.SpikeRateHz:0.###} a second on a channel."));
        }
    }

    private static void Warnings(SessionSummary session, List<Finding> found)
    {
        // Some formats never store a unit, and the noise rule catches a wrong guess; nor is it damage to have several streams, or no geometry.
        static bool IsAssumption(string text) => text.Contains("--stream", StringComparison.Ordinal)
            || text.Contains("--uv-per-step", StringComparison.Ordinal) || text.Contains("--probe", StringComparison.Ordinal);
        foreach (var kind in session.Warnings.GroupBy(IsAssumption))
        {
            string text = string.Join(' ', kind.Take(WarningsListed))
                + (kind.Count() > WarningsListed ? $" There are {kind.Count() - WarningsListed} more warnings." : "");
            found.Add(kind.Key ? new(Grade.Pass, "assumed", text) : new(Grade.Warn, "file", text));
        }
    }

    private static double AddShare(List<Finding> found, string rule, double share, string text, double warn = WarnShare, double fail = FailShare)
    {
        found.Add(new(share > fail ? Grade.Fail : share > warn ? Grade.Warn : Grade.Pass, rule, text));
        return share;
    }

    private static string Names(List<ChannelSummary> channels, Func<ChannelSummary, string> detail) =>
        Phrases.Some(channels.ConvertAll(channel => $"{channel.Name} (channel {channel.Channel}, {detail(channel)})"), NamesListed);

    private static string Are(long count) => count == 1 ? "is" : "are";

    private static string Percent(double share) => share is > 0 and < 0.001 ? "under 0.1 %" : $"{100 * share:0.#} %";
}
