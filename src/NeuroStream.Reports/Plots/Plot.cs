namespace NeuroStream.Reports;

/// <summary>
/// One figure, drawn as inline SVG. Layers are painted in the order of the calls; one with a label is in the legend.
/// NaN leaves a hole. Long series are thinned to what the pixels can show, keeping their extremes.
/// </summary>
internal sealed partial class Plot(string title, string xLabel = "", string yLabel = "")
{
    /// <summary>Widths that fill a row of the page with one, two, three or four plots.</summary>
    public const int Full = 1120, Half = 552, Third = 362, Quarter = 268;

    private const double CharacterWidth = 6.6, LegendRowHeight = 17;

    private readonly List<Action<Canvas>> _layers = [];
    private readonly List<(string Label, Ink Ink, Swatch Swatch)> _legend = [];
    private readonly Extent _x = new(), _y = new();

    private enum Swatch
    {
        Line,
        Dashes,
        Dot,
        Block,
        Tint,
    }

    public int Width { get; init; } = Half;

    public int Height { get; init; } = 300;

    public string? Caption { get; set; }

    /// <summary>Room kept for a legend, so that a plot without one lines up with its neighbour.</summary>
    public int LegendRows { get; init; }

    /// <summary>False for a drawing that a scale bar explains.</summary>
    public bool HasAxes { get; init; } = true;

    public bool LogX { get; init; }

    public bool LogY { get; init; }

    /// <summary>Puts the lowest y at the top, as for channels, trials and periods.</summary>
    public bool InvertY { get; set; }

    public (double Min, double Max)? XRange { get; set; }

    public (double Min, double Max)? YRange { get; set; }

    /// <summary>Named ticks in place of round numbers. Those that would collide are left out.</summary>
    public IReadOnlyList<(double Value, string Label)>? XTicks { get; set; }

    public IReadOnlyList<(double Value, string Label)>? YTicks { get; set; }

    /// <summary>The figure as a file of its own.</summary>
    public string ToSvg() => Draw().ToString();

    internal Markup Draw()
    {
        var legend = PlaceLegend();
        double top = (title.Length > 0 ? 26 : 8) + (Math.Max(LegendRows, legend.Count == 0 ? 0 : legend[^1].Row + 1) * LegendRowHeight);
        var y = new Axis(YRange, _y, LogY) { Length = Math.Max(20, Height - top - (xLabel.Length > 0 ? 40 : 22)), IsFlipped = !InvertY };
        var yTicks = Spaced(YTicks ?? y.Ticks(42), y, _ => 13);

        // Plots above one another line up unless their labels are long.
        double labelWidth = yTicks.Select(tick => tick.Label.Length * CharacterWidth).Append(Width > Third ? 40 : 24).Max();
        double left = HasAxes ? Math.Ceiling(labelWidth) : 0;
        left += yLabel.Length > 0 ? 26 : 10;
        var x = new Axis(XRange, _x, LogX) { Length = Math.Max(20, Width - left - Math.Max(RightMargin, _colourBar is null ? 14 : ColourBarMargin)) };
        var xTicks = Spaced(XTicks ?? x.Ticks(Width > Third ? 80 : 55), x, label => (label.Length * CharacterWidth) + 6);

        var svg = new Markup().Add($"<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {Width} {Height}\" role=\"img\" aria-label=\"{title}\" ")
            .Add($"font-family=\"system-ui,Segoe UI,Helvetica,Arial,sans-serif\" font-size=\"11.5\" fill=\"#465061\">")
            .Add($"<text y=\"15\" font-size=\"13\" font-weight=\"600\" fill=\"{Ink.Black.Css}\">{Shorten(title, (int)(Width / 7.2))}</text>");
        DrawLegend(svg, legend);
        var canvas = new Canvas(svg.Add($"<g transform=\"translate({left} {top})\">"), x, y);
        if (HasAxes)
        {
            DrawAxes(canvas, xTicks, yTicks, left);
        }

        // A nested svg clips what is in it.
        svg.Add($"<svg width=\"{x.Length}\" height=\"{y.Length}\" stroke-linejoin=\"round\">");
        _layers.ForEach(layer => layer(canvas));
        svg.Add($"</svg>");
        DrawColourBar(canvas);
        return svg.Add($"</g></svg>");
    }

    private static string Shorten(string text, int length) => text.Length <= length ? text : $"{text[..(length - 1)]}…";

    private static List<(double Pixel, string Label)> Spaced(IEnumerable<(double Value, string Label)> ticks, Axis axis, Func<string, double> room)
    {
        var kept = new List<(double Pixel, string Label)>();
        foreach (var (value, text) in ticks.Where(tick => axis.Shows(tick.Value)).OrderBy(tick => tick.Value))
        {
            string label = Shorten(text, 22);
            if (kept.Count == 0 || Math.Abs(axis.Pixel(value) - kept[^1].Pixel) >= (room(label) + room(kept[^1].Label)) / 2)
            {
                kept.Add((axis.Pixel(value), label));
            }
        }

        return kept;
    }

