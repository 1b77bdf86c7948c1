using NeuroStream.Analysis;

namespace NeuroStream.Reports;

/// <summary>The page of <c>lfp fpca</c>, <c>wavelet</c>, <c>coherence</c> and <c>compare</c>: a section for each analysis that was run.</summary>
internal sealed class LfpReport(string title, string inputs, LfpFindings findings)
{
    private const int MostChannelsDrawn = 8;
    private const string MapNote =
        "Black lines enclose values significant at 5 %. In the pale cone of influence the ends of the signal make values unreliable.";

    private readonly ReportPage _page = new(title, inputs);
    private readonly FpcaFigures _components = new(findings.Units);
    private readonly WaveletFigures _wavelets = new(findings.Units);

    public ReportPage Page()
    {
        AddInputs();
        if (findings.Fpca.Count > 0)
        {
            _page.Section("Principal components").Table(
                ["Of", "Curves", "Variance (%)", "After VARIMAX (%)", "Together (%)"],
                findings.Fpca.Select(one => new Cell[]
                {
                    one.Of.ToString(), one.Result.CurveCount, Shares(one.Result.Components), Shares(one.Result.Rotated),
                    Cell.Number(one.Result.Components.Sum(component => component.VariancePercent), "0.0"),
                }));
            ByChannel(findings.Fpca, AddComponents);
        }

        AddPowerSection("Wavelet power", [.. findings.Power.Where(one => one.Of.Signal == Subject.Curves)]);
        AddPowerSection("Wavelet power of components", [.. findings.Power.Where(one => one.Of.Signal != Subject.Curves)]);
        if (findings.Coherence.Count > 0)
        {
            _page.Section("Coherence").Note(MapNote);
            ByChannel(findings.Coherence, AddCoherence);
        }

        return _page;
    }

    private static string Shares(IEnumerable<FunctionalComponent> components) =>
        string.Join(", ", components.Select(component => $"{component.VariancePercent:0.0}"));

    private static string Name(string band, double lowHz, double highHz) => $"{band} {Numbers.Short(lowHz)}–{Numbers.Short(highHz)}";

    private void AddInputs()
    {
        if (findings.Warnings.Count > 0)
        {
            _page.Banner(Tone.Warn, "Read these first", findings.Warnings);
        }

        _page.Facts(findings.Conditions.Select(condition =>
        {
            int used = condition.Curves.Count(curve => curve.Problem is null);
            bool isTable = condition.Curves[0].EventS is null;
            return (condition.Name, isTable ? $"{used} curve{(used == 1 ? "" : "s")}" : $"{used} of {condition.Curves.Count} epochs");
        }).Concat(Scope()));
        Cell[][] leftOut =
        [
            .. findings.Conditions.SelectMany(condition => condition.Curves.Where(curve => curve.Problem is not null)
                .Select(curve => new Cell[] { condition.Name, curve.Name, Cell.Number(curve.EventS, "0.000"), curve.Problem })),
        ];
        if (leftOut.Length > 0)
        {
            _page.Folded("Epochs left out", page => page.Table(["Condition", "Event", "Time (s)", "Why"], leftOut, maxRows: 200));
        }
    }

    private IEnumerable<(string, string)> Scope()
    {
        var grid = findings.Power.Select(one => one.Result.Grid).Concat(findings.Coherence.Select(one => one.Result.Grid)).FirstOrDefault();
        var fpca = findings.Fpca.Select(one => one.Result).FirstOrDefault();
        if ((fpca?.Times ?? grid?.Times) is { } times)
        {
            yield return (findings.Units.Time, $"{Numbers.Short(times[0])} to {Numbers.Short(times[^1])}");
        }

        if (fpca is not null)
        {
            yield return ($"Smoothed to ({findings.Units.Frequency})", Numbers.Short(fpca.BandwidthHz));
        }

        if (grid is not null)
        {
            yield return ($"Wavelets ({findings.Units.Frequency})", $"{Numbers.Short(grid.FrequenciesHz[^1])} to {Numbers.Short(grid.FrequenciesHz[0])}");
        }
    }

    /// <summary>The first channel is open, the next are folded, and the rest are in the tables alone, which keeps the page small.</summary>
    private void ByChannel<T>(IEnumerable<(Subject Of, T Result)> results, Action<List<(Subject Of, T Result)>> add)
    {
        var channels = results.GroupBy(one => one.Of.Channel).ToList();
        add([.. channels[0]]);
        channels.Skip(1).Take(MostChannelsDrawn - 1).ToList().ForEach(channel => _page.Folded($"Channel {channel.Key}", _ => add([.. channel])));
        if (channels.Count > MostChannelsDrawn)
        {
            _page.Note($"The first {MostChannelsDrawn} of {channels.Count} channels are drawn; the tables hold all. Choose others with --channel.");
        }
    }

    private void AddComponents(List<(Subject Of, FpcaResult Result)> conditions)
    {
        if (conditions.Count > 1)
        {
            _page.Subsection((conditions[0].Of with { Condition = "Conditions compared" }).ToString())
                .Note("Each condition has its own components, matched here by rank, "
                    + "with signs chosen to agree. Those of like variance can change places.")
                .Figures(_components.Overlays(conditions, "Component", result => result.Components.Select(one => one.Values)))
                .Figures(_components.Overlays(conditions, "Rotated component", result => result.Rotated.Select(one => one.Values)));
            AddDerivatives(conditions);
            conditions.ForEach(one =>
                _page.Folded($"{one.Of}: smoothing, scores, and the mean plus and minus each component", _ => AddEffects(one.Result)));
        }
        else
        {
            _page.Subsection(conditions[0].Of.ToString());
            AddEffects(conditions[0].Result);
            AddDerivatives(conditions);
        }
    }

