using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace NeuroStream.Reports;

/// <summary>Builds HTML and SVG. Only the literal parts of an interpolated string are markup: every hole is escaped.</summary>
internal sealed class Markup
{
    private readonly StringBuilder _text = new();

    public Markup Add([InterpolatedStringHandlerArgument("")] Handler markup) =>
        markup.Target == this ? this : throw new ArgumentException("Pass an interpolated string.", nameof(markup));

    public override string ToString() => _text.ToString();

    private void Escape(ReadOnlySpan<char> text)
    {
        foreach (char character in text)
        {
            _ = character switch
            {
                '&' => _text.Append("&amp;"),
                '<' => _text.Append("&lt;"),
                '>' => _text.Append("&gt;"),
                '"' => _text.Append("&quot;"),
                < ' ' and not ('\n' or '\t') => _text.Append(' '),
                _ => _text.Append(character),
            };
        }
    }

    /// <summary>Attribute values must be in double quotes.</summary>
    [InterpolatedStringHandler]
    internal readonly struct Handler
    {
        public Handler(int literalLength, int holeCount, Markup target) => Target = target;

        public Markup Target { get; }

        public void AppendLiteral(string markup) => Target._text.Append(markup);

        public void AppendFormatted(Markup markup) => Target._text.Append(markup._text);

        public void AppendFormatted(string? text) => Target.Escape(text);

        public void AppendFormatted(double number) => Target._text.Append(CultureInfo.InvariantCulture, $"{number:0.##}");
    }
}
