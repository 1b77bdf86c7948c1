namespace NeuroStream.Analysis;

internal readonly record struct Triple(double A, double B, double C);

/// <summary>A noise-free response as a smooth function of three parameters.</summary>
internal interface IResponseModel
{
    double Response(int level, double levelDb, Triple parameters, out Triple gradient);
}

/// <summary>
/// Levenberg-Marquardt for three parameters inside a box. An interval takes some ten thousand of these fits,
/// so unlike a general optimiser it allocates nothing.
/// </summary>
internal static class BoundedLeastSquares
{
    /// <summary>Minimises the squared misses from <paramref name="firstLevel"/> up.</summary>
    public static (Triple Parameters, double Cost) Fit<TModel>(ResponseCurve curve, int firstLevel, TModel model, Triple start, Triple low, Triple high)
        where TModel : struct, IResponseModel
    {
        var here = Linearise(curve, firstLevel, model, start);
        double damping = 1e-3;
        for (int iteration = 0; iteration < 200 && damping < 1e8; iteration++)
        {
            var there = Linearise(curve, firstLevel, model, Step(here, damping, low, high));
            bool settled = Math.Abs(here.Cost - there.Cost) <= 1e-9 * here.Cost;
            (here, damping) = there.Cost < here.Cost ? (there, damping / 8) : (here, (damping * 8) + 1e-4);
            if (settled)
            {
                break;
            }
        }

        return (here.At, here.Cost);
    }

    private static Quadratic Linearise<TModel>(ResponseCurve curve, int firstLevel, TModel model, Triple at)
        where TModel : struct, IResponseModel
    {
        double cost = 0, ga = 0, gb = 0, gc = 0, aa = 0, bb = 0, cc = 0, ab = 0, ac = 0, bc = 0;
        for (int level = firstLevel; level < curve.Count; level++)
        {
            var (miss, slope) = curve.Miss(level, model.Response(level, curve.LevelsDb[level], at, out var gradient));
            double a = slope * gradient.A, b = slope * gradient.B, c = slope * gradient.C;
            (cost, ga, gb, gc) = (cost + (miss * miss), ga + (miss * a), gb + (miss * b), gc + (miss * c));
            (aa, bb, cc, ab, ac, bc) = (aa + (a * a), bb + (b * b), cc + (c * c), ab + (a * b), ac + (a * c), bc + (b * c));
        }

        return new(at, cost, new(ga, gb, gc), new(aa, bb, cc), new(ab, ac, bc));
    }

    /// <summary>Solves the damped normal equations, scaled to a unit diagonal. A parameter pressed against its bound stays there.</summary>
    private static Triple Step(in Quadratic here, double damping, Triple low, Triple high)
    {
        static double Scale(double value, double gradient, double curvature, double low, double high) =>
            curvature <= 0 || (value <= low && gradient > 0) || (value >= high && gradient < 0) ? 0 : 1 / Math.Sqrt(curvature);

        var (at, _, gradient, diagonal, cross) = here;
        double sa = Scale(at.A, gradient.A, diagonal.A, low.A, high.A), ga = -gradient.A * sa;
        double sb = Scale(at.B, gradient.B, diagonal.B, low.B, high.B), gb = -gradient.B * sb;
        double sc = Scale(at.C, gradient.C, diagonal.C, low.C, high.C), gc = -gradient.C * sc;
        double d = 1 + damping + 1e-12, ab = cross.A * sa * sb, ac = cross.B * sa * sc, bc = cross.C * sb * sc;

        double bb = d - (ab * ab / d), bcLeft = bc - (ab * ac / d), gbLeft = gb - (ab * ga / d);
        double c = (gc - (ac * ga / d) - (bcLeft * gbLeft / bb)) / (d - (ac * ac / d) - (bcLeft * bcLeft / bb));
        double b = (gbLeft - (bcLeft * c)) / bb, a = (ga - (ab * b) - (ac * c)) / d;
        return new(Math.Clamp(at.A + (a * sa), low.A, high.A), Math.Clamp(at.B + (b * sb), low.B, high.B), Math.Clamp(at.C + (c * sc), low.C, high.C));
    }

    /// <summary><paramref name="Cross"/> holds the AB, AC and BC terms.</summary>
    private readonly record struct Quadratic(Triple At, double Cost, Triple Gradient, Triple Diagonal, Triple Cross);
}