    private void DrawAxes(Canvas canvas, List<(double Pixel, string Label)> xTicks, List<(double Pixel, string Label)> yTicks, double left)
    {
        double width = canvas.X.Length, height = canvas.Y.Length;
        SvgPath grid = new(), frame = new SvgPath().Move(0, 0).Line(0, height).Line(width, height);
        var svg = canvas.Svg.Add($"<g text-anchor=\"end\">");
        foreach (var (pixel, label) in yTicks)
        {
            grid.Segment(0, pixel, width, pixel);
            svg.Add($"<text x=\"-6\" y=\"{pixel + 4}\">{label}</text>");
        }

        svg.Add($"</g><g text-anchor=\"middle\">");
        foreach (var (pixel, label) in xTicks)
        {
            frame.Segment(pixel, height, pixel, height + 4);
            svg.Add($"<text x=\"{pixel}\" y=\"{height + 17}\">{label}</text>");
        }

        svg.Add($"<text x=\"{width / 2}\" y=\"{height + 35}\">{xLabel}</text>")
            .Add($"<text transform=\"rotate(-90)\" x=\"{-height / 2}\" y=\"{12 - left}\">{yLabel}</text></g>");
        canvas.Stroke(YTicks is null ? grid : new(), new(0xEDF0F4), 1);
        canvas.Stroke(frame, Ink.Grey, 1);
    }

    private List<(int Row, double X, string Label, Ink Ink, Swatch Swatch)> PlaceLegend()
    {
        var placed = new List<(int, double, string, Ink, Swatch)>();
        (int row, double x) = (0, 0);
        foreach (var (text, ink, swatch) in _legend.Distinct().Take(24))
        {
            string label = Shorten(text, 44);
            double room = 32 + (label.Length * CharacterWidth);
            (row, x) = x > 0 && x + room > Width + 12 ? (row + 1, 0) : (row, x);
            placed.Add((row, x, label, ink, swatch));
            x += room;
        }

        return placed;
    }

    private void DrawLegend(Markup svg, List<(int Row, double X, string Label, Ink Ink, Swatch Swatch)> legend)
    {
        foreach (var (row, x, label, ink, swatch) in legend)
        {
            double y = (title.Length > 0 ? 30 : 12) + (row * LegendRowHeight);
            _ = swatch switch
            {
                Swatch.Dot => svg.Add($"<circle cx=\"{x + 9}\" cy=\"{y}\" r=\"3.5\" fill=\"{ink.Css}\"/>"),
                Swatch.Line => svg.Add($"<path d=\"m{x} {y}h16\" stroke=\"{ink.Css}\" stroke-width=\"2\"/>"),
                Swatch.Dashes => svg.Add($"<path d=\"m{x} {y}h6m4 0h6\" stroke=\"{ink.Css}\" stroke-width=\"2\"/>"),
                _ => svg.Add($"<path d=\"m{x + 2} {y - 5}h14v10h-14\" fill=\"{ink.Css}\" opacity=\"{(swatch == Swatch.Tint ? 0.35 : 1)}\"/>"),
            };
            svg.Add($"<text x=\"{x + 21}\" y=\"{y + 4}\">{label}</text>");
        }
    }

    private Plot Layer(string? label, Ink? ink, Swatch swatch, Action<Canvas, Ink> paint)
    {
        var chosen = ink ?? Ink.Series(_legend.Count);
        if (label is not null)
        {
            _legend.Add((label, chosen, swatch));
        }

        _layers.Add(canvas => paint(canvas, chosen));
        return this;
    }

    /// <summary>The area within the axes.</summary>
    private sealed record Canvas(Markup Svg, Axis X, Axis Y)
    {
        public IEnumerable<(double X, double Y)> Pixels(double[] x, double[] y) => x.Zip(y, (a, b) => (X.Pixel(a), Y.Pixel(b)));

        public void Stroke(SvgPath path, Ink ink, double width, double opacity = 1, bool dashed = false, bool round = false)
        {
            Svg.Add($"<path d=\"{path.ToString()}\" fill=\"none\" stroke=\"{ink.Css}\" stroke-width=\"{width}\"");
            _ = opacity < 1 ? Svg.Add($" opacity=\"{opacity}\"") : Svg;
            _ = dashed ? Svg.Add($" stroke-dasharray=\"5 4\"/>") : round ? Svg.Add($" stroke-linecap=\"round\"/>") : Svg.Add($"/>");
        }

        public void Fill(SvgPath path, Ink ink, double opacity) => Svg.Add($"<path d=\"{path.ToString()}\" fill=\"{ink.Css}\" opacity=\"{opacity}\"/>");
    }
}
