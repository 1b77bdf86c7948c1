namespace NeuroStream.Signals;

/// <summary>
/// The method's fixed numbers, in the order of its stages. Those that a user may change are in the profile. They decide the output,
/// so a released version keeps its own for ever, and version 1 shares those of the stages that it shares.
/// </summary>
internal static class Tuning
{
    /// <summary>One neuron may show alike on this many electrodes, so no fewer than one more can tell it from common noise.</summary>
    public const int NeuronSites = 4;

    /// <summary>How a spike falls off with distance from its largest site.</summary>
    public static class Footprint
    {
        /// <summary>Where a usual neuron, and a far-reaching one, are down to half.</summary>
        public const float UsualHalfUm = 36;
        public const float WidestHalfUm = 65;

        /// <summary>With no geometry: the share that a neighbour in number may see, and the sum of what all the others do.</summary>
        public const float UnknownShare = 0.3f;
        public const float UnknownSites = 2;

        /// <summary>No neuron counts for much beyond this distance, or with no geometry, on more sites than this.</summary>
        public const float ReachUm = 120;
        public const int MostSitesOfNeuron = 24;

        /// <summary>On a probe shorter than that, a neuron falls off by this share of its mean size, in a line that explains this share of the variance.</summary>
        public const float LeastFall = 0.45f;
        public const float Steadiness = 0.25f;

        /// <summary>The same with no geometry, where chance can put an artifact's gains in order.</summary>
        public const float UnknownLeastFall = 0.5f;
        public const float UnknownSteadiness = 0.27f;

        /// <summary>Bounds the work on the densest probes.</summary>
        public const int MostSitesEachWay = 64;
    }

    /// <summary>A probe with so many sites that it is worked on in stretches.</summary>
    public static class LongProbe
    {
        public const int MostUndivided = 256;
        public const int StretchChannels = 192;

        /// <summary>It stays whole if a stretch would need more than this many channels beyond either end.</summary>
        public const int MostMarginChannels = 48;
    }

    /// <summary>How far a finite filter's output may be off, as a share of its RMS, for the sake of fewer taps.</summary>
    public static class Taps
    {
        /// <summary>The backward pass is already cut short at the look-ahead, and may add this share of that error, up to a limit.</summary>
        public const double ShareOfCutError = 0.5;
        public const double LargestBackwardError = 0.08;

        /// <summary>With less look-ahead than this it keeps every tap, since it has few and each counts.</summary>
        public const double LeastLookAheadMs = 1;

        /// <summary>Real signals grow towards lower frequencies from about here, so errors there count for more.</summary>
        public const double FieldPotentialHz = 400;

        /// <summary>The matched filter's shape is loose.</summary>
        public const double MatchedError = 0.03;
    }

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

    public static class Stimulus
    {
        /// <summary>A step between two frames of this many noise SDs is a jump.</summary>
        public const float JumpSd = 25;

        /// <summary>It is cut out if this share of the electrodes make it, each with this share of the largest.</summary>
        public const float Quorum = 0.8f;
        public const float SharedJump = 0.25f;

        /// <summary>A ringing cable jumps for long, and is better left to the reference. So only this much is cut in one go, and over time.</summary>
        public const double LongestPulseMs = 0.6;
        public const float LargestShareOfTime = 0.1f;

        /// <summary>A spike this close to a cut has lost part of its shape.</summary>
        public const double MarginMs = 0.2;
    }

    /// <summary>Telling a neuron from noise before referencing.</summary>
    public static class SpikeSites
    {
        /// <summary>A peak is remembered for this long, so that a spike's site stays out through its after-lobe.</summary>
        public const double PeakMs = 1;

        /// <summary>An electrode's floor follows its peaks: slowly up, so that only lasting noise lifts it, and quickly down.</summary>
        public const double FloorRiseMs = 4;
        public const double FloorFallMs = 2;

        /// <summary>A spike's peak passes all three: in noise SDs, times the floor, and times the group's lower quartile.</summary>
        public const float LeastSd = 3.5f;
        public const float AboveFloor = 2.4f;
        public const float AboveQuietest = 1.6f;

        /// <summary>With that quartile at this many SDs, an artifact is too strong for any site to be spared without a steep fall.</summary>
        public const float StrongSd = 6;

        /// <summary>How far above that quartile the largest peak must be to rule out an artifact. The longer the probe, the more.</summary>
        public const float LeastSteepness = 2.2f;
        public const float MostSteepness = 12;

        /// <summary>With no geometry: the same for a small group, and for a large one, its size over this many sites.</summary>
        public const float UnknownSteepness = 3;
        public const float WidestSites = 6;
    }

