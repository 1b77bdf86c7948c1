using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>
/// Decides whether an averaged response follows a stimulus (Molis et al.). Make one for a stimulus and call <see cref="Detect"/>
/// as often as the average grows; it remembers no response, and threads can share it.
/// </summary>
public sealed class FfrDetector
{
    internal const double HalfBinHz = 25;

    private const double ShortestWindowMs = 5;
    private const double ShortestBaselineMs = 10;
    private const double LongestS = 60;

    // A slower response is interpolated, or whole-frame lags would miss the stimulus's phase and lower the correlation.
    private const double SlowestRateHz = 10_000;

    private readonly FfrSettings _settings;
    private readonly ZeroPhaseBandPass _filter;
    private readonly StimulusCorrelator _correlator;
    private readonly double _responseRateHz;
    private readonly int _upsampling;
    private readonly int _windowFrames;
    private readonly int _maxLag;
    private readonly double[] _stimulusHz;
    private readonly double _shareInBand;

    /// <summary>Prepares for responses at <paramref name="responseRateHz"/>. The stimulus starts at its onset and is resampled as needed.</summary>
    /// <exception cref="InputException">The stimulus or a setting is unusable.</exception>
    public FfrDetector(ReadOnlySpan<double> stimulus, double stimulusRateHz, double responseRateHz, FfrSettings? settings = null)
    {
        _settings = settings ?? new();
        StreamInfo.CheckLimits("The response", 1, responseRateHz);
        _settings.Check(responseRateHz);
        CheckStimulus(stimulus, stimulusRateHz);
        _responseRateHz = responseRateHz;
        _upsampling = responseRateHz >= SlowestRateHz ? 1 : (int)Math.Ceiling(2 * SlowestRateHz / responseRateHz);
        RateHz = responseRateHz * _upsampling;
        Stimulus = Waveforms.Resample(stimulus, stimulusRateHz, RateHz);
        (_maxLag, _windowFrames) = (Frames(_settings.MaxLagMs), Stimulus.Length / _settings.Windows);
        if (Ms(_windowFrames) < ShortestWindowMs)
        {
            throw new InputException(
                $"A stimulus of {Ms(Stimulus.Length):0.#} ms is too short for {_settings.Windows} windows of at least {ShortestWindowMs} ms; "
                + "use fewer, or check its rate.");
        }

        _correlator = new(Stimulus, _settings.Windows, Frames(_settings.MinLagMs), _maxLag);
        _filter = new(_settings.LowHz, _settings.HighHz, RateHz);
        _stimulusHz = [.. Enumerable.Range(0, _settings.Windows).Select(StrongestHz)];
        _shareInBand = Waveforms.Energy(_filter.Apply(Stimulus)) / Waveforms.Energy(Stimulus);
    }

    /// <summary>The frames that a response should hold from stimulus onset: the stimulus and the longest lag.</summary>
    public int ResponseFrames => (Stimulus.Length + _maxLag + _upsampling - 1) / _upsampling;

    /// <summary>The rate of the analysis: the response's, or a multiple of it.</summary>
    internal double RateHz { get; }

    /// <summary>The stimulus at <see cref="RateHz"/>.</summary>
    internal double[] Stimulus { get; }

    /// <summary>Half the difference of the averages to opposite stimulus polarities, which keeps what follows the fine structure.</summary>
    /// <exception cref="InputException">The lengths differ.</exception>
    public static double[] PolarityDifference(ReadOnlySpan<double> positiveUv, ReadOnlySpan<double> negativeUv)
    {
        if (positiveUv.Length != negativeUv.Length)
        {
            throw new InputException($"The two polarities have {positiveUv.Length} and {negativeUv.Length} samples; give averages of the same length.");
        }

        var difference = new double[positiveUv.Length];
        for (int i = 0; i < difference.Length; i++)
        {
            difference[i] = (positiveUv[i] - negativeUv[i]) / 2;
        }

        return difference;
    }

    /// <summary>Measures an unfiltered average whose first <paramref name="preStimulusFrames"/> precede stimulus onset.</summary>
    /// <exception cref="InputException">The response is constant, has missing values or is shorter than the stimulus.</exception>
    public FfrResult Detect(ReadOnlySpan<double> responseUv, int preStimulusFrames = 0)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(preStimulusFrames);
        CheckLength(Math.Max(0, responseUv.Length - preStimulusFrames));
        Waveforms.CheckFinite(responseUv, "The response");
        Waveforms.CheckVaries(responseUv[preStimulusFrames..], "The response");

