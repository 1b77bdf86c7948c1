using System.Text;
using NeuroStream.Signals;

namespace NeuroStream.Reports;

/// <summary>One HTML file that loads nothing and runs nothing. Parts appear in the order of the calls, and all text stays text.</summary>
internal sealed class ReportPage(string title, string? subtitle = null)
{
    private readonly List<string> _sections = [];
    private readonly Markup _top = new();
    private readonly Markup _body = new();

    // The list of sections goes between the two.
    private Markup Current => _sections.Count == 0 ? _top : _body;

    /// <summary>The page's answer, with the reasons for it.</summary>
    public ReportPage Banner(Tone tone, string headline, params IEnumerable<string> reasons) =>
        Banner(tone, headline, reasons.Select(reason => (Tone.Plain, reason)));

    public ReportPage Banner(Tone tone, string headline, IEnumerable<(Tone Tone, string Text)> reasons)
    {
        var html = Current.Add($"<div class=\"banner {ClassOf(tone)}\"><strong>{SymbolOf(tone)}{headline}</strong><ul>");
        foreach (var reason in reasons)
        {
            html.Add($"<li class=\"{ClassOf(reason.Tone)}\"><span>{(reason.Tone == Tone.Plain ? "•" : SymbolOf(reason.Tone))}</span>{reason.Text}</li>");
        }

        html.Add($"</ul></div>\n");
        return this;
    }

    /// <summary>A row of headline figures.</summary>
    public ReportPage Facts(params IEnumerable<(string Label, string Value)> facts)
    {
        var html = Current.Add($"<dl class=\"facts\">");
        foreach (var (label, value) in facts)
        {
            html.Add($"<div><dt>{label}</dt><dd>{value}</dd></div>");
        }

        html.Add($"</dl>\n");
        return this;
    }

    public ReportPage Section(string heading)
    {
        _sections.Add(heading);
        return Then(Current.Add($"<h2 id=\"s{_sections.Count}\">{heading}</h2>\n"));
    }

    public ReportPage Subsection(string heading) => Then(Current.Add($"<h3>{heading}</h3>\n"));

    public ReportPage Text(string paragraph) => Then(Current.Add($"<p>{paragraph}</p>\n"));

    /// <summary>Small print, such as how to read a figure.</summary>
    public ReportPage Note(string paragraph) => Then(Current.Add($"<p class=\"note\">{paragraph}</p>\n"));

    public ReportPage Code(string text) => Then(Current.Add($"<pre>{text}</pre>\n"));

    public ReportPage List(params IEnumerable<string> items)
    {
        var html = Current.Add($"<ul>");
        foreach (string item in items)
        {
            html.Add($"<li>{item}</li>");
        }

        return Then(html.Add($"</ul>\n"));
    }

    /// <summary>Rows past <paramref name="maxRows"/> are left out, and the page says how many.</summary>
    public ReportPage Table(IReadOnlyList<string> headers, IEnumerable<Cell[]> rows, int maxRows = 2000, bool scrolls = true)
    {
        var shown = new List<Cell[]>();
        long total = 0;
        foreach (var row in rows)
        {
            if (total++ < maxRows)
            {
                shown.Add(row);
            }
        }

        bool[] numeric = [.. headers.Select((_, column) => shown.Exists(row => column < row.Length && row[column].IsNumber))];
        var html = Current.Add($"<div class=\"table{(scrolls ? " scrolls" : "")}\"><table><thead><tr>");
        for (int column = 0; column < headers.Count; column++)
        {
            html.Add($"<th class=\"{(numeric[column] ? "n" : "")}\">{headers[column]}</th>");
        }

        html.Add($"</tr></thead><tbody>\n");
        shown.ForEach(row => AddRow(html, row, numeric));
        html.Add($"</tbody></table></div>\n");
        return total > shown.Count ? Note($"The first {Numbers.Count(shown.Count)} of {Numbers.Count(total)} rows.") : this;
    }

    /// <summary>Plots side by side, as many to a row as their widths allow.</summary>
    public ReportPage Figures(params IEnumerable<Plot> plots)
    {
        var html = Current.Add($"<div class=\"figures\">");
        foreach (var plot in plots)
        {
            html.Add($"<figure style=\"width:{plot.Width}px\">{plot.Draw()}");
            if (plot.Caption is not null)
            {
                html.Add($"<figcaption>{plot.Caption}</figcaption>");
            }

            html.Add($"</figure>\n");
        }

        return Then(html.Add($"</div>\n"));
    }

    /// <summary>A plot with what <paramref name="content"/> adds, such as its table, next to it. That must not start a section.</summary>
    public ReportPage Beside(Plot plot, Action<ReportPage> content)
    {
        var html = Current.Add($"<div class=\"beside\">");
        content(Figures(plot));
        return Then(html.Add($"</div>\n"));
    }

    /// <summary>What <paramref name="content"/> adds is hidden until the reader opens it. It must not start a section.</summary>
    public ReportPage Folded(string summary, Action<ReportPage> content)
    {
        var html = Current.Add($"<details><summary>{summary}</summary>\n");
        content(this);
        return Then(html.Add($"</details>\n"));
    }

    public string ToHtml()
    {
        var html = new Markup().Add($"""
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
            <title>{title}</title><style>{PageStyle.Css}</style></head>
            <body><main><header><h1>{title}</h1><p>{subtitle}</p></header>
            {_top}
            """);
        if (_sections.Count > 2)
        {
            html.Add($"<nav>");
            foreach (var (index, heading) in _sections.Index())
            {
                html.Add($"<a href=\"#s{index + 1}\">{heading}</a>");
            }

            html.Add($"</nav>\n");
        }

        return html.Add($"{_body}<footer>NeuroStream {Product.Version}</footer></main></body></html>\n").ToString();
    }

    // Unlike WriteAllText, this does not throw on half a surrogate pair in a damaged name.
    public void Save(string path) => File.WriteAllBytes(path, Encoding.UTF8.GetBytes(ToHtml()));

    private static void AddRow(Markup html, Cell[] row, bool[] numeric)
    {
        html.Add($"<tr>");
        foreach (var (column, cell) in row.Index())
        {
            string classes = $"{(numeric.ElementAtOrDefault(column) ? "n" : cell.IsProse ? "prose" : "")} {ClassOf(cell.Tone)}".Trim();
            _ = classes.Length == 0 ? html.Add($"<td>") : html.Add($"<td class=\"{classes}\">");

            // Escaping each part of the path keeps a name such as "javascript:x" a file name.
            _ = cell.Link is null
                ? html.Add($"{SymbolOf(cell.Tone)}{cell.Text}</td>")
                : html.Add($"<a href=\"./{string.Join('/', cell.Link.Split('/').Select(Uri.EscapeDataString))}\">{cell.Text}</a></td>");
        }

        html.Add($"</tr>\n");
    }

    private static string ClassOf(Tone tone) => tone == Tone.Plain ? "" : tone.ToString().ToLowerInvariant();

    private static string SymbolOf(Tone tone) => tone switch
    {
        Tone.Pass => "✓ ",
        Tone.Warn => "▲ ",
        Tone.Fail => "✕ ",
        _ => "",
    };

    private ReportPage Then(Markup _) => this;
}
