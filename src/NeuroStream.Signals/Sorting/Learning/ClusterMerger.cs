namespace NeuroStream.Signals.Sorting;

/// <summary>Joins the clusters of one neuron, which arise when its spikes are largest now on one channel and now on the next.</summary>
internal sealed class ClusterMerger(Material material, Neighbourhoods neighbourhoods)
{
    private const int MostCompared = 300;

    public List<Cluster> Merge(IEnumerable<Cluster> found)
    {
        List<Cluster> clusters = [];
        var pairs = new PriorityQueue<(Cluster, Cluster, float Lag), float>();
        void Add(Cluster cluster)
        {
            foreach (var other in clusters.Where(other => other.Template.Channels.Contains(cluster.MainChannel)))
            {
                var (likeness, lag) = other.Template.Compare(cluster.Template);
                if (likeness >= SortTuning.Learn.MergeLikeness)
                {
                    pairs.Enqueue(other.Spikes >= cluster.Spikes ? (other, cluster, lag) : (cluster, other, -lag), -likeness);
                }
            }

            clusters.Add(cluster);
        }

        found.ToList().ForEach(Add);
        while (pairs.TryDequeue(out var pair, out _))
        {
            var (larger, smaller, lag) = pair;
            if (clusters.Contains(larger) && clusters.Contains(smaller) && Joined(larger, smaller, lag) is { } joined)
            {
                clusters.Remove(larger);
                clusters.Remove(smaller);
                Add(joined);
            }
        }

        return clusters;
    }

    private Cluster? Joined(Cluster larger, Cluster smaller, float lag)
    {
        Spot[] moved = Array.ConvertAll(smaller.Spots, spot => spot with { Time = spot.Time - lag });

        // In proportion, or the tail of a cluster would pass for a mode.
        int share = (int)Math.Max(SortTuning.Learn.FewestSpikes, MostCompared * smaller.Spikes / larger.Spikes);
        Spot[] first = larger.Spots.Evenly(MostCompared), second = moved.Evenly(share);
        int[] channels = [.. neighbourhoods.Near(larger.MainChannel).Union(neighbourhoods.Near(smaller.MainChannel))];
        float[][] points = Components.Of(material.Cores([.. first, .. second], channels));
        float size = MathF.Sqrt(Math.Min(larger.Template.Energy, smaller.Template.Energy));
        return TwoModes.Boundary(points[..first.Length], points[first.Length..], size) is null
            ? Cluster.Of(material, neighbourhoods, [.. larger.Spots, .. moved], larger.Spikes + smaller.Spikes, larger.MainChannel)
            : null;
    }
}