        // The filter lets a little of an offset through, and the correlation removes no mean.
        double[] raw = Waveforms.Resample(Waveforms.WithoutMean(responseUv), _responseRateHz, RateHz), filtered = _filter.Apply(raw);
        int onset = preStimulusFrames * _upsampling;
        double[] products = _correlator.ProductsByLag(filtered.AsSpan(onset));
        int lag = _correlator.BestLag(products);
        bool hasBaseline = Ms(onset) >= ShortestBaselineMs && responseUv[..preStimulusFrames].ContainsAnyExcept(responseUv[0]);
        var noise = hasBaseline ? AmplitudeSpectrum.OfNoise(raw.AsSpan(0, onset), _windowFrames, RateHz) : null;
        double[]? chance = hasBaseline && onset >= _windowFrames - _upsampling ? CorrelateBaseline(raw.AsSpan(0, onset)) : null;
        double[] before = hasBaseline ? _filter.Apply(raw.AsSpan(0, onset)) : [];
        var test = new OwnNoiseTest(Stimulus, filtered.AsSpan(onset + lag), before, RateHz);
        double noiseProbability = test.ChanceOverLags((_settings.MaxLagMs - _settings.MinLagMs) / 1000);
        bool StandsOut(int window) => noiseProbability <= FfrResult.PresentProbability && new OwnNoiseTest(
            Stimulus.AsSpan(window * _windowFrames, _windowFrames), filtered.AsSpan(onset + lag + (window * _windowFrames)), [], RateHz)
            .ChanceAtOneLag <= FfrResult.DoubtfulProbability;
        var windows = Measure(raw.AsSpan(onset + lag), _correlator.Correlate(filtered.AsSpan(onset + lag)), noise, chance, StandsOut);
        double norm = Math.Sqrt(Waveforms.Energy(Stimulus) * Waveforms.Energy(Waveforms.Head(filtered.AsSpan(onset + lag), Stimulus.Length)));
        bool isPresent = _settings.UsesClassifier
            ? _settings.Classifier.IsPresent(windows.Average(window => window.Srcc), Math.Exp(windows.Average(window => Math.Log(window.AmplitudeUv))))
            : noiseProbability <= FfrResult.PresentProbability;
        return new()
        {
            LagMs = Ms(lag),
            WindowMs = Ms(_windowFrames),
            Windows = windows,
            IsPresent = isPresent,
            NoiseProbability = noiseProbability,
            Warnings = [.. Warnings(raw.Length - onset, onset > 0 && !hasBaseline, chance?.Average(), isPresent ? noiseProbability : 0, test.HasHum)],
            Filtered = filtered,
            Onset = onset,
            BaselineSpectrum = noise,
            CorrelationByLag = Array.ConvertAll(products, product => product / norm),
        };
    }

    /// <summary>The largest excursion of one sweep within the band, by which artifacts are told.</summary>
    internal double PeakUv(ReadOnlySpan<double> sweepUv) =>
        _filter.Apply(Waveforms.Resample(Waveforms.WithoutMean(sweepUv), _responseRateHz, RateHz)).Max(Math.Abs);

    private static void CheckStimulus(ReadOnlySpan<double> stimulus, double rateHz)
    {
        Waveforms.CheckVaries(stimulus, "The stimulus");
        if (rateHz is not (>= StreamInfo.MinRateHz and <= 1e6) || stimulus.Length / rateHz > LongestS)
        {
            throw new InputException(
                $"A stimulus of {stimulus.Length} samples at {rateHz} Hz is outside the limits of {LongestS} s and 100 Hz to 1 MHz; check its rate.");
        }
    }

    private void CheckLength(int responseFrames)
    {
        // A response may end early, but whatever the lag it must cover a third of the last window.
        int needed = Math.Max(Stimulus.Length - _upsampling, Stimulus.Length + _maxLag - (2 * _windowFrames / 3));
        if ((long)responseFrames * _upsampling < needed)
        {
            throw new InputException(
                $"The stimulus ({Ms(Stimulus.Length):0.#} ms, and up to {_settings.MaxLagMs} ms of lag) is longer than the response "
                + $"({responseFrames * 1000.0 / _responseRateHz:0.#} ms from onset); check both rates, or trim the stimulus.");
        }
    }

    private double StrongestHz(int window)
    {
        var piece = Stimulus.AsSpan(window * _windowFrames, _windowFrames);
        return piece.ContainsAnyExcept(piece[0])
            ? AmplitudeSpectrum.Of(piece, RateHz).PeakHz(_settings.LowHz, _settings.HighHz)
            : throw new InputException($"Window {window + 1} of the stimulus is silent; trim the silence or use fewer windows.");
    }

    /// <summary>
    /// The baseline gets the same lag search as the response, or chance would look smaller than it is; a short one is repeated to allow that.
    /// It is filtered alone, since the zero-phase filter would carry the response back into it.
    /// </summary>
    private double[] CorrelateBaseline(ReadOnlySpan<double> baseline)
    {
        double[] filtered = _filter.Apply(baseline);
        int needed = Stimulus.Length + _maxLag, start = Math.Max(0, (filtered.Length - needed) / 2);
        double[] noise = [.. Enumerable.Range(start, needed).Select(i => filtered[i % filtered.Length])];
        return _correlator.CorrelateAtBestLag(noise);
    }

    private FfrWindow[] Measure(ReadOnlySpan<double> aligned, double[] srcc, AmplitudeSpectrum? noise, double[]? chance, Func<int, bool> standsOut)
    {
        var windows = new FfrWindow[srcc.Length];
        for (int i = 0; i < windows.Length; i++)
        {
            var spectrum = AmplitudeSpectrum.Of(Waveforms.Head(aligned[(i * _windowFrames)..], _windowFrames), RateHz);
            double fromHz = _stimulusHz[i] - HalfBinHz, toHz = _stimulusHz[i] + HalfBinHz, peakUv = spectrum.Peak(fromHz, toHz);
            double amplitudeUv = spectrum.Mean(fromHz, toHz);
            double? floorUv = noise?.Mean(fromHz, toHz);
            windows[i] = new()
            {
                StartMs = Ms(i * _windowFrames),
                Srcc = srcc[i],
                Score = _settings.Classifier.Score(srcc[i], amplitudeUv),
                IsPresent = _settings.UsesClassifier ? _settings.Classifier.IsPresent(srcc[i], amplitudeUv) : standsOut(i),
                StimulusHz = _stimulusHz[i],
                AmplitudeUv = amplitudeUv,
                BaselineAmplitudeUv = floorUv,
                BaselineSrcc = chance?[i],
                SnrDb = floorUv > 0 && peakUv > 0 ? 20 * Math.Log10(peakUv / floorUv.Value) : null,
                Spectrum = spectrum,
            };
        }

        return windows;
    }

    private IEnumerable<string> Warnings(int responseFrames, bool baselineIsUnusable, double? chanceSrcc, double noiseProbability, bool hasHum)
    {
        if (_settings.UsesClassifier && _settings.Classifier.Caveat(Ms(_windowFrames)) is { } caveat)
        {
            yield return caveat;
        }

        if (_shareInBand < 0.1)
        {
            yield return $"Only {100 * _shareInBand:0.#} % of the stimulus's energy is within {_settings.LowHz}-{_settings.HighHz} Hz, "
                + "so even a perfect response correlates little; check the band and the stimulus's rate.";
        }

        if (noiseProbability > FfrResult.DoubtfulProbability)
        {
            yield return $"Noise alone correlates this well about {100 * noiseProbability:0} % of the time, so the verdict is doubtful; "
                + "average more trials, or calibrate a classifier on your own baselines.";
        }

        if (hasHum)
        {
            yield return "The pre-stimulus interval alone holds the stimulus's frequencies, as hum or the last response would, "
                + "so they count as noise.";
        }

        if (_settings.UsesClassifier && chanceSrcc >= _settings.Classifier.SrccThreshold)
        {
            yield return $"The pre-stimulus interval alone reaches an SRCC of {chanceSrcc:0.00}, so noise like this can pass the threshold.";
        }

        if (responseFrames < Stimulus.Length + _maxLag)
        {
            yield return $"The response ends less than {_settings.MaxLagMs} ms after the stimulus, so its last window may be cut short.";
        }

        if (baselineIsUnusable)
        {
            yield return $"The pre-stimulus interval is constant or under {ShortestBaselineMs} ms, so there is no SNR.";
        }
    }

    private int Frames(double ms) => (int)Math.Round(ms * RateHz / 1000);

    private double Ms(int frames) => frames * 1000.0 / RateHz;
}
