using System.CommandLine;
using NeuroStream.Analysis;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>The options that say how a frequency-following response is measured and judged.</summary>
internal sealed class FfrArguments
{
    private readonly Option<int> _windows = new("--windows")
    {
        Description = "How many equal windows the stimulus is cut into.",
        DefaultValueFactory = _ => 3,
        HelpName = "N",
    };

    private readonly RangeOption _band = new("--band", "The response's pass band in Hz. [default: 300-800]");
    private readonly RangeOption _lags = new("--lag-ms", "The delays searched. [default: 2-22]");

    private readonly Option<string?> _montage = new("--montage")
    {
        Description = "The montage: picks its classifier, and labels the measures.",
        HelpName = "NAME",
    };

    private readonly Option<string?> _classifier = new("--classifier")
    {
        Description = "A published classifier, or a file from ffr calibrate. By default a response is judged against its own noise.",
        HelpName = "vertical|horizontal|FILE",
    };

    public FfrArguments(Command command) => command.AddOptions(_windows, _band, _lags, _classifier, _montage);

    /// <summary>A preset, or the montage's classifier from a file. With neither given, the montage's preset or else the vertical one.</summary>
    public static FfrClassifier LoadClassifier(string? presetOrPath, string? montage = null)
    {
        FfrClassifier[] presets = [FfrClassifier.Vertical, FfrClassifier.Horizontal];
        if (presetOrPath is null || Named(presets, presetOrPath) is not null)
        {
            return Named(presets, presetOrPath ?? montage) ?? presets[0];
        }

        string json = Path.Exists(presetOrPath)
            ? TextFile.ReadAllText(presetOrPath)
            : throw new InputException($"{presetOrPath}: no such classifier; give vertical, horizontal or a file from ffr calibrate.");
        var all = InputErrors.About(presetOrPath, () => FfrClassifier.FromJson(json));
        return (montage is null && all is [var only] ? only : Named(all, montage))
            ?? throw new InputException(
                $"{presetOrPath} has classifiers for {Wording.List(all.Select(one => one.Montage))}; choose one with --montage.");
    }

    public string? ClassifierPath(ParseResult parsed) => parsed.GetValue(_classifier);

    public string? Montage(ParseResult parsed) => parsed.GetValue(_montage);

    public FfrSettings Settings(ParseResult parsed)
    {
        var usual = new FfrSettings();
        var (lowHz, highHz) = _band.Range(parsed) ?? (usual.LowHz, usual.HighHz);
        var (minLagMs, maxLagMs) = _lags.Range(parsed) ?? (usual.MinLagMs, usual.MaxLagMs);
        return new()
        {
            Windows = parsed.GetValue(_windows),
            LowHz = lowHz,
            HighHz = highHz,
            MinLagMs = minLagMs,
            MaxLagMs = maxLagMs,
            Classifier = LoadClassifier(ClassifierPath(parsed), Montage(parsed)),
            UsesClassifier = ClassifierPath(parsed) is not null,
        };
    }

    private static FfrClassifier? Named(IEnumerable<FfrClassifier> classifiers, string? montage) =>
        classifiers.FirstOrDefault(one => one.Montage.Equals(montage, StringComparison.OrdinalIgnoreCase));
}
