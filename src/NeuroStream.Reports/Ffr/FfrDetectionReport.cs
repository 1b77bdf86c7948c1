using NeuroStream.Analysis;

namespace NeuroStream.Reports;

/// <summary>The page of <c>ffr detect</c>.</summary>
internal sealed class FfrDetectionReport(FfrDetector detector, FfrSettings settings, FfrResult result)
{
    private const int MostSpectra = 12;

    private double FrameMs => 1000 / detector.RateHz;

    /// <summary>What the verdict rests on.</summary>
    public static string Grounds(FfrResult result, FfrSettings settings)
    {
        var classifier = settings.Classifier;
        string amplitude = classifier.AmplitudeSlope == 0 ? "" : $" at {Numbers.Short(classifier.ReferenceUv)} µV";
        return settings.UsesClassifier
            ? $"the {classifier.Montage} threshold is {classifier.SrccThreshold:0.0000}{amplitude}"
            : $"its own noise does as well {Percent(result.NoiseProbability)} of the time, and the limit is {Percent(FfrResult.PresentProbability)}";
    }

    public ReportPage Page(string response, string stimulus, string description, IEnumerable<string> warnings)
    {
        var (tone, headline) = !result.IsPresent ? (Tone.Fail, "No response was detected")
            : result.NoiseProbability > FfrResult.DoubtfulProbability ? (Tone.Warn, "Called present, but noise could do as well")
            : (Tone.Pass, "A response is present");
        return new ReportPage("Frequency-following response", $"{response} against {stimulus}")
            .Banner(
                tone,
                headline,
                [
                    (Tone.Plain, $"The mean correlation is {result.MeanSrcc:0.000}; {Grounds(result, settings)}."),
                    (Tone.Plain, description),
                    .. warnings.Select(warning => (Tone.Warn, warning)),
                ])
            .Facts(
                ("Mean SRCC", $"{result.MeanSrcc:0.000}"),
                ("Noise does as well", Percent(result.NoiseProbability)),
                ("Lag", $"{result.LagMs:0.00} ms"),
                ("SNR", result.SnrDb is { } snr ? $"{snr:0.0} dB" : "no baseline"),
                ("Windows present", $"{result.Windows.Count(window => window.IsPresent)} of {result.Windows.Count}"),
                ("Band", $"{settings.LowHz}–{settings.HighHz} Hz"))
            .Section("Windows")
            .Table(["Window", "From (ms)", "Stimulus (Hz)", "SRCC", "Baseline SRCC", "SNR (dB)", "Score", "Verdict"], result.Windows.Select(Row))
            .Figures(Correlations(), Lags())
            .Section("Waveforms")
            .Figures(Response(), Stimulus())
            .Section("Spectra")
            .Figures(result.Windows.Take(MostSpectra).Select(Spectrum))
            .Note("Spectra of the unfiltered average, "
                + "with a Blackman taper. The SNR is the response's peak over the baseline's mean in the shaded 50 Hz.");
    }

    private static string Percent(double share) => share < 0.001 ? "under 0.1 %" : $"{100 * share:0.#} %";

    private static Cell[] Row(FfrWindow window, int index) =>
    [
        index + 1, Cell.Number(window.StartMs, "0.#"), Cell.Number(window.StimulusHz, "0"), Cell.Number(window.Srcc, "0.000"),
        Cell.Number(window.BaselineSrcc, "0.000"), Cell.Number(window.SnrDb, "0.0"), Cell.Number(window.Score, "0.000"),
        window.IsPresent ? new("present", Tone.Pass) : new("absent", Tone.Fail),
    ];

    private Plot Correlations()
    {
        double[] numbers = Plot.Steps(1, 1, result.Windows.Count);
        var plot = new Plot("Correlation in each window", "Window", "SRCC")
        {
            Height = 260,
            YRange = (0, 1),
            XTicks = [.. numbers.Select(number => (number, $"{number}"))],
        }.Bars(numbers, result.Windows.Select(window => window.Srcc), 0.6, "response", Ink.Sky);
        if (result.Windows[0].BaselineSrcc is not null)
        {
            plot.Points(numbers, result.Windows.Select(window => window.BaselineSrcc ?? double.NaN), "baseline", Ink.Black, size: 9);
        }

        return settings.UsesClassifier ? plot.HorizontalLine(settings.Classifier.SrccThreshold, "threshold", Ink.Red) : plot;
    }

    private Plot Lags() => new Plot("Correlation with the whole stimulus", "Lag (ms)", "Correlation") { Height = 260 }
        .Shade([(0, settings.MinLagMs)], "not searched")
        .Line(Plot.Steps(0, FrameMs, result.CorrelationByLag.Length), result.CorrelationByLag, ink: Ink.Blue)
        .VerticalLine(result.LagMs, "chosen lag", Ink.Red);

    private Plot Response() => OverTime("Band-passed response", "µV", 260)
        .Line(Plot.Steps(-result.Onset * FrameMs, FrameMs, result.Filtered.Length), result.Filtered, ink: Ink.Blue, width: 1);

    private Plot Stimulus() => OverTime("Stimulus, delayed by the lag", "Amplitude", 190)
        .Line(Plot.Steps(result.LagMs, FrameMs, detector.Stimulus.Length), detector.Stimulus, ink: Ink.Black, width: 0.8);

    private Plot OverTime(string title, string unit, int height)
    {
        double startMs = -result.Onset * FrameMs;
        var plot = new Plot(title, "Time from stimulus onset (ms)", unit)
        {
            Width = Plot.Full,
            Height = height,
            XRange = (startMs, startMs + (result.Filtered.Length * FrameMs)),
        }.Shade(result.Onset > 0 ? [(startMs, 0)] : [], "before the stimulus", opacity: 0.12);
        foreach (double edgeMs in Plot.Steps(result.LagMs, result.WindowMs, result.Windows.Count + 1))
        {
            plot.VerticalLine(edgeMs, "window edges");
        }

        return plot;
    }

    private Plot Spectrum(FfrWindow window, int index)
    {
        var spectra = result.Windows.Select(one => one.Spectrum).Append(result.BaselineSpectrum);
        var plot = new Plot($"Window {index + 1}", "Frequency (Hz)", "Amplitude (µV)")
        {
            Width = Plot.Third,
            Height = 240,
            XRange = (settings.LowHz, settings.HighHz),
            YRange = (0, 1.05 * spectra.Max(one => one?.Peak(settings.LowHz, settings.HighHz) ?? 0)),
        }.Shade([(window.StimulusHz - FfrDetector.HalfBinHz, window.StimulusHz + FfrDetector.HalfBinHz)], ink: Ink.Sky);
        foreach (var (spectrum, label, ink) in new[] { (result.BaselineSpectrum, "baseline", Ink.Orange), (window.Spectrum, "response", Ink.Blue) })
        {
            if (spectrum?.Bins(settings.LowHz, settings.HighHz) is { } bins)
            {
                plot.Line(bins.Select(bin => bin * spectrum.StepHz), bins.Select(bin => spectrum.Amplitudes[bin]), label, ink, width: 1.3);
            }
        }

        return plot;
    }
}
