using NeuroStream.Recordings;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Pipeline;

/// <summary>How one recording is to be denoised and its trials measured.</summary>
/// <param name="Profile">At its first sample.</param>
/// <param name="Windows">Its trials' windows.</param>
internal sealed record SessionSettings(DenoiserProfile Profile, TrialWindows Windows)
{
    /// <summary>For <see cref="ReplayOptions.Steps"/>; null unless the settings are the logged ones.</summary>
    public IReadOnlyList<DenoiserAction>? Steps { get; init; }

    /// <summary>Where the settings came from, for the user.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>The settings that a session was recorded with, and every change to them; null if it logged none.</summary>
    /// <param name="recording">Of any format.</param>
    /// <param name="overrule">Applies what the user names to each logged profile.</param>
    /// <exception cref="InputException">The log cannot be read.</exception>
    public static SessionSettings? Logged(Recording recording, Func<DenoiserProfile, DenoiserProfile> overrule)
    {
        var logged = Read(recording);
        var profiles = logged.FindAll(step => step.Profile is not null);
        if (profiles is not [var first, ..])
        {
            return null;
        }

        // A new denoiser has nothing to forget, and a replay blanks by the markers themselves, which are never late.
        var steps = logged.Where(step => step.Sample > 0 || step.Step is not (DenoiserStep.Start or DenoiserStep.Restart))
            .Where(step => step.Step != DenoiserStep.Blank)
            .Select(step => step.Profile is null ? step : step with { Profile = overrule(step.Profile) })
            .ToList();

        // Units that were in use before the recording began are logged only with its first start.
        if (logged.Find(step => step.Step is DenoiserStep.Start or DenoiserStep.Restart)?.Units is { } units)
        {
            steps.Insert(0, new(DenoiserStep.Units, 0, 0) { Units = units });
        }

        var settings = new SessionSettings(overrule(first.Profile!), WindowsOf(profiles))
        {
            Steps = steps,
            Notes = [Describe(profiles, recording.Info)],
        };
        return settings.UnitMismatch(recording.Info) is { } reason
            ? settings.WithoutLoggedUnits($"The session's units are not used, since they were learnt {reason}.")
            : settings with { Notes = [.. settings.Notes, .. DescribeUnits(steps, recording.Info)] };
    }

    /// <param name="note">Says why, if the session has any.</param>
    public SessionSettings WithoutLoggedUnits(string note) => Steps?.Any(step => step.Units is not null) != true ? this : this with
    {
        Steps = [.. Steps.Where(step => step.Step != DenoiserStep.Units).Select(step => step with { Units = null })],
        Notes = [Notes[0], note],
    };

    /// <summary>With a table's own ends for windows, if it has them and the user named none.</summary>
    public SessionSettings With(TrialTable? table) =>
        Windows.Origin != WindowOrigin.Named && Windows.ToOwnEnds(table?.Trials ?? []) is { } own ? this with { Windows = own } : this;

    private static List<DenoiserAction> Read(Recording recording)
    {
        try
        {
            return [.. recording.DenoiserSteps.Select(DenoiserAction.Of)];
        }
        catch (InputException error)
        {
            throw new InputException(
                $"The session's {SessionLayout.Settings} cannot be read ({error.Message.TrimEnd('.')}); name the settings with --profile.", error);
        }
    }

    /// <summary>A window that the user changed holds from then on. One that the service fitted replaces a wrong one, so it holds throughout.</summary>
    private static TrialWindows WindowsOf(List<DenoiserAction> profiles)
    {
        var last = profiles[^1].Profile!.Trials;
        if (profiles[^1].IsWindowFitted)
        {
            var fitted = new TrialWindows(last, WindowOrigin.Fitted);
            return fitted with { Note = $"The trial window is {fitted.Text}, as the service fitted it. --window-ms names another." };
        }

        if (profiles.TrueForAll(step => step.Profile!.Trials == last))
        {
            return TrialWindows.Of(last);
        }

        bool hasMoved = profiles.Exists(step => !TrialWindows.AreAlike(step.Profile!.Trials, last));
        return TrialWindows.Of(last, hasMoved) with
        {
            Own = trial => (profiles.FindLast(step => step.Sample <= trial.Sample) ?? profiles[0]).Profile!.Trials,
            Note = hasMoved ? "The trial window was changed while recording. --window-ms names one for all trials." : null,
        };
    }

    private static string[] DescribeUnits(List<DenoiserAction> steps, StreamInfo stream)
    {
        var changes = steps.FindAll(step => step.Step == DenoiserStep.Units).ConvertAll(step =>
            $"{step.Units?.Units.Count ?? 0} from {Math.Max(0, step.AppliesFromSample) / stream.SampleRateHz:0.#} s");
        return changes.Count == 0 ? [] : [$"Using the units that the session was recorded with: {Wording.List(changes, 6)}. --units names others."];
    }

    private static string Describe(List<DenoiserAction> profiles, StreamInfo stream)
    {
        var first = profiles[0].Profile!;
        var bad = first.Channels.Bad.Select(channel => stream.Channels.ElementAtOrDefault(channel)?.Name ?? $"{channel}").ToList();
        var changes = profiles.FindAll(step => step.Step == DenoiserStep.Reconfigure)
            .ConvertAll(step => $"{Math.Max(0, step.Sample) / stream.SampleRateHz:0.#} s");
        return $"Using the settings that the session was recorded with: profile {first.Name} (version {first.Version}), "
            + $"threshold {first.Detection.ThresholdSigma} SD, {(bad.Count == 0 ? "no bad channels" : $"bad channels {Wording.List(bad)}")}"
            + (changes.Count == 0 ? "" : $", and {Wording.Count(changes.Count, "change")}, at {Wording.List(changes, 6)}")
            + ". --profile names others.";
    }

    /// <summary>Why logged units do not suit the settings at some time, as when the user names another filter; null if they always do.</summary>
    private string? UnitMismatch(StreamInfo stream)
    {
        var profile = Profile;
        UnitSet? units = null;
        foreach (var step in Steps ?? [])
        {
            profile = step.Profile ?? profile;
            units = step.Step == DenoiserStep.Units ? step.Units : units;
            if (units?.Origin.Mismatch(stream, profile) is { } reason)
            {
                return reason;
            }
        }

        return null;
    }
}
