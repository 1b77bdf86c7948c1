using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Pipeline;

/// <summary>Something done to the denoiser when it expected <paramref name="Sample"/> next.</summary>
internal sealed record DenoiserAction(
    DenoiserStep Step, long Sample, long AppliesFromSample, DenoiserProfile? Profile = null, bool IsWindowFitted = false)
{
    /// <summary>For a start, a restart or a change of units: those in use afterwards.</summary>
    public UnitSet? Units { get; init; }

    /// <exception cref="InputException">The step's profile is missing, or it or its units cannot be read.</exception>
    public static DenoiserAction Of(DenoiserEntry logged)
    {
        bool hasProfile = logged.Step is DenoiserStep.Start or DenoiserStep.Restart or DenoiserStep.Reconfigure;
        var profile = hasProfile ? DenoiserProfile.FromLog(logged.Profile?.GetRawText() ?? "null") : null;
        return new(logged.Step, logged.Sample, logged.AppliesFromSample, profile, logged.WindowIsFitted == true)
        {
            Units = logged.Units is { } units ? UnitSet.FromJson(units.GetRawText()) : null,
        };
    }

    /// <summary>Does it again to a running denoiser, for which a start is a restart. Skips and flushes are the caller's.</summary>
    public void ApplyTo(Denoiser denoiser)
    {
        switch (Step)
        {
            case DenoiserStep.Start or DenoiserStep.Restart:
                denoiser.Restart();
                break;
            case DenoiserStep.Reconfigure:
                denoiser.Reconfigure(Profile!);
                break;
            case DenoiserStep.Units:
                denoiser.SetUnits(Units);
                break;
            case DenoiserStep.Blank:
                denoiser.BlankAt(AppliesFromSample);
                break;
        }
    }
}