    private void AddEffects(FpcaResult result) => _page.Text(findings.Bandwidth(result))
        .Figures(_components.Overview(result))
        .Note("Below: the mean curve, plus and minus each component at two standard deviations of its scores.")
        .Figures(_components.Effects(result, result.Components, "Component"))
        .Figures(_components.Effects(result, result.Rotated, "Rotated component"));

    private void AddDerivatives(List<(Subject Of, FpcaResult Result)> conditions) => _page
        .Figures(_components.Overlays(conditions, "Derivative of component", result => result.Components.Select(one => one.Derivative)))
        .Folded("Derivatives of the rotated components", page =>
            page.Figures(_components.Overlays(conditions, "Derivative of rotated", result => result.Rotated.Select(one => one.Derivative))));

    private void AddPowerSection(string heading, List<(Subject Of, WaveletSpectrum Result)> spectra)
    {
        if (spectra.Count > 0)
        {
            _page.Section(heading).Note($"{MapNote} Maps side by side share their colours.");
            ByChannel(spectra, AddPower);
        }
    }

    private void AddPower(List<(Subject Of, WaveletSpectrum Result)> spectra)
    {
        var signals = spectra.GroupBy(one => one.Of.Signal).Select(signal => signal.ToList()).ToList();
        foreach (var conditions in signals)
        {
            var maps = _wavelets.PowerMaps(conditions, conditions.Count > 2 ? Plot.Third : Plot.Half);
            _page.Figures(signals.Count == 1 ? maps.Append(_wavelets.GlobalPower(conditions, conditions.Count == 1 ? Plot.Half : Plot.Full)) : maps);
        }

        var bands = findings.InHertz(spectra[0].Result.Bands);
        if (bands.Count == 0)
        {
            return;
        }

        if (signals.Count == 1)
        {
            _page.Figures(_wavelets.BandsOverTime(spectra)).Note("In the shaded times, the band's lowest frequency is in the cone of influence.");
            AddBandTable(spectra, bands);
        }
        else
        {
            _page.Folded("Power in each band", _ => AddBandTable([.. signals.SelectMany(signal => signal)], bands));
        }
    }

    private void AddBandTable(List<(Subject Of, WaveletSpectrum Result)> spectra, IReadOnlyList<BandPower> bands)
    {
        _page.Table(
            ["Band power (bands in Hz)", "Time", .. bands.Select(band => Name(band.Name, band.LowHz, band.HighHz))],
            spectra.SelectMany(one => Stretches(one.Of, one.Result.Grid, stretch => bands
                .Select(band => one.Result.Bands.FirstOrDefault(own => own.Name == band.Name))
                .Select(own => (Cell)(stretch switch { < 0 => own?.PowerBefore, > 0 => own?.PowerAfter, _ => own?.Power })))));
    }

    private void AddCoherence(List<(Subject Of, CoherenceSpectrum Result)> spectra)
    {
        if (spectra is [var (of, only)])
        {
            _page.Figures(
                _wavelets.CoherenceMap(of, only, Plot.Half), _wavelets.CrossPowerMap(of, only, Plot.Half), _wavelets.MeanCoherence(only),
                _wavelets.PhaseMap(only));
        }
        else
        {
            foreach (var pairs in spectra.GroupBy(one => one.Of.Signal))
            {
                int width = pairs.Count() > 2 ? Plot.Third : Plot.Half;
                _page.Subsection((pairs.First().Of with { Condition = "" }).ToString())
                    .Figures(pairs.Select(pair => _wavelets.CoherenceMap(pair.Of, pair.Result, width))
                        .Concat(pairs.Select(pair => _wavelets.CrossPowerMap(pair.Of, pair.Result, width))));
            }
        }

        var bands = findings.InHertz(spectra[0].Result.Bands).Prepend(spectra[0].Result.Overall).ToList();
        _page.Table(
            ["Mean coherence", "Time", .. bands.Select(band => Name(band.Name, band.LowHz, band.HighHz))],
            spectra.SelectMany(one => Stretches(one.Of, one.Result.Grid, stretch => bands
                .Select(band => one.Result.Bands.Prepend(one.Result.Overall).FirstOrDefault(own => own.Name == band.Name))
                .Select(own => Cell.Number(stretch switch { < 0 => own?.CoherenceBefore, > 0 => own?.CoherenceAfter, _ => own?.Coherence }, "0.00")))));
    }

    /// <summary>Rows for before (-1) and after (1) the event if the times span it, or else one for the whole (0).</summary>
    private static Cell[][] Stretches(Subject of, WaveletGrid grid, Func<int, IEnumerable<Cell>> cells) => grid.Times[0] < 0 && grid.Times[^1] > 0
        ? [[of.ToString(), "before", .. cells(-1)], ["", "after", .. cells(1)]]
        : [[of.ToString(), "all", .. cells(0)]];
}