    /// <summary>When common noise is an artifact. Powers are multiples of the usual power.</summary>
    public static class Common
    {
        /// <summary>In noise SDs: a value that moves, and one that is left out of the sum in quiet.</summary>
        public const float MovingSd = 2.5f;
        public const float SpikeSd = 3.5f;

        /// <summary>Of the electrodes: this share moving in one frame is an artifact, and so is this share moving for long.</summary>
        public const float InstantShare = 0.65f;
        public const float LastingShare = 0.25f;
        public const double LastingMs = 4;

        /// <summary>Lasting power from which gains are fitted fast. One hop counts for no more than the cap.</summary>
        public const float StirringPower = 1.8f;
        public const float PowerCap = 4;

        /// <summary>Gaussian noise passes this in fewer than one hop in 100,000.</summary>
        public const float LoudPower = 6;

        /// <summary>Short of an artifact, the reference is limited to this many of its recent SDs, and during a spike to this many.</summary>
        public const float LimitSd = 4;
        public const float NeuronLimitSd = 2;

        /// <summary>A state outlasts its last sign by this long, which bridges the noise's zero crossings.</summary>
        public const double HoldMs = 3;

        /// <summary>The RMS that a spike's far reaches can give the mean, as a share of its peak: at most, and times the electrodes.</summary>
        public const float LargestLeak = 0.15f;
        public const float LeakingSites = 2;

        /// <summary>An electrode is restless if it moves in this share of its recent frames. The cap on each hop keeps spikes below it.</summary>
        public const double RestlessMs = 10;
        public const float RestlessShare = 0.12f;
        public const float HopShareCap = 0.24f;

        /// <summary>Of the electrodes: this share being restless is an artifact on part of the array.</summary>
        public const float LocalShare = 0.2f;

        /// <summary>One neuron can make four electrodes restless. But it cannot swamp them, by moving them in this share of frames for this long.</summary>
        public const float SwampedShare = 0.4f;
        public const double SwampedMs = 60;

        /// <summary>Over the number of electrodes: the power that spikes add in a small group, where they are not averaged away.</summary>
        public const float SpikePower = 100;
    }

    public static class Reference
    {
        /// <summary>In an artifact, each electrode's gain and lag are fitted over this much of the past.</summary>
        public const double FitMs = 8;

        /// <summary>Between artifacts the gain hardly moves.</summary>
        public const double QuietFitMs = 500;

        /// <summary>The weight of the expected gain, as so much of the electrode's own noise power.</summary>
        public const float PriorMs = 2;

        /// <summary>Of a faint spike's footprint: the share that stays in the reference.</summary>
        public const float FaintLeak = 0.3f;
    }

    /// <summary>Noise that only part of the group shares. Ridges and powers are multiples of the usual noise power.</summary>
    public static class Local
    {
        /// <summary>A witness is best this far off. One that is nearer is shunned as if it held a neuron of this power.</summary>
        public const float WitnessFromUm = 70;
        public const float WitnessUpToUm = 200;
        public const float NeuronPower = 100;

        /// <summary>Witnesses are clipped at the largest of these: in SDs, times the patch's lower quartile, and in an artifact times their floor.</summary>
        public const float ClipSd = 4;
        public const float AbovePatch = 1.8f;
        public const float AboveFloor = 3;
        public const float LargestUv = 1e5f;

        /// <summary>About how many separate sources one patch can be rid of.</summary>
        public const int Sources = 4;

        /// <summary>The fit to the usual noise: its memory, how often it learns and is solved, and when it is worth using.</summary>
        public const double SlowMs = 2000;
        public const double SlowLearnEveryMs = 8;
        public const double SlowRefitMs = 192;
        public const int SlowStrideFrames = 4;
        public const float SlowRidge = 4;
        public const float SlowLeastBenefit = 0.15f;

        /// <summary>The same for the fit to an artifact.</summary>
        public const double FastMs = 30;
        public const double FastRefitMs = 8;
        public const int FastStrideFrames = 3;
        public const float FastRidge = 2;
        public const float FastLeastBenefit = 0.15f;
    }

    public static class Detection
    {
        /// <summary>The matched filter reaches this far either side.</summary>
        public const double MatchedHalfMs = 0.33;

        /// <summary>How far a trough may lie from the matched filter's peak.</summary>
        public const double TroughNearPeakMs = 0.08;

        /// <summary>That filter peaks on a wide trough's first edge. The trough is followed this long, while it keeps this share of its depth.</summary>
        public const double WideTroughMs = 0.5;
        public const float WideTroughShare = 0.6f;

