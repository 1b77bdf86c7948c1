namespace NeuroStream.Analysis;

/// <summary>The measures of one stimulus window.</summary>
public sealed class FfrWindow
{
    internal FfrWindow()
    {
    }

    /// <summary>Where the window starts in the stimulus.</summary>
    public double StartMs { get; internal init; }

    /// <summary>The stimulus-to-response correlation coefficient, from 0 to 1.</summary>
    public double Srcc { get; internal init; }

    /// <summary>The classifier's score for <see cref="Srcc"/>, from 0 to 1.</summary>
    public double Score { get; internal init; }

    public bool IsPresent { get; internal init; }

    /// <summary>The strongest frequency of this stimulus window within the pass band.</summary>
    public double StimulusHz { get; internal init; }

    /// <summary>The response's mean spectral amplitude within 25 Hz of <see cref="StimulusHz"/>.</summary>
    public double AmplitudeUv { get; internal init; }

    /// <summary>The same amplitude before the stimulus; null without a pre-stimulus interval.</summary>
    public double? BaselineAmplitudeUv { get; internal init; }

    /// <summary>The correlation that the pre-stimulus interval reaches by chance; null unless it is as long as a window.</summary>
    public double? BaselineSrcc { get; internal init; }

    /// <summary>The response's peak amplitude within 25 Hz of <see cref="StimulusHz"/> over <see cref="BaselineAmplitudeUv"/>.</summary>
    public double? SnrDb { get; internal init; }

    internal AmplitudeSpectrum? Spectrum { get; init; }
}

/// <summary>What <see cref="FfrDetector"/> found in one averaged response.</summary>
public sealed class FfrResult
{
    internal const double DoubtfulProbability = 0.05;

    /// <summary>Without a classifier, a response is present when its own noise does as well no more often than this.</summary>
    internal const double PresentProbability = 0.01;

    internal FfrResult()
    {
    }

    /// <summary>The delay at which the response best matches the whole stimulus.</summary>
    public double LagMs { get; internal init; }

    public double WindowMs { get; internal init; }

    public IReadOnlyList<FfrWindow> Windows { get; internal init; } = [];

    public double MeanSrcc => Windows.Average(window => window.Srcc);

    /// <summary>The mean over the windows; null without a pre-stimulus interval.</summary>
    public double? SnrDb => Windows.Average(window => window.SnrDb);

    /// <summary>
    /// Whether <see cref="NoiseProbability"/> is at most 1 %; or, if a classifier was set, its verdict on <see cref="MeanSrcc"/>.
    /// Each window also has its own.
    /// </summary>
    public bool IsPresent { get; internal init; }

    /// <summary>How often this response's own noise, given the same lag search, would match the whole stimulus as well.</summary>
    public double NoiseProbability { get; internal init; }

    /// <summary>Reasons to doubt the result. Show these to the user.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>The band-passed response at <see cref="FfrDetector.RateHz"/>, pre-stimulus interval included.</summary>
    internal double[] Filtered { get; init; } = [];

    /// <summary>The index of stimulus onset in <see cref="Filtered"/>.</summary>
    internal int Onset { get; init; }

    internal AmplitudeSpectrum? BaselineSpectrum { get; init; }

    /// <summary>The correlation with the whole stimulus at each lag from 0 frames to the longest searched.</summary>
    internal double[] CorrelationByLag { get; init; } = [];
}
