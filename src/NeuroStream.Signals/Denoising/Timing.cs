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
        var detection = profile.Detection;
        bool isMatched = detection.Method == DetectionMethod.Matched;

        // The kernels are fastest on multiples of four frames.
        int hop = Math.Max(1, (int)(profile.HopMs * stream.SampleRateHz / 1000));
        Hop = hop < 4 ? hop : hop / 4 * 4;
        NoiseWindowHops = Math.Max(32, (int)(0.06 * stream.SampleRateHz / Hop));
        FlatFrames = profile.Channels.FlatMs == 0 ? 0 : Math.Max(12, Frames(profile.Channels.FlatMs));
        WaveformBefore = Frames(detection.WaveformBeforeMs);
        WaveformAfter = Math.Max(1, Frames(detection.WaveformAfterMs));
        Censor = Math.Max(1, Frames(detection.CensorMs));
        TroughSearch = isMatched ? Frames(0.08) : Math.Max(1, Frames(0.5));
        GateAhead = profile.ArtifactGate.Enabled ? Frames(profile.ArtifactGate.LookAheadMs) : 0;
        CorrelationWindow = profile.CorrelationRejection.Enabled ? Frames(profile.CorrelationRejection.WindowMs) : 0;

        FilteredLag = profile.Filter.Enabled ? Frames(profile.Filter.LookAheadMs) : 0;

        // The adaptive reference takes its slope from the frames either side.
        DenoisedLag = FilteredLag + (profile.Reference.Method == ReferenceMethod.Adaptive ? 1 : 0);
        MatchedHalf = isMatched ? Frames(0.33) : 0;
        MatchedLag = DenoisedLag + MatchedHalf;
        PeakAhead = isMatched ? Math.Max(GateAhead, Math.Max(1, Frames(0.5))) : TroughSearch + GateAhead;
        DetectorLag = Math.Max(MatchedLag + PeakAhead, DenoisedLag + TroughSearch + WaveformAfter);
        SettledLag = DetectorLag + (isMatched ? TroughSearch : 0) + CorrelationWindow;
        NoiseLag = DetectorLag + Math.Max(1, Frames(2.5));
        Taps = new(profile.Filter, this);
    }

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

    public int MatchedHalf { get; }

    public int PeakAhead { get; }

    public int GateAhead { get; }

    public int GateBehind => Frames(6);

    public int CorrelationWindow { get; }

    public int FilteredLag { get; }

    public int DenoisedLag { get; }

    public int MatchedLag { get; }

    public int DetectorLag { get; }

    /// <summary>Noise is sampled behind the detector, where it is known whether a spike is near.</summary>
    public int NoiseLag { get; }

    /// <summary>Verdicts and signals leave at this lag.</summary>
    public int SettledLag { get; }

    /// <summary>How long a channel stays out of the reference after hostile signal, while the filter rings down.</summary>
    public int RingDownHops => Hops(8) + (FilteredLag / Hop) + 1;

    /// <summary>How long after that its verdicts stay suspended: until the signal referenced with it has been judged.</summary>
    public int RejoinHops => Hops(2) + ((SettledLag - FilteredLag) / Hop) + 1;

    public int Frames(double ms) => _stream.FramesIn(ms);

    public int Hops(double ms) => Math.Max(1, (int)Math.Round(ms * RateHz / 1000 / Hop));

    public int NoiseWindows(double seconds) => Math.Max(1, (int)Math.Round(seconds / NoiseWindowS));

    /// <summary>What is left after one hop of a memory with this time constant.</summary>
    public float Decay(double ms) => (float)Math.Exp(-Hop / (ms * RateHz / 1000));
}
