using NeuroStream.Analysis;

namespace NeuroStream.Reports;

/// <summary>Plots of wavelet power and coherence.</summary>
internal sealed class WaveletFigures(CurveUnits units)
{
    private const double RangeDb = 30;
    private const int MostColumns = 1120;

    private static readonly int[] s_multiples = [1, 2, 5];

    private string FrequencyLabel => $"Frequency ({units.Frequency})";

    /// <summary>Power maps on one colour scale, so that they can be compared.</summary>
    public IEnumerable<Plot> PowerMaps(IReadOnlyList<(Subject Of, WaveletSpectrum Result)> spectra, int width)
    {
        var maps = spectra.Select(one =>
            Decibels(Cells(one.Result.Grid, (row, column) => one.Result.Power[row][column] / one.Result.Grid.Scales[row]))).ToList();
        var range = Range(maps);
        return spectra.Zip(maps, (one, map) =>
            WithRidges(Map($"Power: {one.Of}", one.Result.Grid, width, map, "|W|² / scale (dB)", range, one.Result.IsSignificant), one.Result));
    }

    public Plot CoherenceMap(Subject of, CoherenceSpectrum spectrum, int width)
    {
        double[,] map = Cells(spectrum.Grid, (row, column) => spectrum.Coherence[row][column]);
        var plot = Map($"Coherence: {Title(of, width)}", spectrum.Grid, width, map, "Coherence", (0, 1), spectrum.IsSignificant);
        plot.Caption = $"Mean {spectrum.Overall.Coherence:0.00}; {spectrum.Overall.SignificantPercent:0} % significant.";
        return plot;
    }

    public Plot CrossPowerMap(Subject of, CoherenceSpectrum spectrum, int width)
    {
        double[,] map = Decibels(Cells(spectrum.Grid, (row, column) => spectrum.CrossPower[row][column]));
        return Map($"Cross power: {Title(of, width)}", spectrum.Grid, width, map, "dB", Range([map]), null);
    }

    public Plot GlobalPower(IReadOnlyList<(Subject Of, WaveletSpectrum Result)> spectra, int width)
    {
        var plot = new Plot("Mean power over time (dashed: the 5 % level of the background)", FrequencyLabel, $"|W|²{Squared(spectra)}")
        {
            Width = width,
            LogX = true,
            LogY = true,
            XTicks = Ticks(spectra[0].Result.Grid),
        };
        foreach (var (index, (of, spectrum)) in spectra.Index())
        {
            plot.Line(spectrum.Grid.FrequenciesHz, spectrum.GlobalPower, spectra.Count > 1 ? of.Condition : null, Ink.Series(index))
                .Line(spectrum.Grid.FrequenciesHz, spectrum.SignificantGlobalPower, ink: Ink.Series(index), width: 1, dashed: true);
        }

        return plot;
    }

    public IEnumerable<Plot> BandsOverTime(IReadOnlyList<(Subject Of, WaveletSpectrum Result)> spectra)
    {
        var (grid, bands) = (spectra[0].Result.Grid, spectra[0].Result.Bands);
        foreach (var band in bands)
        {
            string title = $"{band.Name}, {Numbers.Short(band.LowHz)}–{Numbers.Short(band.HighHz)} Hz";
            double edge = grid.ColumnStep * Enumerable.Range(0, grid.Columns / 2).Count(column => grid.EdgeHz(column) > band.LowHz);
            var plot = FpcaFigures.OverTime(title, grid.Times, units, $"Power{Squared(spectra)}", FpcaFigures.WidthFor(bands.Count), 220)
                .HorizontalLine(0, dashed: false)
                .Shade([(grid.Times[0], grid.Times[0] + edge), (grid.Times[^1] - edge, grid.Times[^1])]);
            double top = 0;
            foreach (var (index, (of, spectrum)) in spectra.Index())
            {
                var power = spectrum.Bands.FirstOrDefault(own => own.Name == band.Name)?.OverTime ?? [];
                plot.Line(spectrum.Grid.Times, power, spectra.Count > 1 ? of.Condition : null, Ink.Series(index), width: 1.2);
                top = power.Where((_, column) => spectrum.Grid.EdgeHz(column) <= band.LowHz).Append(top).Max();
            }

            // What the ends of the signal add must not flatten the rest.
            plot.YRange = top > 0 ? (0, 1.15 * top) : null;
            yield return plot;
        }
    }

    public Plot MeanCoherence(CoherenceSpectrum spectrum) =>
        new Plot("Mean coherence clear of the edges", FrequencyLabel, "Coherence") { LogX = true, YRange = (0, 1.02), XTicks = Ticks(spectrum.Grid) }
            .Line(spectrum.Grid.FrequenciesHz, spectrum.Grid.FrequenciesHz.Select((_, row) => spectrum.MeanOfRow(row) ?? double.NaN), ink: Ink.Blue)
            .Line(spectrum.Grid.FrequenciesHz, spectrum.SignificantCoherence, "5 % level for one value", Ink.Grey, 1, dashed: true);