        /// <summary>How long after a plain threshold is crossed the trough may come.</summary>
        public const double TroughAfterCrossingMs = 0.5;

        /// <summary>A peak is the largest value until this long after it.</summary>
        public const double PeakAheadMs = 0.5;
    }

    /// <summary>A narrow Gaussian less a share of a wide one, by area. Widths are SDs.</summary>
    public static class Matched
    {
        public const double TroughMs = 0.067;
        public const double FlankMs = 0.25;
        public const double FlankShare = 0.5;

        /// <summary>From this share of the threshold up, a peak is looked at through the other filters as well.</summary>
        public const float CandidateShare = 0.72f;
    }

    /// <summary>The other filters. Widths are SDs, and shares are of the height.</summary>
    public static class Shapes
    {
        /// <summary>A sharp trough between two flanks.</summary>
        public const double NarrowMs = 0.05;
        public const double NarrowFlankMs = 0.15;
        public const double NarrowFlankShare = 0.25;

        /// <summary>A broad trough that recovers more slowly than it falls.</summary>
        public const double WideMs = 0.11;
        public const double WideRecoveryMs = 0.14;

        /// <summary>A lobe of the other sign comes this long before it.</summary>
        public const double LeadMs = 0.3;
        public const double LeadWidthMs = 0.08;
        public const double LeadShare = 0.3;

        /// <summary>Each must pass the threshold by this factor, since noise gets more chances too.</summary>
        public const float NarrowMargin = 1.11f;
        public const float WideMargin = 1.02f;
        public const float SpreadMargin = 1.03f;
        public const float NarrowSpreadMargin = 1.12f;

        /// <summary>Neighbours are looked at through the narrow filter only if through the matched one they reach this share of the threshold.</summary>
        public const float NarrowSpreadFrom = 0.85f;

        /// <summary>So must a site alone, where it could have been weighed with its neighbours.</summary>
        public const float SiteMargin = 1.11f;

        /// <summary>Each filter's noise relative to the matched filter's is a mean of this much signal.</summary>
        public const double MemoryS = 5;

        /// <summary>It changes slowly. So from this long after the start or a jump in noise, only one window in so many is measured.</summary>
        public const double SettlingS = 3;
        public const int LearnEveryWindows = 6;
    }

    public static class Spread
    {
        public const float ReachUm = 55;
        public const int MostNeighbours = 7;

        /// <summary>The two footprints' widths, as multiples of the usual.</summary>
        public const float CompactWidth = 0.6f;
        public const float BroadWidth = 1;

        /// <summary>A site is weighed with its neighbours unless one of them has this many times its size.</summary>
        public const float NearlyLargest = 1.2f;

        /// <summary>Correlations are of values clipped at this many SDs, and are taken at this share of what was measured.</summary>
        public const float ClipSd = 3;
        public const float Trust = 0.9f;
        public const double MemoryS = 5;
        public const double RefitS = 0.5;
    }

    public static class Gate
    {
        /// <summary>An event is compared with this much of the signal before it.</summary>
        public const double BehindMs = 6;

        /// <summary>Its surroundings are sampled this far apart, since closer samples say the same.</summary>
        public const double StrideMs = 0.16;

        /// <summary>The event itself reaches this far either side of its peak.</summary>
        public const double SpikeHalfMs = 0.7;

        /// <summary>Within this time of a spike its side lobes stay below these shares of it, and farther out below the last.</summary>
        public const double NearLobesMs = 2;
        public const float SameLobeShare = 0.38f;
        public const float OppositeLobeShare = 0.4f;
        public const float FarLobeShare = 0.1f;

        /// <summary>The same for a lobe before a spike of the other sign. Few troughs are followed by a larger peak, though many follow one.</summary>
        public const float LeadingLobeShare = 0.68f;

        /// <summary>In the level around an event, no sample counts for more than this share of the event, and the level for this much.</summary>
        public const float AroundCap = 0.5f;
        public const float AroundWeight = 0.78f;

        /// <summary>An earlier spike of this share of the event's size is left out of it, for this long either side.</summary>
        public const float LastSpikeShare = 0.8f;
        public const double LastSpikeHalfMs = 1.5;

        /// <summary>The memory of an electrode's unrest, and the most by which one hop may exceed it.</summary>
        public const double UnrestMs = 15;
        public const float UnrestCap = 2;

        /// <summary>From this level up an event is in doubt.</summary>
        public const float RestlessLevel = 1.4f;

