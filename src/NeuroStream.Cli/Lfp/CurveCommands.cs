using System.CommandLine;
using NeuroStream.Analysis;
using NeuroStream.Experiments;
using NeuroStream.Reports;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>The <c>lfp</c> commands that analyse curves. They differ only in their options and in which steps they run.</summary>
internal sealed class CurveCommands
{
    private const int MostConditions = 7;

    private readonly Option<int?> _basis = new("--basis")
    {
        Description = "The number of basis functions; more keep faster rhythms. [default: 99]",
        HelpName = "N",
    };

    private readonly Option<int?> _components = new("--components")
    {
        Description = "The number of components to find and rotate. [default: 4]",
        HelpName = "N",
    };

    private readonly Option<bool> _periodic = new("--periodic")
    {
        Description = "Smooth with sines and cosines, not B-splines, for curves that cover one cycle.",
    };

    private readonly Option<double> _penalty = new("--penalty")
    {
        Description = "The weight of roughness in the smoothing. [default: 0]",
        HelpName = "LAMBDA",
    };

    private readonly Option<int?> _component = new("--component")
    {
        Description = "Analyse this principal component, from 1, in place of the curves.",
        HelpName = "N",
    };

    private readonly Option<bool> _rotated = new("--rotated") { Description = "Take the components after VARIMAX." };
    private readonly RangeOption _band = new("--band", "The frequencies in Hz. [default: all that fit, up to 100]");
    private readonly Option<int?> _voices = new("--voices") { Description = "Frequencies in each octave. [default: 8]", HelpName = "N" };

    private readonly Option<double?> _lag1 = new("--lag1")
    {
        Description = "Test against red noise of this lag-1 autocorrelation. By default, against the signal's own smooth background.",
        HelpName = "R",
    };

    private Option[] FpcaOptions => [_basis, _components, _periodic, _penalty];

    public static Command Fpca() => new CurveCommands().Create(
        new("fpca", "Find how curves or epochs vary: functional PCA with VARIMAX."), "Functional principal components", 1, 1,
        _ => [], (chain, _) => chain.Fpca());

    public static Command Wavelet() => new CurveCommands().Create(
        new("wavelet", "Morlet power of curves, epochs or a component, in one condition or several."), "Wavelet power", 1, MostConditions,
        own => [own._band, own._voices, own._lag1, own._component, own._rotated], (chain, component) => chain.Wavelet(component));

    public static Command Coherence() => new CurveCommands().Create(
        new("coherence", "Wavelet coherence of two channels, or of the mean or a component between conditions."), "Wavelet coherence", 1, MostConditions,
        own => [own._band, own._voices, own._component, own._rotated], (chain, component) => chain.Coherence(component));

    public static Command Compare() => new CurveCommands().Create(
        new("compare", "Run the whole chain, from bouts to coherence, over several conditions."), "Field potentials by condition", 2, MostConditions,
        own => [own._band, own._voices, own._lag1, own._rotated], (chain, _) => chain.Compare());

    private Command Create(
        Command command, string title, int fewestInputs, int mostInputs, Func<CurveCommands, Option[]> options, Action<LfpChain, int?> steps)
    {
        command.AddOptions([.. options(this), .. FpcaOptions]);
        var curves = new CurveArguments(command, fewestInputs, mostInputs);
        ResultArguments.AddTo(command, curves.Files, (parsed, cancellation) =>
        {
            var (fpca, wavelets) = (FpcaSettings(parsed), WaveletSettings(parsed));
            var sets = curves.Open(parsed, cancellation);
            var chain = new LfpChain(sets, fpca, wavelets, parsed.GetValue(_rotated), cancellation);
            steps(chain, parsed.GetValue(_component));
            chain.Findings.Warnings.ForEach(Log.Warning);
            return new(LfpSummary.Json(chain.Findings), LfpSummary.Lines(chain.Findings), folder =>
            {
                LfpTables.Save(folder, chain.Findings);
                new LfpReport(title, string.Join(", ", sets.Select(set => FileName.Of(set.Path))), chain.Findings).Page().Save(folder["report.html"]);
            });
        });
        return command;
    }

    private FpcaSettings FpcaSettings(ParseResult parsed)
    {
        int? component = parsed.GetValue(_component);
        if (component is null && parsed.CommandResult.Command.Options.Contains(_component)
            && FpcaOptions.Append(_rotated).FirstOrDefault(parsed.IsGiven) is { } stray)
        {
            throw new InputException($"{stray.Name} applies to a principal component; choose one with --component.");
        }

        var usual = new FpcaSettings();
        var settings = new FpcaSettings
        {
            Basis = parsed.GetValue(_basis) ?? usual.Basis,
            Components = parsed.GetValue(_components) ?? Math.Max(usual.Components, component ?? 0),
            Periodic = parsed.GetValue(_periodic),
            Penalty = parsed.GetValue(_penalty),
        };
        settings.Check();
        return component < 1 || component > settings.Components
            ? throw new InputException($"--component is {component}; give 1 to {settings.Components}, or raise --components.")
            : settings;
    }

    private WaveletSettings WaveletSettings(ParseResult parsed)
    {
        var band = _band.Range(parsed);
        int voices = parsed.GetValue(_voices) ?? new WaveletSettings().Voices;
        return new() { LowHz = band?.Low, HighHz = band?.High, Voices = voices, Lag1 = parsed.GetValue(_lag1) };
    }
}
