using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Tests.Replaying;

/// <summary>All that a replay said, in forms that compare by value.</summary>
internal sealed class Transcript : IStreamObserver
{
    public List<(long, int, float, Verdict)> Spikes { get; } = [];

    public List<(long Sample, int? Unit)> Sorted { get; } = [];

    public List<Gap> Gaps { get; } = [];

    public List<Marker> Markers { get; } = [];

    public List<(long Sample, ChannelStatus First)> Readings { get; } = [];

    public List<string> Trials { get; } = [];

    public long SettledSample { get; private set; }

    public bool HasEnded { get; private set; }

    public static (long, int, float, Verdict) Key(SpikeEvent spike) => (spike.Sample, spike.Channel, spike.AmplitudeUv, spike.Verdict);

    public static string Key(TrialResult trial) =>
        $"{trial.Trial.Sample} {trial.ArtifactScore:R} {string.Join(' ', trial.SpikeCounts)} {string.Join(' ', trial.UsableS)}";

    public static Transcript Of(ISignalSource source, DenoiserProfile? profile, ReplayOptions? options = null)
    {
        var transcript = new Transcript();
        using var replay = new Replay(source, profile, options);
        replay.Run([transcript, new TrialTracker(source.Info, new(), trial => transcript.Trials.Add(Key(trial)))]);
        return transcript;
    }

    public void OnGap(Gap gap) => Gaps.Add(gap);

    public void OnMarker(Marker marker) => Markers.Add(marker);

    public void OnOutput(DenoiserOutput output)
    {
        Assert.Equal(SettledSample, output.StartSample);
        SettledSample = output.SettledSample;
        Spikes.AddRange(output.Events.ToArray().Select(Key));
        Sorted.AddRange(output.Events.ToArray().Where(spike => spike.Unit is not null).Select(spike => (spike.Sample, spike.Unit)));
    }

    public void OnChannels(long sample, ReadOnlySpan<ChannelStatus> channels) => Readings.Add((sample, channels[0]));

    public void OnEnd() => HasEnded = true;
}
