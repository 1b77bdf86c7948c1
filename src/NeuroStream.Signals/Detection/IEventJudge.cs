namespace NeuroStream.Signals.Detection;

/// <summary>Tells the detector which of its peaks are events, and which events are spikes. A peak is named by its channel and lag.</summary>
internal interface IEventJudge
{
    /// <summary>A peak is looked at from this share of its threshold up.</summary>
    float CandidateShare { get; }

    bool IsEvent(int channel, int lag, float peakUv);

    /// <summary>The verdict of the artifact gate, on a peak and on the trough of the denoised signal that it stands for.</summary>
    Verdict Judge(int channel, long clock, int lag, float peakUv, (int Lag, int WidthFrames) trough, float thresholdSigma);

    /// <summary>Whether the signal around an event with this verdict is kept out of the noise estimate.</summary>
    bool HidesNoise(Verdict verdict);
}
