namespace NeuroStream.Reports;

internal sealed partial class Plot
{
    /// <summary>Evenly spaced x values for a sampled signal.</summary>
    public static double[] Steps(double first, double step, int count) => [.. Enumerable.Range(0, count).Select(index => first + (index * step))];

    public Plot Line(
        IEnumerable<double> x, IEnumerable<double> y, string? label = null, Ink? ink = null, double width = 1.6, bool dashed = false, double opacity = 1)
    {
        double[] xs = _x.Include(x), ys = _y.Include(y);
        return Layer(label, ink, dashed ? Swatch.Dashes : Swatch.Line, (canvas, colour) =>
            canvas.Stroke(new SvgPath().Through(canvas.Pixels(xs, ys)), colour, width, opacity, dashed, round: true));
    }

    /// <summary>The area between two curves: a confidence band, or an overlay such as a cone of influence.</summary>
    public Plot Band(IEnumerable<double> x, IEnumerable<double> low, IEnumerable<double> high, string? label = null, Ink? ink = null, double opacity = 0.22)
    {
        double[] xs = _x.Include(x), lows = _y.Include(low), highs = _y.Include(high);
        return Layer(label, ink, Swatch.Tint, (canvas, colour) =>
        {
            var path = new SvgPath();
            var run = new List<(double X, double Low, double High)>();
            var points = xs.Zip(lows, highs).Select(each => (canvas.X.Pixel(each.First), canvas.Y.PixelWithin(each.Second), canvas.Y.PixelWithin(each.Third)));
            foreach (var (at, from, to) in points.Append((double.NaN, 0, 0)))
            {
                if (double.IsNaN(at + from + to))
                {
                    path.Through(run.Select(each => (each.X, each.Low)).Concat(Enumerable.Reverse(run).Select(each => (each.X, each.High))));
                    run.Clear();
                }
                else
                {
                    run.Add((at, from, to));
                }
            }

            canvas.Fill(path, colour, opacity);
        });
    }

    public Plot Points(IEnumerable<double> x, IEnumerable<double> y, string? label = null, Ink? ink = null, double size = 6, double opacity = 1)
    {
        double[] xs = _x.Include(x), ys = _y.Include(y);
        _x.HasMarks = _y.HasMarks = true;
        return Layer(label, ink, Swatch.Dot, (canvas, colour) => canvas.Stroke(Marks(canvas.Pixels(xs, ys), 0, size / 4), colour, size, opacity, round: true));
    }

    /// <summary>Points that a line joins.</summary>
    public Plot Curve(IEnumerable<double> x, IEnumerable<double> y, string? label, Ink ink, double size = 6) =>
        Line(x, y, label, ink).Points(x, y, ink: ink, size: size);

    /// <summary>Vertical bars from <paramref name="low"/> to <paramref name="high"/>.</summary>
    public Plot ErrorBars(IEnumerable<double> x, IEnumerable<double> low, IEnumerable<double> high, Ink? ink = null)
    {
        double[] xs = _x.Include(x), lows = _y.Include(low), highs = _y.Include(high);
        _x.HasMarks = true;
        return Layer(null, ink ?? Ink.Black, Swatch.Line, (canvas, colour) =>
        {
            var path = new SvgPath();
            foreach (var (value, from, to) in xs.Zip(lows, highs))
            {
                double at = canvas.X.Pixel(value), bottom = canvas.Y.PixelWithin(from), top = canvas.Y.PixelWithin(to);
                path.Segment(at, bottom, at, top).Segment(at - 3, bottom, at + 3, bottom).Segment(at - 3, top, at + 3, top);
            }

            canvas.Stroke(path, colour, 1.2);
        });
    }

    /// <summary>Bars centred on <paramref name="x"/>, with a <paramref name="width"/> in its units.</summary>
    public Plot Bars(IEnumerable<double> x, IEnumerable<double> heights, double width = 0.8, string? label = null, Ink? ink = null, double opacity = 1)
    {
        double[] xs = [.. x], ys = _y.Include(heights);
        _x.Include(xs.SelectMany(centre => new[] { centre - (width / 2), centre + (width / 2) }));
        _y.Include(0);
        return Layer(label, ink, Swatch.Block, (canvas, colour) => canvas.Fill(
            xs.Zip(ys).Aggregate(new SvgPath(), (path, bar) =>
                path.Box(canvas.X.Pixel(bar.First - (width / 2)), canvas.Y.PixelWithin(0), canvas.X.Pixel(bar.First + (width / 2)),
                    canvas.Y.PixelWithin(bar.Second))),
            colour,
            opacity));
    }

    /// <summary>A tick for each time, a row for each list, with rows numbered from <paramref name="firstRow"/>.</summary>
    public Plot Raster(IEnumerable<IEnumerable<double>> rows, int firstRow = 0, string? label = null, Ink? ink = null)
    {
        double[][] times = [.. rows.Select(row => _x.Include(row))];
        _y.Include(firstRow - 0.5, firstRow + times.Length - 0.5);
        _y.IsTight = true;
        return Layer(label, ink, Swatch.Block, (canvas, colour) =>
        {
            double height = Math.Clamp(0.85 * Math.Abs(canvas.Y.Pixel(1) - canvas.Y.Pixel(0)), 2.4, 14);
            var ticks = times.SelectMany((row, index) => row.Select(time => (canvas.X.Pixel(time), canvas.Y.Pixel(firstRow + index))));
            canvas.Stroke(Marks(ticks, height, 0.5), colour, 1.3);
        });
    }

