namespace NeuroStream.Analysis;

/// <summary>A rhythm at one time: the frequency of the sine that would put its peak there, and the power of the nearest row.</summary>
internal readonly record struct RidgePoint(double Time, double FrequencyHz, double Power);

/// <summary>A rhythm followed through time: a chain of significant peaks of power over frequency, clear of the edges.</summary>
internal sealed record WaveletRidge(IReadOnlyList<RidgePoint> Points)
{
    /// <summary>The most that a ridge moves from one time to the next.</summary>
    private const double MostStepOctaves = 0.25;

    /// <summary>Noise stays above the 5 % level for about a cycle at a time.</summary>
    private const double FewestCycles = 2;

    public double MeanHz => Points.Average(point => point.FrequencyHz);

    private double Cycles => (Points[^1].Time - Points[0].Time) * MeanHz;

    public static IReadOnlyList<WaveletRidge> Find(WaveletSpectrum spectrum)
    {
        List<List<RidgePoint>> all = [], open = [];
        for (int column = 0; column < spectrum.Grid.Columns; column++)
        {
            List<List<RidgePoint>> continued = [];
            foreach (var peak in Peaks(spectrum, column).OrderByDescending(peak => peak.Power))
            {
                double Step(List<RidgePoint> chain) => Math.Abs(Math.Log2(chain[^1].FrequencyHz / peak.FrequencyHz));
                var chain = open.Where(chain => Step(chain) <= MostStepOctaves).MinBy(Step) ?? [];
                if (!open.Remove(chain))
                {
                    all.Add(chain);
                }

                chain.Add(peak);
                continued.Add(chain);
            }

            open = continued;
        }

        return [.. all.Select(chain => new WaveletRidge(chain)).Where(ridge => ridge.Cycles >= FewestCycles)];
    }

    private static IEnumerable<RidgePoint> Peaks(WaveletSpectrum spectrum, int column)
    {
        var grid = spectrum.Grid;
        double Level(int row) => Math.Log(spectrum.Power[row][column] / grid.Scales[row]);
        for (int row = 1; row < grid.Rows - 1 && !grid.IsNearEdge(row, column); row++)
        {
            if (spectrum.IsSignificant(row, column) && Level(row) > Level(row - 1) && Level(row) >= Level(row + 1))
            {
                yield return new(grid.Times[column], spectrum.HzOfPeak(row, Level), spectrum.Power[row][column]);
            }
        }
    }
}
