using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Rules;

/// <summary>A moment at which conditions are looked at.</summary>
/// <param name="Sample">The last that they have been fed.</param>
/// <param name="CleanFrames">Since the last gap, artifact or blanking; 0 within one.</param>
/// <param name="IsBlanked">Our own stimulus may be in the signal.</param>
/// <param name="FollowsGap">Samples are missing here, or were a moment ago.</param>
internal readonly record struct Tick(long Sample, long CleanFrames, bool IsBlanked, bool FollowsGap);

/// <summary>What a rule waits for. It is told of everything in order of sample, and allocates nothing.</summary>
internal abstract class Condition
{
    /// <summary>True if it holds for a while, as a rate does; false if it happens at one sample.</summary>
    public virtual bool IsLevel => false;

    /// <summary>True if a broken electrode could meet it, and not merely fail to.</summary>
    public virtual bool NeedsEveryChannel => false;

    /// <summary>True if blanking refuses a match from <see cref="Since"/> on, and not only at its last sample.</summary>
    public virtual bool IsSpoiltByBlanking => false;

    /// <summary>Why it cannot be met yet, for the operator; null if it can.</summary>
    public virtual string? Waiting => null;

    /// <summary>The first sample that the latest match rests on. Trouble since then refuses it.</summary>
    public long Since { get; protected set; }

    /// <exception cref="InputException">The condition does not suit the stream.</exception>
    public static Condition For(RuleSettings rule, StreamInfo stream, int[] channels) => rule.When switch
    {
        WhenSpikes spikes => new SpikeCount(spikes, stream),
        WhenRate rate => new SpikeRate(rate, stream),
        WhenBandPower power => new BandPower(power, stream, channels),
        WhenPhase phase => new BandPhase(phase, stream, phase.Channels!.OneIn(stream)),
        _ => new ContaminatedTrial(stream),
    };

    /// <summary>Takes a spike of the rule's channels and units.</summary>
    /// <returns>Whether that meets it.</returns>
    public virtual bool OnSpike(long sample) => false;

    /// <summary>Takes consecutive frames of the backlog, from its frame <paramref name="frame"/> on.</summary>
    public virtual void OnRaw(RawBacklog raw, int frame, SignalRun run, long blankedUntil)
    {
    }

    /// <returns>Whether it is met.</returns>
    public virtual bool OnTick(in Tick tick) => false;

    /// <summary>For a level that this tick did not meet: true if it may be passed all the same, so that it has not come back.</summary>
    public virtual bool MayStillHold(in Tick tick) => false;

    /// <returns>Whether it made use of the input, which must then be logged.</returns>
    public virtual bool OnInput(RuleInput input, long sample, long value) => false;

    /// <summary>The latest match has become a trigger.</summary>
    public virtual void OnUsed()
    {
    }

    public abstract void Keep(RuleState state);
}
