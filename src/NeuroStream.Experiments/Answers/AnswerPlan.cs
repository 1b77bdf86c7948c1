using NeuroStream.Analysis;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>The settings worked out for one stream: what is cut from each trial, in frames from its start.</summary>
internal sealed class AnswerPlan
{
    private const double PsthLeadS = 0.2;
    private const int MaxPsthBins = 200;

    /// <exception cref="InputException">A setting does not suit the stream.</exception>
    public AnswerPlan(StreamInfo stream, DenoiserProfile profile, AnswerSettings settings)
    {
        settings.Threshold.Check();
        (Stream, Trials, Settings) = (stream, profile.Trials, settings);
        Filter = settings.Filter(stream, Trials);
        Channels = settings.SweepChannels(stream, profile.Channels);
        var (first, end) = (Filter.FirstFrame - Filter.SettlingFrames, Filter.FirstFrame + Filter.Frames + Filter.SettlingFrames);
        (FirstFrame, EndFrame) = (first, end);
        if (settings.Ffr is { } ffr)
        {
            FfrDetector = new(ffr.Waveform, ffr.RateHz, stream.SampleRateHz, ffr.Settings);
            FfrLeadFrames = FfrDetector.ResponseFrames / ffr.Settings.Windows;
            int onset = stream.FramesIn(ffr.DelayMs);
            (FirstFrame, EndFrame) = (Math.Min(first, onset - FfrLeadFrames), Math.Max(end, onset + FfrDetector.ResponseFrames));
            FfrPart = (onset - FfrLeadFrames - FirstFrame)..(onset + FfrDetector.ResponseFrames - FirstFrame);
        }

        if ((long)(EndFrame - FirstFrame) * Channels.Length > 50_000_000)
        {
            throw new InputException(
                $"Sweeps of {EndFrame - FirstFrame} frames on {Channels.Length} channels are too large; use a shorter window or fewer channels.");
        }

        EvokedPart = (first - FirstFrame)..(end - FirstFrame);
        PsthStartS = Math.Min(0, Trials.OffsetS) - Math.Min(PsthLeadS, Trials.WindowS / 4);
        double spanS = Trials.OffsetS + Trials.WindowS - PsthStartS;
        double[] roundBinsS = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05];
        PsthBinS = roundBinsS.FirstOrDefault(binS => spanS / binS <= MaxPsthBins, spanS / MaxPsthBins);
        PsthBins = Math.Max(1, (int)((spanS / PsthBinS) + 1e-6));
    }

    public StreamInfo Stream { get; }

    public TrialSettings Trials { get; }

    /// <summary>Gives trials spike windows of their own.</summary>
    public Func<Marker, TrialSettings>? TrialsOf { get; init; }

    public AnswerSettings Settings { get; }

    public SweepFilter Filter { get; }

    /// <summary>The channels that sweeps are averaged over.</summary>
    public int[] Channels { get; }

    public int FirstFrame { get; }

    public int EndFrame { get; }

    /// <summary>Of the piece from <see cref="FirstFrame"/> to <see cref="EndFrame"/>.</summary>
    public Range EvokedPart { get; }

    public Range FfrPart { get; }

    public FfrDetector? FfrDetector { get; }

    public int FfrLeadFrames { get; }

    public double PsthStartS { get; }

    public double PsthBinS { get; }

    public int PsthBins { get; }
}
