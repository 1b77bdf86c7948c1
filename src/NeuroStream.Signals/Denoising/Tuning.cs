namespace NeuroStream.Signals;

/// <summary>
/// The method's fixed durations. Those that a user may change are in the profile. They decide the output, so a released
/// version keeps its own for ever.
/// </summary>
internal static class Tuning
{
    /// <summary>Input that is flat, railed, not finite or missing.</summary>
    public static class HostileSignal
    {
        /// <summary>The band-pass rings for this long after the signal returns.</summary>
        public const double RingDownMs = 8;

        /// <summary>Verdicts wait this long after a channel has rejoined the reference.</summary>
        public const double RejoinMs = 2;

        /// <summary>Coarse steps repeat by chance, but not this often.</summary>
        public const int FewestFlatFrames = 12;
    }

    public static class Noise
    {
        /// <summary>Three periods of 50 Hz mains, and enough hops for a median.</summary>
        public const double WindowS = 0.06;
        public const int FewestWindowHops = 32;

        /// <summary>Noise is sampled this far behind the detector, so that a spike's leading lobes can be left out.</summary>
        public const double BeforeSpikeMs = 2.5;

        /// <summary>From there until the side lobes have died down, the signal is not noise.</summary>
        public const double AroundSpikeMs = 5;
        public const double AroundLargeSpikeMs = 8;

        /// <summary>A much lower level that lasts this long is the new noise.</summary>
        public const double FallS = 0.36;

        /// <summary>A much higher level must last longer, since it may be an artifact.</summary>
        public const double RiseS = 1;

        /// <summary>Common noise that never pauses for this long is no artifact but the new state of the rig.</summary>
        public const double LongestArtifactS = 20;

        /// <summary>From a cold start, frozen thresholds take the noise as it is after this long.</summary>
        public const double FreezeAfterS = 2;
    }

    public static class Health
    {
        /// <summary>Evidence of a fault must last longer than a bump or a bout of chewing.</summary>
        public const double LeaveS = 0.54;
        public const double ReturnS = 0.48;

        /// <summary>A faulty channel is given another fault's name after this long.</summary>
        public const double RelabelS = 2;

        /// <summary>A fault this soon after a return is a relapse.</summary>
        public const double RelapseS = 10;
    }

    public static class Reference
    {
        /// <summary>In an artifact, each electrode's gain and lag are fitted over this much of the past.</summary>
        public const double FitMs = 8;

        /// <summary>Between artifacts the gain hardly moves.</summary>
        public const double QuietFitMs = 500;

        /// <summary>The weight of the expected gain, as so much of the electrode's own noise power.</summary>
        public const float PriorMs = 2;

        /// <summary>Common noise counts as loud for this long after its last sign, which bridges its zero crossings.</summary>
        public const double HoldMs = 3;

        /// <summary>The memory of how many electrodes move. A spike is over sooner.</summary>
        public const double MovingMs = 4;

        /// <summary>The memory of how often one electrode moves.</summary>
        public const double RestlessMs = 10;

        /// <summary>The memory of how further sources spread over a patch, and how often that is solved anew.</summary>
        public const double PatternMs = 30;
        public const double RefitMs = 4;
    }

    public static class Detection
    {
        /// <summary>The matched filter reaches this far either side.</summary>
        public const double MatchedHalfMs = 0.33;

        /// <summary>How far a trough may lie from the matched filter's peak.</summary>
        public const double TroughNearPeakMs = 0.08;

        /// <summary>How long after a plain threshold is crossed the trough may come.</summary>
        public const double TroughAfterCrossingMs = 0.5;

        /// <summary>A peak is the largest value until this long after it.</summary>
        public const double PeakAheadMs = 0.5;
    }

    public static class Gate
    {
        /// <summary>An event is compared with this much of the signal before it.</summary>
        public const double BehindMs = 6;

        /// <summary>Its surroundings are sampled this far apart, since closer samples say the same.</summary>
        public const double StrideMs = 0.16;

        /// <summary>The event itself reaches this far either side of its peak.</summary>
        public const double SpikeHalfMs = 0.5;

        /// <summary>A spike's large side lobes lie within this time of it.</summary>
        public const double NearLobesMs = 2;

        /// <summary>An electrode's rejections make the gate stricter for this long.</summary>
        public const double RejectionMemoryMs = 40;

        /// <summary>Common noise this long before an event is reason for doubt.</summary>
        public const double LoudBeforeMs = 3;

        /// <summary>Common noise this long before an event sets how much of it referencing may have left.</summary>
        public const double ResidueBeforeMs = 2;
    }
}
