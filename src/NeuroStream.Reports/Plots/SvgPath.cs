using System.Globalization;
using System.Text;

namespace NeuroStream.Reports;

/// <summary>Path data in relative steps of a tenth of a pixel, which is about a third the size of absolute points.</summary>
internal sealed class SvgPath
{
    private readonly StringBuilder _data = new();
    private long _x, _y;

    public SvgPath Move(double x, double y) => Step('m', x, y);

    public SvgPath Line(double x, double y) => Step('l', x, y);

    /// <summary>Left out if either end is NaN.</summary>
    public SvgPath Segment(double x1, double y1, double x2, double y2) => double.IsNaN(x1 + y1 + x2 + y2) ? this : Move(x1, y1).Line(x2, y2);

    public SvgPath Box(double x1, double y1, double x2, double y2) =>
        double.IsNaN(x1 + y1 + x2 + y2) ? this : Move(x1, y1).Line(x2, y1).Line(x2, y2).Line(x1, y2).Line(x1, y1);

    /// <summary>A line that breaks at NaN. Of a run of points within half a pixel of one x, only the extremes are kept.</summary>
    public SvgPath Through(IEnumerable<(double X, double Y)> points)
    {
        var column = new List<(double X, double Y)>();
        bool isDown = false;
        foreach (var point in points.Append((X: double.NaN, Y: 0)))
        {
            bool isBreak = double.IsNaN(point.X + point.Y);
            if (column.Count > 0 && (isBreak || Math.Abs(point.X - column[0].X) >= 0.5))
            {
                int low = column.IndexOf(column.MinBy(each => each.Y)), high = column.IndexOf(column.MaxBy(each => each.Y));
                if (!isDown)
                {
                    // The empty step makes a lone point show as a dot.
                    Move(column[0].X, column[0].Y);
                }

                foreach (int index in new[] { Math.Min(low, high), Math.Max(low, high), isBreak ? column.Count - 1 : low }.Distinct())
                {
                    Line(column[index].X, column[index].Y);
                }

                column.Clear();
                isDown = !isBreak;
            }

            if (!isBreak)
            {
                column.Add(point);
            }
        }

        return this;
    }

    public override string ToString() => _data.ToString();

    private SvgPath Step(char command, double x, double y)
    {
        long nextX = (long)Math.Round(x * 10), nextY = (long)Math.Round(y * 10);
        _data.Append(CultureInfo.InvariantCulture, $"{command}{(nextX - _x) / 10.0:#.#;-#.#;0}{(nextY < _y ? "" : " ")}{(nextY - _y) / 10.0:#.#;-#.#;0}");
        (_x, _y) = (nextX, nextY);
        return this;
    }
}