        /// <summary>It must then pass this share of the threshold times that level. A one-sided event may do so through the narrow filter.</summary>
        public const float Strictness = 0.85f;
        public const float SharpWeight = 1.4f;
        public const float OneSidedShare = 0.7f;

        /// <summary>With no other cause for doubt, it may pass this share through the wide filter instead.</summary>
        public const float WideStrictness = 0.72f;

        /// <summary>Loud common noise adds this much to the level and to that share, and so does each recent rejection, up to a number.</summary>
        public const float LoudDoubt = 0.3f;
        public const float RejectionDoubt = 0.1f;
        public const float MostRejections = 3;
        public const double RejectionMemoryMs = 60;

        /// <summary>This soon after loud common noise, an event with an opposite lobe of this share needs this share of the threshold in sharpness.</summary>
        public const double MuscleMs = 100;
        public const float TwitchLobeShare = 0.6f;
        public const float TwitchSharpness = 1.25f;

        /// <summary>Only a spike that stands out this far is left out of the levels, or muscle noise would hide itself.</summary>
        public const float SureStanding = 1.2f;

        /// <summary>This soon after loud common noise, it must pass the threshold times the other electrodes' level.</summary>
        public const double LoudBeforeMs = 3;

        /// <summary>An event on this many electrodes is a step if the unfiltered signal moves by these multiples of it and of the usual.</summary>
        public const int StepElectrodes = 4;
        public const float StepOverEvent = 1.5f;
        public const float StepOverUsual = 3;
        public const double StepReachMs = 0.5;
        public const double UsualStepMs = 500;

        /// <summary>What the signal moved just before is taken off that, this many times.</summary>
        public const float StepAfterSlope = 1.5f;

        /// <summary>Referencing leaves at most this share of the common noise of the last milliseconds.</summary>
        public const float ResidueShare = 0.35f;
        public const double ResidueBeforeMs = 2;

        /// <summary>With common noise of this many times an electrode's own, a peak must pass the threshold by itself.</summary>
        public const float FaintCommonSd = 2;

        /// <summary>The rank among the patch's other electrodes, from the quietest, that stands for their level.</summary>
        public const float LevelRank = 0.4f;

        /// <summary>Another electrode shares an event when it swings by this share of it, and by this many SDs.</summary>
        public const float SharedSwing = 0.3f;
        public const float SwingSd = 2;

        /// <summary>It is no spike if this share of the group does, or in a large group, half of it and more than any neuron reaches.</summary>
        public const float SwingQuorum = 0.85f;

        /// <summary>Only this many channels around the event are asked, which bounds the work on a large probe.</summary>
        public const int SwingChannels = 128;

        /// <summary>A channel that is left out has a discharge when it is this many times the event and its own noise, this close in time.</summary>
        public const float DischargeOfFaulty = 4;
        public const float DischargeSd = 8;
        public const double WitnessMs = 1.5;

        /// <summary>Crosstalk stays within one amplifier chip, of about this many channels.</summary>
        public const int WitnessChannels = 64;
    }

    /// <summary>A step that fades along the probe.</summary>
    public static class WideStep
    {
        /// <summary>Before referencing, some site swings this many times as far as the event.</summary>
        public const float OverEvent = 1.3f;

        /// <summary>Unfiltered, that site moves by this multiple of the swing, beyond this share of its move just before.</summary>
        public const float OverSwing = 1.3f;
        public const float AfterSlope = 0.2f;

        /// <summary>Of the sites in this ring around that one, this many and this share of them swing by this share of it.</summary>
        public const float NearestUm = 120;
        public const float FarthestUm = 260;
        public const int FewestFarSites = 2;
        public const float FarQuorum = 0.6f;
        public const float FarShare = 0.2f;

        /// <summary>Until this long before, its mean size was under this share of the swing.</summary>
        public const double LeadMs = 1.5;
        public const float CalmShare = 0.6f;
    }

    /// <summary>One spike on several sites.</summary>
    public static class Copies
    {
        /// <summary>Its trough reaches the largest site no later than this after the first.</summary>
        public const double WaitMs = 0.2;

        /// <summary>A copy that is off in time by this many widths of the trough has half its size at most. Wide spikes travel slowly.</summary>
        public const float HalfWidths = 1.25f;

        /// <summary>Up to this far off, it may be a side lobe, of these shares.</summary>
        public const double LobesMs = 1.2;
        public const float SameLobeShare = 0.3f;
        public const float OppositeLobeShare = 0.6f;

        /// <summary>Times a far-reaching neuron's share: what noise, and a neuron between two sites, can make of a copy.</summary>
        public const float Allowance = 1.6f;
        public const float FarthestUm = 200;

