namespace NeuroStream.Signals.Sorting;

/// <summary>The fixed numbers of sorting. Sizes are in SDs of the whitened noise, and energies in their squares.</summary>
internal static class SortTuning
{
    /// <summary>Around the trough.</summary>
    public static class Window
    {
        /// <summary>All of a spike that is subtracted.</summary>
        public const double BeforeMs = 1.8;
        public const double AfterMs = 2.5;

        /// <summary>The part that tells units apart, and on which a fit is judged.</summary>
        public const double CoreBeforeMs = 0.4;
        public const double CoreAfterMs = 0.8;
    }

    /// <summary>The numbers in this class decide the output, so a released version of the units file keeps them for ever.</summary>
    public static class Match
    {
        /// <summary>Spikes are placed on a grid this fine, so that a large one leaves little behind.</summary>
        public const double GridHz = 200_000;

        /// <summary>A template is tried where a cheap filter over its largest channels passes both of these: a size, and a share of its own.</summary>
        public const float ScreenSd = 3;
        public const float ScreenShare = 0.4f;
        public const int ScreenChannels = 8;

        /// <summary>It is fitted in full only if what that filter promises, times this, could beat the best fit so far.</summary>
        public const float Optimism = 1.25f;

        /// <summary>A spike with this much energy before its core is looked for even before its trough has come.</summary>
        public const float LeadEnergy = 60;

        /// <summary>The odds against a spike at any one moment are this over the unit's rate.</summary>
        public const double MomentsHz = 4000;

        /// <summary>The energy that a spike must explain beyond those odds, since real noise has heavy tails.</summary>
        public const float Margin = 8;

        /// <summary>Of a unit's present size: the least and the most that is subtracted.</summary>
        public const float LeastScale = 0.45f;
        public const float MostScale = 1.7f;

        /// <summary>A spike is the unit's within this many SDs of its size, and always within this share.</summary>
        public const float ScaleSds = 4;
        public const float ScaleShare = 0.3f;

        /// <summary>It must stand this far above what is left around it, and leave no more than this share of its energy unexplained.</summary>
        public const float LeastSd = 4.5f;
        public const float MostMisfit = 0.4f;

        /// <summary>That share is of this much more energy, since the distant neurons beside a faint spike are no fault of its fit.</summary>
        public const float MisfitEnergy = 100;

        /// <summary>A spike that the detector did not accept must stand this far above it, and one that it took for noise, this far.</summary>
        public const float AloneSd = 5.5f;
        public const float OverrulingSd = 8;

        /// <summary>Beyond this multiple of the noise's power, what is left is more than chance, and pairs of spikes are tried.</summary>
        public const float ChancePower = 1.5f;
        public const int FirstChoices = 4;
        public const double PairMs = 0.7;

        /// <summary>Templates this alike can be mistaken for each other, and from this up, subtracting one changes the fit of the other.</summary>
        public const float RivalLikeness = 0.5f;
        public const float NeighbourLikeness = 0.04f;

        /// <summary>A unit is not matched twice within this time. It is well short of the refractory period, so that violations show.</summary>
        public const double DeadMs = 0.6;

        /// <summary>The detector's event for a spike lies within this time of it, on a channel that has this share of its size.</summary>
        public const double EventMs = 0.2;
        public const float EventShare = 0.4f;

        /// <summary>The most screenings' worth of work in a millisecond: this, or this for each template. It bounds the work in a storm.</summary>
        public const int MostWork = 450;
        public const int MostWorkOfTemplate = 1;

        /// <summary>Up to this much that was not used is saved for a volley.</summary>
        public const int SavedWork = 3000;
    }

    public static class Follow
    {
        /// <summary>A unit's size and fit are means over about this many spikes.</summary>
        public const float Spikes = 50;

        /// <summary>Its size is followed up to this factor either way, and it is being lost beyond this one, or this misfit.</summary>
        public const float MostFactor = 2.5f;
        public const float LostFactor = 1.6f;
        public const float LostMisfit = 0.15f;

        /// <summary>It is silent after both this long and this many of its mean intervals.</summary>
        public const double SilentS = 30;
        public const double SilentIntervals = 30;
    }

    public static class Noise
    {
        /// <summary>Signal this near a value of this size is not noise.</summary>
        public const float SpikeSd = 4.5f;
        public const double AroundSpikeMs = 1.5;

        /// <summary>Whitening supposes this much more noise, as a share of the power, so that it never blows up what the filter removed.</summary>
        public const double FloorInTime = 0.1;
        public const double FloorInSpace = 0.1;
        public const double FilterMs = 0.5;
        public const int Channels = 8;
    }

    public static class Learn
    {
        public const int Rounds = 3;

        /// <summary>A unit needs this many spikes, this size in all, and this size at its trough.</summary>
        public const int FewestSpikes = 25;
        public const float UnitSd = 5.5f;
        public const float TroughSd = 2.5f;

        /// <summary>Spikes are told apart on this many channels within this distance, by this many components.</summary>
        public const int NearChannels = 10;
        public const float NearUm = 110;
        public const int Components = 8;

        /// <summary>A template has at most this many channels within this distance, each with at least this energy.</summary>
        public const int ShapeChannels = 24;
        public const float ShapeUm = 220;
        public const float ChannelEnergy = 0.7f;

        /// <summary>Two clusters are two units if their means are this far apart in the noise, and in their own scatter.</summary>
        public const float ApartSd = 3;
        public const float ApartScatter = 3;

        /// <summary>And by this share of their size, since the denoiser does not leave all spikes of a large neuron quite alike.</summary>
        public const float ApartShare = 0.13f;

        /// <summary>Two normal curves must also explain them better than one, by this much in twice the log of the likelihood.</summary>
        public const float Evidence = 14;

        /// <summary>Clusters this alike are tested for being one.</summary>
        public const float MergeLikeness = 0.75f;
    }

    /// <summary>When two shapes are one neuron's.</summary>
    public static class Kin
    {
        /// <summary>In a burst: they are this alike, and this share of the smaller one's spikes come within this time after the larger's.</summary>
        public const float BurstLikeness = 0.9f;
        public const double BurstShare = 0.5;
        public const double BurstMs = 12;

        /// <summary>That is this many times what chance gives.</summary>
        public const double BurstOverChance = 4;

        /// <summary>Under drift: they are this alike, and in this share of pairs of their spikes it is the same one that comes first.</summary>
        public const float DriftLikeness = 0.85f;
        public const double DriftOrder = 0.85;
    }

    /// <summary>What makes a single unit.</summary>
    public static class Single
    {
        public const double LeastIsolation = 4;
        public const double LeastSignalToNoise = 4;
        public const int SpikesToJudge = 50;

        /// <summary>Its intervals break the refractory period at most this often, against a train at random, and beyond this many.</summary>
        public const double MostOfChance = 0.25;
        public const int FreeViolations = 2;

        /// <summary>The SD of its sizes, beyond what noise gives.</summary>
        public const float MostSpread = 0.25f;
    }
}
