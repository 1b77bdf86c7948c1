namespace NeuroStream.Signals.Sorting;

/// <summary>
/// Learns in rounds. The first clusters the detector's spikes. Each later one clusters what the matcher found with the templates so far,
/// freed of overlaps, together with the detector's spikes that are still unexplained.
/// </summary>
internal sealed class UnitSearch
{
    /// <summary>Of one channel's unexplained spikes, or of one template's.</summary>
    private const int MostSpots = 1500;
    private const double HopMs = 2;
    private const double AheadMs = 1.5;

    /// <summary>Two events this close in time on neighbouring channels are taken for one spike, and so are two matches that are this alike.</summary>
    private const double SameSpikeMs = 0.3;
    private const float SameSpikeLikeness = 0.25f;

    /// <summary>An event that keeps this share of its size once the known spikes are taken away is not one of them.</summary>
    private const float UnexplainedShare = 0.7f;

    private readonly Material _material;
    private readonly Neighbourhoods _neighbourhoods;
    private readonly int _sameSpikeFrames;

    public UnitSearch(Material material)
    {
        _material = material;
        _sameSpikeFrames = material.Window.FramesIn(SameSpikeMs);
        _neighbourhoods = new(material, Detected((_, _) => true).ToLookup(spike => spike.Channel, spike => spike.Spot));
    }

    /// <returns>The units, numbered along the probe.</returns>
    public List<SortedUnit> Run()
    {
        for (int round = 1; ; round++)
        {
            var clusters = new ClusterMerger(_material, _neighbourhoods).Merge(FindClusters())
                .Where(cluster => cluster.Spots.Length >= SortTuning.Learn.FewestSpikes)
                .Where(cluster => cluster.Template.Energy >= SortTuning.Learn.UnitSd * SortTuning.Learn.UnitSd)
                .Where(cluster => Math.Abs(cluster.Template.Shape.AmplitudeUv) >= SortTuning.Learn.TroughSd * _material.NoiseUv[cluster.MainChannel])
                .OrderBy(cluster => cluster.MainChannel).ThenByDescending(cluster => Math.Abs(cluster.Template.Shape.AmplitudeUv));
            SortedUnit[] trial = [.. clusters.Select(cluster => UnitMeasures.Unmeasured(cluster, _material))];
            var bank = new TemplateBank(trial, _material.Noise, _material.Window.RateHz);
            var matches = Array.ConvertAll(_material.Stretches, stretch => MatchesIn(stretch, bank));
            if (round == SortTuning.Learn.Rounds)
            {
                return new UnitMeasures(_material, bank, matches).Of(trial);
            }

            _material.Templates = bank.Templates;
            _material.Known = Array.ConvertAll(matches, found => Trusted(found, bank));
        }
    }

    private IEnumerable<Cluster> FindClusters()
    {
        var known = _material.Known
            .SelectMany((matches, stretch) => matches.Select((match, index) => (match.Template, Spot: new Spot(stretch, match.Time, index))))
            .Select(spike => (Channel: _material.Templates[spike.Template].Channels[0], spike.Spot, Source: spike.Template))
            .Where(spike => _material.IsClean(spike.Spot, spike.Channel));
        var unexplained = Detected(IsLargestNearby).Select(spike => (spike.Channel, spike.Spot, Source: -1));
        foreach (var home in known.Concat(unexplained).GroupBy(spike => spike.Channel).OrderBy(home => home.Key))
        {
            List<Spot> spots = [];
            List<double> weights = [];
            foreach (Spot[] source in home.GroupBy(spike => spike.Source, spike => spike.Spot).Select(source => source.ToArray()))
            {
                var chosen = source.Evenly(MostSpots);
                spots.AddRange(chosen);
                weights.AddRange(chosen.Select(_ => (double)source.Length / chosen.Length));
            }

            foreach (int[] members in Clustering.Of(_material.Cores(spots, _neighbourhoods.Near(home.Key)), _material.Cancellation))
            {
                Spot[] chosen = Array.ConvertAll(members, member => spots[member]);
                if (Cluster.Of(_material, _neighbourhoods, chosen, members.Sum(member => weights[member]), home.Key) is { } cluster)
                {
                    yield return cluster;
                }
            }
        }
    }

    /// <summary>The detector's clean spikes that no known spike explains, timed to a fraction of a frame.</summary>
    private IEnumerable<(int Channel, Spot Spot)> Detected(Func<Stretch, int, bool> isWanted)
    {
        float[] around = new float[3];
        foreach (var (index, stretch) in _material.Stretches.Index())
        {
            foreach (var (place, (frame, channel, amplitudeUv)) in stretch.Spikes.Index())
            {
                if (!_material.IsClean(new(index, frame), channel) || !isWanted(stretch, place))
                {
                    continue;
                }

                _material.Read(new(index, frame), channel, 1, around);
                if (around[1] / amplitudeUv >= UnexplainedShare)
                {
                    float fraction = Interpolation.Peak(around[0] / amplitudeUv, around[1] / amplitudeUv, around[2] / amplitudeUv);
                    yield return (channel, new(index, frame + fraction));
                }
            }
        }
    }

    // With no geometry, the detector counts a spike on every site.
    private bool IsLargestNearby(Stretch stretch, int place)
    {
        var spike = stretch.Spikes[place];
        int[] near = _neighbourhoods.Near(spike.Channel);
        return !AtSameInstant(stretch.Spikes, place, other => other.Frame)
            .Any(other => Math.Abs(other.AmplitudeUv) > Math.Abs(spike.AmplitudeUv) && near.Contains(other.Channel));
    }

    /// <summary>The others, of items in order of time, that are close enough to one of them to be the same spike.</summary>
    private IEnumerable<T> AtSameInstant<T>(IReadOnlyList<T> items, int index, Func<T, double> frameOf)
    {
        double frame = frameOf(items[index]);
        for (int before = index - 1; before >= 0 && frame - frameOf(items[before]) <= _sameSpikeFrames; before--)
        {
            yield return items[before];
        }

        for (int after = index + 1; after < items.Count && frameOf(items[after]) - frame <= _sameSpikeFrames; after++)
        {
            yield return items[after];
        }
    }

    private Match[] MatchesIn(Stretch stretch, TemplateBank bank)
    {
        _material.Cancellation.ThrowIfCancellationRequested();
        int hop = bank.Window.FramesIn(HopMs);
        var matcher = new Matcher(bank, hop, bank.Window.FramesIn(AheadMs));
        float[] hopUv = new float[hop * stretch.IsExcluded.Length];
        List<Match> matches = [];
        for (int frame = 0; frame + hop <= stretch.Frames; frame += hop)
        {
            stretch.ReadFrames(frame, hopUv);
            matches.AddRange(matcher.Run(hopUv, stretch.IsExcluded));
        }

        return [.. matches.OrderBy(match => match.Time)];
    }

    /// <summary>
    /// The matches to build on. A unit that has no template yet can pass for two others at one instant, and would never be found if both
    /// were taken away, so only the larger of such a pair counts.
    /// </summary>
    private Match[] Trusted(Match[] matches, TemplateBank bank)
    {
        matches = Array.FindAll(matches, match => match.Fits);
        float Energy(Match match) => match.Scale * match.Scale * bank.Templates[match.Template].Energy;
        bool Hides(Match other, Match match) => Energy(other) > Energy(match)
            && bank.Neighbours[match.Template].Any(neighbour => neighbour.Template == other.Template && neighbour.Likeness >= SameSpikeLikeness);
        return [.. matches.Where((match, index) => !AtSameInstant(matches, index, other => other.Time).Any(other => Hides(other, match)))];
    }
}
