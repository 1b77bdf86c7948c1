using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Sorting;

/// <summary>
/// Finds clusters with no count given, as Isosplit does: it cuts the points into many small pieces, and joins the nearest until every
/// pair has two modes. Each cluster is then tried again on components of its own.
/// </summary>
internal static class Clustering
{
    private const int PointsInPiece = 25;
    private const int MostPieces = 24;
    private const int MeansSteps = 8;
    private const int MostDepth = 3;

    /// <summary>A row this many times the usual squared distance from its cluster's middle is an overlap, or something else.</summary>
    private const float Outlying = 2;

    /// <summary>The indices of each cluster's rows, less its outliers. Clusters that are too small to be units are left out.</summary>
    public static IEnumerable<int[]> Of(float[][] rows, CancellationToken cancellation) =>
        Split(rows, [.. Enumerable.Range(0, rows.Length)], 0, cancellation)
            .Select(members => Trimmed(rows, members))
            .Where(members => members.Length >= SortTuning.Learn.FewestSpikes / 2);

    private static IEnumerable<int[]> Split(float[][] rows, int[] members, int depth, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        if (members.Length < 2 * SortTuning.Learn.FewestSpikes || depth == MostDepth)
        {
            return [members];
        }

        float[][] own = Array.ConvertAll(members, member => rows[member]);
        float[][] points = Components.Of(own);
        var pieces = Cut(points);
        Join(pieces, points, own);
        return pieces.Count == 1
            ? [members]
            : pieces.SelectMany(piece => Split(rows, [.. piece.Members.Order().Select(index => members[index])], depth + 1, cancellation));
    }

    private static int[] Trimmed(float[][] rows, int[] members)
    {
        int[] kept = members;
        for (int step = 0; step < 2; step++)
        {
            float[] mean = Components.Mean(Array.ConvertAll(kept, member => rows[member]));
            float[] distances = Array.ConvertAll(members, member => Components.SquaredDistance(rows[member], mean));
            float most = Outlying * distances.Median();
            kept = [.. members.Where((_, index) => distances[index] <= most)];
        }

        return kept;
    }

    /// <summary>k-means. Each seed is a point that is far from the earlier ones, but not the farthest, which would be an outlier.</summary>
    private static List<Piece> Cut(float[][] points)
    {
        int count = Math.Clamp(points.Length / PointsInPiece, 3, MostPieces);
        List<float[]> seeds = [points[0]];
        float[] distances = Array.ConvertAll(points, _ => float.PositiveInfinity);
        while (seeds.Count < count)
        {
            distances = [.. distances.Select((distance, index) => Math.Min(distance, Components.SquaredDistance(points[index], seeds[^1])))];
            seeds.Add(points[Enumerable.Range(0, points.Length).OrderByDescending(index => distances[index]).ElementAt(PointsInPiece / 3)]);
        }

        List<Piece> pieces = [];
        for (int step = 0; step < MeansSteps; step++)
        {
            var bySeed = Enumerable.Range(0, points.Length).GroupBy(index => Nearest(seeds, points[index]));
            pieces = [.. bySeed.Select(group => new Piece([.. group], points))];
            seeds = pieces.ConvertAll(piece => piece.Middle);
        }

        return pieces;
    }

    private static int Nearest(List<float[]> seeds, float[] point)
    {
        int nearest = 0;
        float least = float.PositiveInfinity;
        for (int seed = 0; seed < seeds.Count; seed++)
        {
            float distance = Components.SquaredDistance(seeds[seed], point);
            if (distance < least)
            {
                least = distance;
                nearest = seed;
            }
        }

        return nearest;
    }

    private static void Join(List<Piece> pieces, float[][] points, float[][] rows)
    {
        float SizeOf(Piece piece) => RowKernel.Normalise(Components.Mean(Array.ConvertAll(piece.Members.Evenly(PointsInPiece), member => rows[member])));
        HashSet<(Piece, Piece)> distinct = [];
        while (true)
        {
            var (a, b) = pieces.SelectMany((first, index) => pieces.Skip(index + 1).Select(second => (first, second)))
                .Where(pair => !distinct.Contains(pair))
                .OrderBy(pair => Components.SquaredDistance(pair.first.Middle, pair.second.Middle))
                .FirstOrDefault();
            if (a is null)
            {
                return;
            }

            int[] both = [.. a.Members, .. b.Members];
            var isFirst = TwoModes.Boundary(a.Points, b.Points, Math.Min(SizeOf(a), SizeOf(b)));
            int[] firsts = isFirst is null ? both : Array.FindAll(both, index => isFirst(points[index]));
            if (firsts.Length == 0 || firsts.Length == both.Length)
            {
                pieces.Remove(a);
                pieces.Remove(b);
                pieces.Add(new(both, points));
            }
            else
            {
                a.Take(firsts, points);
                b.Take([.. both.Except(firsts)], points);
                distinct.Add((a, b));
            }
        }
    }

    private sealed class Piece
    {
        public Piece(int[] members, float[][] points) => Take(members, points);

        public int[] Members { get; private set; } = [];

        public float[][] Points { get; private set; } = [];

        public float[] Middle { get; private set; } = [];

        public void Take(int[] members, float[][] points)
        {
            Members = members;
            Points = Array.ConvertAll(members, member => points[member]);
            Middle = Components.Mean(Points);
        }
    }
}
