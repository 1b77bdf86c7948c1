using NeuroStream.Signals;

namespace NeuroStream.HardwareSim;

/// <summary>Detected spikes against the booth's truth. A hit is on the same channel within 0.5 ms, and is matched one to one.</summary>
internal readonly record struct SpikeScore(int Hits, int Misses, int FalseSpikes)
{
    public double Precision => (double)Hits / (Hits + FalseSpikes);

    public double Recall => (double)Hits / (Hits + Misses);

    public double F1 => 2.0 * Hits / ((2 * Hits) + Misses + FalseSpikes);

    /// <param name="events">In order of sample; rejected ones are ignored.</param>
    /// <param name="truth">In order of sample.</param>
    /// <param name="stream">For the rate and the channel count.</param>
    /// <param name="counts">Which true spikes count. Finding one of the others is neither right nor wrong.</param>
    public static SpikeScore Of(IEnumerable<SpikeEvent> events, IEnumerable<TrueSpike> truth, StreamInfo stream, Func<TrueSpike, bool> counts)
    {
        int tolerance = stream.FramesIn(0.5), hits = 0, misses = 0, falseSpikes = 0;
        var found = events.Where(spike => spike.Verdict == Verdict.Spike).ToLookup(spike => spike.Channel, spike => spike.Sample);
        var planted = truth.ToLookup(spike => spike.Channel);
        for (int channel = 0; channel < stream.ChannelCount; channel++)
        {
            var samples = found[channel].ToList();
            var taken = new bool[samples.Count];
            foreach (var spike in planted[channel].OrderByDescending(counts))
            {
                int index = samples.BinarySearch(spike.Sample - tolerance);
                for (index = index < 0 ? ~index : index; index < taken.Length && taken[index];)
                {
                    index++;
                }

                bool isHit = index < taken.Length && samples[index] <= spike.Sample + tolerance;
                if (isHit)
                {
                    taken[index] = true;
                }

                hits += isHit && counts(spike) ? 1 : 0;
                misses += !isHit && counts(spike) ? 1 : 0;
            }

            falseSpikes += taken.Count(wasTaken => !wasTaken);
        }

        return new(hits, misses, falseSpikes);
    }

    public SpikeScore Add(SpikeScore other) => new(Hits + other.Hits, Misses + other.Misses, FalseSpikes + other.FalseSpikes);
}
