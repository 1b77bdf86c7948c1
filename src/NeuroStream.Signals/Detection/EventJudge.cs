using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;
using NeuroStream.Signals.Referencing;
using static NeuroStream.Signals.Tuning.Gate;

namespace NeuroStream.Signals.Detection;

/// <summary>
/// Decides which peaks are events, and gates them: a spike is not explained by the other electrodes, and stands out from what
/// is left around it on its own.
/// </summary>
internal sealed class EventJudge<T>(
    GroupSignals<T> group, CommonNoise<T> common, Unrest<T> unrest, FilterBank<T>? bank,
    OtherElectrodes<T> others, WideSteps<T> wideSteps, TravellingSpikes<T> travelling)
    : IEventJudge
    where T : unmanaged, ILanes<T>
{
    private readonly Surroundings<T> _around = new(group);
    private readonly int _muscleHops = group.Timing.Hops(MuscleMs);
    private readonly int _loudHops = group.Timing.Hops(LoudBeforeMs) + group.Timing.HopsToDetector;

    public float CandidateShare => bank is null ? 1 : Tuning.Matched.CandidateShare;

    private bool IsLoud => common.HopsSinceLoud <= _loudHops;

    public bool IsEvent(int channel, int lag, float peakUv) => bank is null || bank.Passes(channel, lag, peakUv);

    // Rejected events are noise, and hiding them would keep the estimate from ever catching up with it.
    public bool HidesNoise(Verdict verdict) => verdict is Verdict.Spike or Verdict.Copy or Verdict.Amplitude;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Verdict Judge(int channel, long clock, int lag, float peakUv, (int Lag, int WidthFrames) trough, float thresholdSigma)
    {
        if (others.ShareTheEvent(channel, lag, peakUv))
        {
            return Verdict.Correlated;
        }

        var peak = new Peak(channel, lag, peakUv, group.Noise.Detected.Inverse.At(channel) / thresholdSigma);
        if (IsLostInTheArray(peak) || others.HaveADischarge(channel, lag, peakUv))
        {
            return Verdict.Artifact;
        }

        float sign = float.CopySign(1, peakUv);
        float depthUv = sign * group.Denoised.Frame(trough.Lag).At(channel);
        var (largestSideLobeUv, otherWayUv) = _around.Lobes(channel, lag, sign);
        if (depthUv < largestSideLobeUv)
        {
            return Verdict.Echo;
        }

        if (wideSteps.Explain(channel, lag, depthUv))
        {
            return Verdict.Correlated;
        }

        var verdict = JudgeOnItsOwnElectrode(peak, clock, otherWayUv / depthUv);
        return verdict == Verdict.Spike && travelling.Explain(channel, trough.Lag, trough.WidthFrames) ? Verdict.Copy : verdict;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsLostInTheArray(in Peak peak)
    {
        if (IsLoud && peak.Size < Math.Min(others.Level(peak.Channel, peak.Lag), LargestResidue(peak.Channel)))
        {
            return true;
        }

        // What referencing leaves of common noise is slow and spread out, so it would pass for a faint spike of that kind.
        return peak.Size < 1 && common.IsStirring && CommonSd(peak.Channel) > FaintCommonSd && Sharpness(peak) < 1;
    }

    /// <param name="peak">The event.</param>
    /// <param name="clock">The end of the newest hop.</param>
    /// <param name="otherWay">Its largest lobe of the other sign, as a share of its depth.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Verdict JudgeOnItsOwnElectrode(in Peak peak, long clock, float otherWay)
    {
        int channel = peak.Channel;
        float aroundUv = _around.LevelUv(channel, clock - peak.Lag, peak.Lag, Math.Abs(peak.Uv));
        float level = Math.Max(unrest.Levels.At(channel), AroundWeight * aroundUv * group.Noise.Detected.Inverse.At(channel));
        bool isOneSided = otherWay < OneSidedShare;
        float standing = Math.Max(peak.Size, isOneSided ? SharpWeight * (Sharpness(peak) ?? 0) : 0) / level;

        // On a few electrodes a burst of spikes is loud too.
        bool isReferenced = group.Roster.Contributors > Tuning.NeuronSites;
        float doubt = (IsLoud && isReferenced ? LoudDoubt : 0) + (RejectionDoubt * unrest.RecentRejections(channel, clock));
        bool isInDoubt = level + doubt > RestlessLevel && standing < Strictness + doubt;

        // A wide spike's own lobes raise the level around it. Muscle is wide too, so this holds only where the reference can remove that.
        if (isInDoubt && doubt == 0 && isReferenced && bank is not null)
        {
            isInDoubt = bank.WideUv(channel, peak.Lag, peak.Uv) * peak.PerThreshold < WideStrictness * level;
        }

        if (isInDoubt)
        {
            unrest.AddRejection(channel, clock);
            return IsLoud ? Verdict.Artifact : Verdict.Noise;
        }

        // Between the bursts of a muscle come single twitches, which a small group cannot subtract. They are blunt, and swing both ways.
        bool isNearMuscle = common.HopsSinceLoud < _muscleHops && group.Roster.Contributors < 2 * Tuning.NeuronSites;
        if (isNearMuscle && otherWay > TwitchLobeShare && Sharpness(peak) < TwitchSharpness)
        {
            return Verdict.Artifact;
        }

        if ((isOneSided || isReferenced) && standing > SureStanding)
        {
            unrest.LeaveOutSpike(channel);
            _around.AddSureSpike(channel, clock - peak.Lag, Math.Abs(peak.Uv));
        }

        return Verdict.Spike;
    }

    /// <summary>A peak's size through the narrow filter, in thresholds; null where there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float? Sharpness(in Peak peak) => bank?.SharpUv(peak.Channel, peak.Lag, peak.Uv) * peak.PerThreshold;

    /// <summary>The recent common noise, as a multiple of an electrode's own.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float CommonSd(int channel) => common.Recent.LargestUv() * group.Noise.Denoised.Inverse.At(channel);

    /// <summary>The noise, as a multiple of the usual, that referencing could have left. Beyond it the other electrodes are firing.</summary>
    private float LargestResidue(int channel)
    {
        float residue = ResidueShare * CommonSd(channel);
        return MathF.Sqrt(1 + (residue * residue));
    }

    /// <param name="Channel">Its electrode.</param>
    /// <param name="Lag">Its frame.</param>
    /// <param name="Uv">What the matched filter gave.</param>
    /// <param name="PerThreshold">One over the gate's threshold there.</param>
    private readonly record struct Peak(int Channel, int Lag, float Uv, float PerThreshold)
    {
        /// <summary>In thresholds.</summary>
        public float Size => Math.Abs(Uv) * PerThreshold;
    }
}
