namespace NeuroStream.Reports;

internal sealed partial class Plot
{
    /// <summary>The room that a colour bar takes. Give it to a plain plot as <see cref="RightMargin"/> to line the two up.</summary>
    public const int ColourBarMargin = 84;

    private const int Shades = 64;

    private (string Label, ColourMap Map, Axis Scale)? _colourBar;

    public int RightMargin { get; init; }

    /// <summary>
    /// A picture of <c>values[row, column]</c>, with a colour bar. Cells are evenly spaced along each axis (in ratio on a log axis)
    /// between the outer edges given; row 0 lies at <c>y.From</c>. NaN is grey. Cells that share a pixel are averaged.
    /// </summary>
    public Plot HeatMap(
        double[,] values, (double From, double To) x, (double From, double To) y, string label, (double Min, double Max)? range = null, ColourMap? map = null)
    {
        double[,] cells = Shrink(values, Height, Width);
        var extent = new Extent { IsTight = true };
        extent.Include(cells.Cast<double>());
        var scale = new Axis(range, extent, isLog: false) { Length = 1 };
        map ??= ColourMap.Sequential;
        _colourBar = (label, map, new Axis(range, extent, isLog: false) { IsFlipped = true });
        return Picture(
            cells, x, y, [.. Palette(map), new(0xC4CAD3)], value => double.IsNaN(value) ? Shades : (int)Math.Round(scale.PixelWithin(value) * (Shades - 1)));
    }

    /// <summary>Like <see cref="HeatMap"/> for indices into <paramref name="kinds"/>. Of cells that share a pixel, the highest shows.</summary>
    public Plot CategoryMap(double[,] values, (double From, double To) x, (double From, double To) y, IReadOnlyList<(string Label, Ink Ink)> kinds)
    {
        double[,] cells = Shrink(values, Height, Width, keepHighest: true);
        _legend.AddRange(
            cells.Cast<double>().Distinct().Where(double.IsFinite).Order().Select(kind => (kinds[(int)kind].Label, kinds[(int)kind].Ink, Swatch.Block)));
        return Picture(cells, x, y, [.. kinds.Select(kind => kind.Ink), Ink.White], value => double.IsNaN(value) ? kinds.Count : (int)value);
    }

    /// <summary>A line round the cells that are true, laid out as in <see cref="HeatMap"/>: significant regions, for instance.</summary>
    public Plot Outline(bool[,] inside, (double From, double To) x, (double From, double To) y, string? label = null, Ink? ink = null) =>
        Layer(label, ink ?? Ink.Black, Swatch.Line, (canvas, colour) =>
        {
            int rows = Math.Min(inside.GetLength(0), Height / 2), columns = Math.Min(inside.GetLength(1), Width / 2);
            var path = new SvgPath();
            for (int row = 0; row <= rows; row++)
            {
                for (int column = 0; column <= columns; column++)
                {
                    _ = At(row, column) != At(row - 1, column) ? path.Segment(X(column), Y(row), X(column + 1), Y(row)) : path;
                    _ = At(row, column) != At(row, column - 1) ? path.Segment(X(column), Y(row), X(column), Y(row + 1)) : path;
                }
            }

            canvas.Stroke(path, colour, 1.1, round: true);

            bool At(int row, int column) => (uint)row < rows && (uint)column < columns
                && inside[(int)((row + 0.5) * inside.GetLength(0) / rows), (int)((column + 0.5) * inside.GetLength(1) / columns)];
            double X(int column) => double.Lerp(canvas.X.Pixel(x.From), canvas.X.Pixel(x.To), (double)column / columns);
            double Y(int row) => double.Lerp(canvas.Y.Pixel(y.From), canvas.Y.Pixel(y.To), (double)row / rows);
        });

    private static Ink[] Palette(ColourMap map) => [.. Enumerable.Range(0, Shades).Select(shade => map.At(shade / (Shades - 1.0)))];

    private static double[,] Shrink(double[,] values, int maxRows, int maxColumns, bool keepHighest = false)
    {
        int sourceRows = values.GetLength(0), sourceColumns = values.GetLength(1);
        int rows = Math.Min(sourceRows, maxRows), columns = Math.Min(sourceColumns, maxColumns);
        double[,] cells = new double[rows, columns];
        int[,] counts = new int[rows, columns];
        for (long row = 0; row < sourceRows; row++)
        {
            for (long column = 0; column < sourceColumns; column++)
            {
                if (values[row, column] is var value && !double.IsNaN(value))
                {
                    long r = row * rows / sourceRows, c = column * columns / sourceColumns;
                    cells[r, c] = keepHighest ? Math.Max(cells[r, c], value) : cells[r, c] + value;
                    counts[r, c] = keepHighest ? 1 : counts[r, c] + 1;
                }
            }
        }

        for (int index = 0; index < cells.Length; index++)
        {
            cells[index / columns, index % columns] /= counts[index / columns, index % columns];
        }

        return cells;
    }

    private Plot Picture(double[,] cells, (double From, double To) x, (double From, double To) y, Ink[] palette, Func<double, int> shadeOf)
    {
        _x.Include(x.From, x.To);
        _y.Include(y.From, y.To);
        _x.IsTight = _y.IsTight = true;
        XRange ??= x;
        YRange ??= y;
        return cells.Length == 0 ? this : Layer(null, null, Swatch.Block, (canvas, _) =>
        {
            double left = canvas.X.Pixel(x.From), top = canvas.Y.Pixel(y.From), width = canvas.X.Pixel(x.To) - left, height = canvas.Y.Pixel(y.To) - top;
            if (double.IsFinite(width + height))
            {
                string picture = Png.DataUri([.. cells.Cast<double>().Select(value => (byte)shadeOf(value))], cells.GetLength(1), palette);
                canvas.Svg.Add($"<image transform=\"matrix({Math.Sign(width)} 0 0 {Math.Sign(height)} {left} {top})\" width=\"{Math.Abs(width)}\" ")
                    .Add($"height=\"{Math.Abs(height)}\" preserveAspectRatio=\"none\" style=\"image-rendering:pixelated\" href=\"{picture}\"/>");
            }
        });
    }

    private void DrawColourBar(Canvas canvas)
    {
        if (_colourBar is not var (label, map, scale))
        {
            return;
        }

        double left = canvas.X.Length + 10, height = scale.Length = canvas.Y.Length;
        string picture = Png.DataUri([.. Enumerable.Range(0, Shades).Reverse().Select(shade => (byte)shade)], 1, Palette(map));
        canvas.Svg.Add($"<image x=\"{left}\" width=\"12\" height=\"{height}\" preserveAspectRatio=\"none\" href=\"{picture}\"/>")
            .Add($"<text transform=\"rotate(-90)\" x=\"{-height / 2}\" y=\"{left + 68}\" text-anchor=\"middle\">{label}</text>");
        foreach (var (value, text) in scale.Ticks(42))
        {
            canvas.Svg.Add($"<text x=\"{left + 17}\" y=\"{scale.Pixel(value) + 4}\">{text}</text>");
        }
    }
}