    public Plot PhaseMap(CoherenceSpectrum spectrum)
    {
        // Angles cannot be averaged, so a long signal's are sampled.
        int step = StepFor(spectrum.Grid, Plot.Half);
        double[,] map = Fill(
            spectrum.Grid, step, (row, column) => spectrum.IsSignificant(row, column) ? spectrum.PhaseDegrees[row][column] : double.NaN);
        return Map(
            "Lead of the first signal, where coherent", spectrum.Grid, Plot.Half, map, "Phase (degrees)", (-180, 180), null, ColourMap.Diverging);
    }

    /// <summary>A long signal has more ridges than can be seen, so the longest are drawn.</summary>
    private static Plot WithRidges(Plot plot, WaveletSpectrum spectrum)
    {
        const int MostRidges = 200;
        foreach (var ridge in spectrum.Ridges.OrderByDescending(ridge => ridge.Points.Count).Take(MostRidges))
        {
            plot.Line(ridge.Points.Select(point => point.Time), ridge.Points.Select(point => point.FrequencyHz), "ridge", Ink.Red, width: 1.6);
        }

        return plot;
    }

    private static string Title(Subject of, int width) => width == Plot.Half ? of.ToString() : of.Condition;

    /// <summary>Ticks at 1, 2 and 5 times each power of ten.</summary>
    private static (double, string)[] Ticks(WaveletGrid grid) =>
    [
        .. from power in Enumerable.Range(
            (int)Math.Floor(Math.Log10(grid.FrequenciesHz[^1])), (int)Math.Log10(grid.FrequenciesHz[0] / grid.FrequenciesHz[^1]) + 2)
           from multiple in s_multiples
           select (multiple * Math.Pow(10, power), Numbers.Short(multiple * Math.Pow(10, power))),
    ];

    private static int StepFor(WaveletGrid grid, int mostColumns) => ((grid.Columns - 1) / mostColumns) + 1;

    private static T[,] Fill<T>(WaveletGrid grid, int step, Func<int, int, T> valueAt)
    {
        var cells = new T[grid.Rows, ((grid.Columns - 1) / step) + 1];
        for (int row = 0; row < grid.Rows; row++)
        {
            for (int cell = 0; cell < cells.GetLength(1); cell++)
            {
                cells[row, cell] = valueAt(row, cell * step);
            }
        }

        return cells;
    }

    private static double[,] Cells(WaveletGrid grid, Func<int, int, double> valueAt)
    {
        int step = StepFor(grid, MostColumns);
        return Fill(grid, step, (row, first) => Enumerable.Range(first, Math.Min(step, grid.Columns - first)).Average(column => valueAt(row, column)));
    }

    private static double[,] Decibels(double[,] power)
    {
        for (int i = 0, columns = power.GetLength(1); i < power.Length; i++)
        {
            power[i / columns, i % columns] = 10 * Math.Log10(Math.Max(1e-300, power[i / columns, i % columns]));
        }

        return power;
    }

    private static (double Min, double Max) Range(IEnumerable<double[,]> maps)
    {
        double[] values = [.. maps.SelectMany(map => map.Cast<double>()).Order()];

        // A single strong rhythm, such as hum, would otherwise leave most of the map blank.
        double floor = Math.Clamp(values[values.Length / 4], values[^1] - (2 * RangeDb), values[^1] - RangeDb);
        return (Math.Max(floor, values[values.Length / 100]), values[^1]);
    }

    /// <summary>A component is normalised, so it has lost the signal's unit.</summary>
    private string Squared(IReadOnlyList<(Subject Of, WaveletSpectrum Result)> spectra) =>
        units.Value is not null && spectra[0].Of.Signal == Subject.Curves ? $" ({units.Value}²)" : "";

    private Plot Map(
        string title, WaveletGrid grid, int width, double[,] cells, string label, (double, double) range,
        Func<int, int, bool>? isSignificant, ColourMap? colours = null)
    {
        double halfRow = Math.Pow(2, 0.5 / grid.Voices), top = grid.FrequenciesHz[0] * halfRow, bottom = grid.FrequenciesHz[^1] / halfRow;
        (double, double) x = (grid.Times[0] - (grid.ColumnStep / 2), grid.Times[^1] + (grid.ColumnStep / 2)), y = (top, bottom);
        var plot = new Plot(title, units.Time, FrequencyLabel)
        {
            Width = width,
            Height = width == Plot.Third ? 250 : 300,
            LogY = true,
            YTicks = Ticks(grid),
        }.HeatMap(cells, x, y, label, range, colours);
        int step = StepFor(grid, MostColumns);
        if (isSignificant is not null)
        {
            plot.Outline(Fill(grid, step, isSignificant), x, y, ink: Ink.Black);
        }

        int[] columns = [.. Enumerable.Range(0, grid.Columns).Where(column => column % step == 0 || column == grid.Columns - 1)];
        var edgesHz = columns.Select(column => Math.Clamp(grid.EdgeHz(column), bottom, top));
        plot.Band(columns.Select(column => grid.Times[column]), columns.Select(_ => bottom), edgesHz, ink: Ink.White, opacity: 0.55);
        return grid.Times[0] < 0 && grid.Times[^1] > 0 ? plot.VerticalLine(0, ink: colours is null ? Ink.White : Ink.Black) : plot;
    }
}
