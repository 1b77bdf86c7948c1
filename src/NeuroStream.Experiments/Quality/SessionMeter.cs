using MathNet.Numerics.Statistics;
using NeuroStream.Analysis.Quality;
using NeuroStream.Pipeline;
using NeuroStream.Recordings.Probes;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Quality;

/// <summary>Measures a session from its events and spans and a few of its samples, so that it costs little.</summary>
internal sealed class SessionMeter : IStreamObserver
{
    private const int MaxBins = 480, MinBins = 32, MaxCells = 1 << 18, GapsKept = 100;

    private readonly StreamInfo _stream;
    private readonly TimeGrid _grid;
    private readonly TimeGrid.Layer _gapFrames;
    private readonly ChannelMeter _channels;
    private readonly CrowdingMeter _crowding;
    private readonly List<GapSummary> _longestGaps = [];
    private long _gapCount, _missingFrames;

    public SessionMeter(StreamInfo stream, DenoiserProfile profile, long expectedFrames)
    {
        _stream = stream;
        _grid = new(Math.Clamp(MaxCells / stream.ChannelCount, MinBins, MaxBins) & ~1, expectedFrames, stream.FramesIn(ArtifactMeter.SliceMs));
        _gapFrames = _grid.AddLayer(1);
        _channels = new(stream, profile.Channels.Bad, _grid);
        _crowding = new(stream);
        Artifacts = new(stream, SessionRules.ArtifactLimit(profile), _grid);
    }

    public ArtifactMeter Artifacts { get; }

    public void OnGap(Gap gap)
    {
        _grid.Reach(gap.EndSample);
        _gapFrames.Cover(0, gap.StartSample, gap.EndSample, 1);
        (_gapCount, _missingFrames) = (_gapCount + 1, _missingFrames + gap.FrameCount);
        var summary = new GapSummary(Seconds(gap.StartSample), Seconds(gap.FrameCount), gap.Cause, gap.IsEstimate);
        _longestGaps.Insert(_longestGaps.FindLastIndex(other => other.DurationS >= summary.DurationS) + 1, summary);
        if (_longestGaps.Count > GapsKept)
        {
            _longestGaps.RemoveAt(GapsKept);
        }
    }

    public void OnRaw(SignalBlock block)
    {
        _grid.Reach(block.EndSample);
        _crowding.Add(block);
    }

    public void OnOutput(DenoiserOutput output)
    {
        _grid.Reach(output.SettledSample);
        _channels.Add(output);
        _crowding.Add(output);
        Artifacts.Add(output);
    }

    public void OnChannels(long sample, ReadOnlySpan<ChannelStatus> channels) => _channels.Read(sample, channels);

    public void OnEnd()
    {
        _channels.Finish();
        Artifacts.Finish();
    }

    public SessionTimeline Timeline() => _channels.Timeline(Artifacts, _gapFrames);

    /// <summary>Fills in what was measured.</summary>
    public SessionSummary Summarise(SessionSummary session)
    {
        var channels = new List<ChannelSummary>();
        var goodNoise = new SpanList<double>();
        for (int channel = 0; channel < _stream.ChannelCount; channel++)
        {
            channels.Add(_channels.Summarise(channel) with { Crowding = _crowding.Summarise(channel) });
            if (channels[channel] is { Health: ChannelHealth.Good, NoiseUv: > 0 and var noise })
            {
                goodNoise.Add(noise);
            }
        }

        long[] events = _channels.EventsByVerdict;
        long frames = _grid.EndSample - _missingFrames, spikes = events[(int)Verdict.Spike];
        _longestGaps.Sort((a, b) => a.StartS.CompareTo(b.StartS));
        return session with
        {
            Stream = _stream.Name,
            Channels = _stream.ChannelCount,
            Frames = frames,
            SampleRateHz = _stream.SampleRateHz,
            DurationS = Seconds(_grid.EndSample),
            GoodChannels = channels.Count(SessionRules.IsGood),
            OpenChannels = channels.Count(channel => channel.Health == ChannelHealth.Open),
            Probe = Geometry.Describe(_stream.Channels),
            MedianNoiseUv = Figures.Round(goodNoise.Span.ToArray().Median()),
            Spikes = spikes,
            Copies = events[(int)Verdict.Copy],
            Rejected = events.Sum() - spikes - events[(int)Verdict.Copy],
            RejectedByReason = RejectedByReason(events),
            EventsChecksum = $"{_channels.Checksum:x16}",
            SpikeRateHz = Figures.Round(spikes * _stream.SampleRateHz / _channels.UsableFrames),
            ArtifactShare = Figures.Round(Math.Min(1, (double)Artifacts.DirtyFrames / frames)),
            LostShare = Figures.Round(_channels.LostShare),
            BlankedShare = Figures.Round(_channels.BlankedShare),
            WorstArtifacts = [.. Artifacts.Worst.Select(slice => new ArtifactMoment(Seconds(slice.Index * Artifacts.SliceFrames), Figures.Round(slice.Score)))],
            GapCount = _gapCount,
            GapS = Seconds(_missingFrames),
            Gaps = _longestGaps,
            ByChannel = channels,
        };
    }

    private static Dictionary<string, long> RejectedByReason(long[] events) => Enum.GetValues<Verdict>()
        .Where(verdict => verdict is not (Verdict.Spike or Verdict.Copy))
        .ToDictionary(verdict => verdict.Label(), verdict => events[(int)verdict]);

    private double Seconds(long frames) => Math.Round(frames / _stream.SampleRateHz, 6);
}