        /// <summary>A spike that is wider than this reaches further, so the allowance grows with its width, up to this factor.</summary>
        public const double UsualWidthMs = 0.36;
        public const float WidestAllowance = 1.7f;
    }

    /// <summary>A spike whose troughs lie further apart than that wait.</summary>
    public static class Travel
    {
        /// <summary>A trough at least this wide is compared with those on the sites within this distance, this many widths off.</summary>
        public const double LeastWidthMs = 0.4;
        public const float NextDoorUm = 60;
        public const float Widths = 1.2f;

        /// <summary>A trough's area is taken this far either side of it.</summary>
        public const double AreaHalfMs = 0.8;

        /// <summary>The later trough wins with this share of the earlier one's area, since its end may not be known yet.</summary>
        public const float LaterArea = 0.95f;

        /// <summary>The lobe that leads a spike of the other sign stays below this share of it.</summary>
        public const float LeadingLobeShare = 0.55f;
    }

    /// <summary>Noticing spikes of the other polarity.</summary>
    public static class Direction
    {
        /// <summary>The signal is cut into stretches of this length, and one counts from this multiple of the threshold up.</summary>
        public const double StretchMs = 2;
        public const float AboveThreshold = 1.2f;
        public const double MemoryS = 60;

        /// <summary>It takes this many, and this many times those of the polarity that is detected.</summary>
        public const float FewestSpikes = 15;
        public const float Majority = 2;
    }

    public static class Noise
    {
        /// <summary>Three periods of 50 Hz mains, and enough hops for a median.</summary>
        public const double WindowS = 0.06;
        public const int FewestWindowHops = 32;

        /// <summary>Closer frames say the same. The first windows are sampled more densely even so, while the estimates rest on few.</summary>
        public const double SampleEveryMs = 0.4;
        public const int EarlyWindows = 16;

        /// <summary>No threshold rests on the noise before the matched filter, and the samples of a wide probe crowd the processor's cache.</summary>
        public const double SampleOthersEveryMs = 0.8;

        /// <summary>Noise is sampled this far behind the detector, so that a spike's leading lobes can be left out.</summary>
        public const double BeforeSpikeMs = 2.5;

        /// <summary>From there until the side lobes have died down, the signal is not noise.</summary>
        public const double AroundSpikeMs = 5;
        public const double AroundLargeSpikeMs = 8;

        /// <summary>The most, as a share of the estimate, by which one window pulls on it.</summary>
        public const float LargestPull = 0.25f;

        /// <summary>A mean pull of this much over this time shortens the memory to this many windows.</summary>
        public const float LargestDrift = 0.13f;
        public const double DriftS = 0.36;
        public const int FreshWeight = 4;

        /// <summary>A level that is off by this factor for this long is the new noise. A rise waits longer, since it may be an artifact.</summary>
        public const float FarOff = 1.35f;
        public const double FallS = 0.36;
        public const double RiseS = 0.48;

        /// <summary>This many such windows in a row can be chance.</summary>
        public const int ChanceRun = 2;

        /// <summary>By chance, the lowest window of a rise is about this far under their mean.</summary>
        public const float AboveLowest = 1.2f;

        /// <summary>A level that had held for this long is remembered for this long, and returns with one window this close to it.</summary>
        public const double EstablishedS = 1;
        public const double RememberedS = 30;
        public const float BackWithin = 0.2f;

        /// <summary>Before detection begins, a window this many times the estimate shows that the amplifier was not awake yet.</summary>
        public const float SilentStart = 2.5f;

        /// <summary>When the noise of this share of the electrodes has just jumped, so has the rig's. This much of the count outlives a window.</summary>
        public const float JumpQuorum = 0.3f;
        public const float JumpMemory = 0.7f;

        /// <summary>For this long afterwards, nothing counts as an artifact that must be kept out of the estimates.</summary>
        public const double SettleS = 0.4;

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

    /// <summary>Inputs with no electrode.</summary>
    public static class Open
    {
        /// <summary>They float beyond this level, and lie within this share of their median. Electrodes lie as close to 0.</summary>
        public const float FloatingUv = 1500;
        public const float Together = 0.25f;

        /// <summary>There are at least this many of each kind, and hardly any channel is of neither.</summary>
        public const int FewestInputs = 4;
        public const float ExplainedShare = 0.85f;

        /// <summary>They pick up this many times the electrodes' second harmonic of the mains, where field potentials are weak; once found, less will do.</summary>
        public const float MoreHum = 2;
        public const float StillMoreHum = 1.5f;
        public const double MemoryS = 0.5;
    }
}
