using NeuroStream.Signals.Filtering;

namespace NeuroStream.Signals;

/// <summary>
/// A profile in frames of one stream. The denoiser moves in hops of a fixed length, counted from its first sample,
/// which is why block size cannot change its output. A lag is a number of frames behind the end of the newest hop.
/// </summary>
internal sealed class Timing
{
    private readonly StreamInfo _stream;

    public Timing(StreamInfo stream, DenoiserProfile profile)
    {
        _stream = stream;
        Version = profile.Version;
        var detection = profile.Detection;
        bool isMatched = detection.Method == DetectionMethod.Matched;

        // The kernels are fastest on multiples of four frames.
        int hop = Math.Max(1, (int)(profile.HopMs * stream.SampleRateHz / 1000));
        Hop = hop < 4 ? hop : hop / 4 * 4;
        NoiseWindowHops = Math.Max(Tuning.Noise.FewestWindowHops, (int)(Tuning.Noise.WindowS * stream.SampleRateHz / Hop));
        FlatFrames = profile.Channels.FlatMs == 0 ? 0 : Math.Max(Tuning.HostileSignal.FewestFlatFrames, Frames(profile.Channels.FlatMs));
        WaveformBefore = Frames(detection.WaveformBeforeMs);
        WaveformAfter = SomeFrames(detection.WaveformAfterMs);
        Censor = SomeFrames(detection.CensorMs);
        TroughSearch = isMatched ? Frames(Tuning.Detection.TroughNearPeakMs) : SomeFrames(Tuning.Detection.TroughAfterCrossingMs);
        GateAhead = profile.ArtifactGate.Enabled ? Frames(profile.ArtifactGate.LookAheadMs) : 0;
        CorrelationWindow = profile.CorrelationRejection.Enabled ? Frames(profile.CorrelationRejection.WindowMs) : 0;

        bool usesGeometry = profile.Version > 1;
        KnowsSites = usesGeometry && stream.Channels.Any(channel => channel.Site is not null);
        CopyWait = KnowsSites && !profile.Detection.CountEachSite ? SomeFrames(Tuning.Copies.WaitMs) : 0;
        BandPassLag = profile.Filter.Enabled ? Frames(profile.Filter.LookAheadMs) : 0;
        ShiftsSamples = usesGeometry && stream.Channels.Any(channel => channel.SampleShift != 0);
        FilteredLag = BandPassLag + (ShiftsSamples ? SampleShifter.FramesAhead : 0);

        // The adaptive reference takes its slope from the frames either side.
        DenoisedLag = FilteredLag + (profile.Reference.Method == ReferenceMethod.Adaptive ? 1 : 0);
        MatchedHalf = isMatched ? Frames(Tuning.Detection.MatchedHalfMs) : 0;
        MatchedLag = DenoisedLag + MatchedHalf;
        PeakAhead = isMatched ? Math.Max(GateAhead, SomeFrames(Tuning.Detection.PeakAheadMs)) : TroughSearch + GateAhead;
        DetectorLag = Math.Max(MatchedLag + PeakAhead, DenoisedLag + TroughSearch + WaveformAfter);
        TroughAhead = profile.Version > 1 ? Math.Min(Frames(Tuning.Detection.WideTroughMs), DetectorLag - DenoisedLag - WaveformAfter) : 0;
        SettledLag = DetectorLag + (isMatched ? TroughSearch : 0) + Math.Max(CorrelationWindow, CopyWait);
        NoiseLag = DetectorLag + SomeFrames(Tuning.Noise.BeforeSpikeMs);
        Taps = new(profile.Filter, this);
    }

    /// <summary>Of the method.</summary>
    public int Version { get; }

    public FirDesign Taps { get; }

    public double RateHz => _stream.SampleRateHz;

    public int Hop { get; }

    /// <summary>Noise and health are judged once in this many hops: about 60 ms.</summary>
    public int NoiseWindowHops { get; }

    public double NoiseWindowS => NoiseWindowHops * Hop / RateHz;

    /// <summary>This many repeats of a value are a dropout; 0 if none are.</summary>
    public int FlatFrames { get; }

    public int WaveformBefore { get; }

    /// <summary>The trough counts as the first of these.</summary>
    public int WaveformAfter { get; }

    public int WaveformFrames => WaveformBefore + WaveformAfter;

    public int Censor { get; }

    /// <summary>How far the trough may lie from where the detector fired.</summary>
    public int TroughSearch { get; }

    /// <summary>How far a wide trough is followed to its deepest frame. It uses only frames that the gate waits for anyway.</summary>
    public int TroughAhead { get; }

    public int MatchedHalf { get; }

    public int PeakAhead { get; }

    public int GateAhead { get; }

    public int GateBehind => Frames(Tuning.Gate.BehindMs);

    public int CorrelationWindow { get; }

    /// <summary>How long an event waits for a larger one on a neighbouring site; 0 if copies are not looked for.</summary>
    public int CopyWait { get; }

    /// <summary>No verdict is given this close to a stretch that was cut out.</summary>
    public int BlankMargin => Frames(Tuning.Stimulus.MarginMs);

    public bool KnowsSites { get; }

    public bool ShiftsSamples { get; }

    public int BandPassLag { get; }

    public int FilteredLag { get; }

    public int DenoisedLag { get; }

    public int MatchedLag { get; }

    public int DetectorLag { get; }

    /// <summary>Noise is sampled behind the detector, where it is known whether a spike is near.</summary>
    public int NoiseLag { get; }

    /// <summary>Verdicts and signals leave at this lag.</summary>
    public int SettledLag { get; }

    /// <summary>Whole hops from the newest filtered signal back to the detector.</summary>
    public int HopsToDetector => (DetectorLag - FilteredLag) / Hop;

    /// <summary>How long a channel stays out of the reference after hostile signal, while the filter rings down.</summary>
    public int RingDownHops => Hops(Tuning.HostileSignal.RingDownMs) + (FilteredLag / Hop) + 1;

    /// <summary>How long after that its verdicts stay suspended: until the signal referenced with it has been judged.</summary>
    public int RejoinHops => Hops(Tuning.HostileSignal.RejoinMs) + ((SettledLag - FilteredLag) / Hop) + 1;

    public int Frames(double ms) => _stream.FramesIn(ms);

    /// <summary>At least one, however slow the stream.</summary>
    public int SomeFrames(double ms) => Math.Max(1, Frames(ms));

    public int Hops(double ms) => Math.Max(1, (int)Math.Round(ms * RateHz / 1000 / Hop));

    public int NoiseWindows(double seconds) => Math.Max(1, (int)Math.Round(seconds / NoiseWindowS));

    /// <summary>What is left after one hop of a memory with this time constant.</summary>
    public float Decay(double ms) => (float)Math.Exp(-Hop / (ms * RateHz / 1000));
}