    public Plot HorizontalLine(double y, string? label = null, Ink? ink = null, bool dashed = true)
    {
        _y.Include(y);
        return Layer(label, ink ?? Ink.Grey, dashed ? Swatch.Dashes : Swatch.Line, (canvas, colour) =>
            canvas.Stroke(new SvgPath().Segment(0, canvas.Y.Pixel(y), canvas.X.Length, canvas.Y.Pixel(y)), colour, 1.2, dashed: dashed));
    }

    public Plot VerticalLine(double x, string? label = null, Ink? ink = null, bool dashed = true)
    {
        _x.Include(x);
        return Layer(label, ink ?? Ink.Grey, dashed ? Swatch.Dashes : Swatch.Line, (canvas, colour) =>
            canvas.Stroke(new SvgPath().Segment(canvas.X.Pixel(x), 0, canvas.X.Pixel(x), canvas.Y.Length), colour, 1.2, dashed: dashed));
    }

    /// <summary>Tints stretches of x over the whole height. However short, each is a pixel wide.</summary>
    public Plot Shade(IEnumerable<(double From, double To)> spans, string? label = null, Ink? ink = null, double opacity = 0.18)
    {
        (double From, double To)[] all = [.. spans];
        return Layer(all.Length > 0 ? label : null, ink ?? Ink.Grey, Swatch.Tint, (canvas, colour) => canvas.Fill(
            all.Select(span => (From: Math.Round(canvas.X.PixelWithin(span.From)), To: Math.Round(canvas.X.PixelWithin(span.To))))
                .Distinct()
                .Aggregate(new SvgPath(), (path, span) => path.Box(span.From, 0, Math.Max(span.To, span.From + 1), canvas.Y.Length)),
            colour,
            opacity));
    }

    /// <summary>Text that starts at a point.</summary>
    public Plot Label(double x, double y, string text, Ink? ink = null) => Layer(null, ink ?? Ink.Black, Swatch.Dot, (canvas, colour) =>
    {
        if (canvas.X.Shows(x) && canvas.Y.Shows(y))
        {
            canvas.Svg.Add($"<text x=\"{canvas.X.Pixel(x) + 4}\" y=\"{canvas.Y.Pixel(y) - 4}\" fill=\"{colour.Css}\">{text}</text>");
        }
    });

    /// <summary>
    /// Named traces from the top down, <paramref name="spacing"/> apart, with a scale bar in <paramref name="unit"/>.
    /// To mark a value on trace i, draw it at y = value - i × spacing.
    /// </summary>
    public Plot Traces(IEnumerable<double> x, IEnumerable<(string Name, IEnumerable<double> Values)> traces, double spacing, string unit, Ink? ink = null)
    {
        double[] xs = [.. x];
        var names = new List<(double, string)>();
        foreach (var (name, values) in traces)
        {
            double baseline = -names.Count * spacing;
            names.Add((baseline, name));
            Line(xs, values.Select(value => baseline + value), ink: ink ?? Ink.Black, width: 0.8);
        }

        YTicks = names;
        YRange ??= (-((1.03 * names.Count) + 0.9) * spacing, spacing);
        _x.IsTight = true;
        return ScaleBar(spacing, unit);
    }

    /// <summary>A bar in the bottom right corner, of a round height up to <paramref name="most"/>.</summary>
    public Plot ScaleBar(double most, string unit)
    {
        double decade = Math.Pow(10, Math.Floor(Math.Log10(most))), bar = decade * (most / decade) switch { < 2 => 1, < 5 => 2, _ => 5 };
        return Layer(null, Ink.Black, Swatch.Line, (canvas, colour) =>
        {
            double right = canvas.X.Length - 3, bottom = canvas.Y.Length - 4, length = Math.Abs(canvas.Y.Pixel(bar) - canvas.Y.Pixel(0));
            canvas.Stroke(new SvgPath().Segment(right, bottom, right, bottom - length), colour, 2.5);
            canvas.Svg.Add($"<text x=\"{right - 6}\" y=\"{bottom - 1}\" text-anchor=\"end\" stroke=\"#fff\" stroke-width=\"3\" paint-order=\"stroke\">")
                .Add($"{Numbers.Short(bar)} {unit}</text>");
        });
    }

    /// <summary>Marks that fall in one square of side <paramref name="grain"/> are drawn once.</summary>
    private static SvgPath Marks(IEnumerable<(double X, double Y)> pixels, double height, double grain) => pixels
        .DistinctBy(pixel => (Math.Round(pixel.X / grain), Math.Round(pixel.Y / grain)))
        .Aggregate(new SvgPath(), (path, pixel) => path.Segment(pixel.X, pixel.Y - (height / 2), pixel.X, pixel.Y + (height / 2)));
}
