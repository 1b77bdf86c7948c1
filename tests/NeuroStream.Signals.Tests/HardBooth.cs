using NeuroStream.HardwareSim;

namespace NeuroStream.Signals.Tests;

/// <summary>Booths with only the units and the trouble that a test asks for, scored spike by spike and not site by site.</summary>
internal static class HardBooth
{
    public static DenoiserProfile Version1 => DenoiserProfile.Named("default-1")!;

    public static BoothOptions Of(BoothLayout layout, double seconds, params BoothUnits[] units) => new()
    {
        Layout = layout,
        DurationS = seconds,
        UnitsPerChannel = 0,
        Units = units,
        Trials = false,
        Artifacts = ArtifactKinds.None,
        Faults = new Dictionary<int, ElectrodeFault>(),
    };

    /// <summary>The share of the spikes that have an event on a site which sees half their size or more.</summary>
    public static double Recall(this Signal signal, Run run, double fromS = 1, Func<TrueSpike, bool>? counts = null)
    {
        var found = run.Spikes.ToLookup(spike => spike.Channel, spike => spike.Sample);
        var spikes = signal.Truth.Spikes.Where(spike => spike.Sample > Signal.At(fromS) && spike.Sample < signal.Frames - 50 && (counts?.Invoke(spike) ?? true))
            .GroupBy(spike => (spike.Unit, spike.Sample)).ToList();
        Assert.True(spikes.Count >= 15, "too few spikes to judge by");
        return spikes.Average(sites => sites.Any(site => IsLarge(site, sites) && found[site.Channel].Any(at => Math.Abs(at - site.Sample) <= 12)) ? 1 : 0);

        static bool IsLarge(TrueSpike site, IEnumerable<TrueSpike> sites) => 2 * Math.Abs(site.AmplitudeUv) >= sites.Max(other => Math.Abs(other.AmplitudeUv));
    }

    /// <summary>The kept events that no spike explains.</summary>
    public static List<SpikeEvent> False(this Signal signal, Run run, double fromS = 1)
    {
        var planted = signal.Truth.Spikes.ToLookup(spike => spike.Channel, spike => spike.Sample);
        return [.. run.Spikes.Where(spike => spike.Sample > Signal.At(fromS) && !planted[spike.Channel].Any(at => Math.Abs(at - spike.Sample) <= 24))];
    }

    /// <summary>Those of them that lie in a pulse, a muscle burst or a discharge, or within 5 ms after it.</summary>
    public static int FalseInEpisodes(this Signal signal, Run run) => signal.False(run).Count(spike =>
        signal.Truth.Episodes.Exists(episode => spike.Sample > episode.StartSample - 48 && spike.Sample < episode.EndSample + 122));
}
