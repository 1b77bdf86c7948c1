using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>Something done to the denoiser when it expected <paramref name="Sample"/> next.</summary>
internal sealed record DenoiserAction(
    DenoiserStep Step, long Sample, long AppliesFromSample, DenoiserProfile? Profile = null, bool IsWindowFitted = false)
{
    /// <exception cref="InputException">The step's profile is missing or cannot be read.</exception>
    public static DenoiserAction Of(DenoiserEntry logged)
    {
        bool hasProfile = logged.Step is DenoiserStep.Start or DenoiserStep.Restart or DenoiserStep.Reconfigure;
        var profile = hasProfile ? DenoiserProfile.FromLog(logged.Profile?.GetRawText() ?? "null") : null;
        return new(logged.Step, logged.Sample, logged.AppliesFromSample, profile, logged.WindowIsFitted == true);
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
            case DenoiserStep.Blank:
                denoiser.BlankAt(AppliesFromSample);
                break;
        }
    }
}
