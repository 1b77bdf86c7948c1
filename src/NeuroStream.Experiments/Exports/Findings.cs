using NeuroStream.Analysis.Quality;
using NeuroStream.Experiments.Quality;
using NeuroStream.Pipeline;
using NeuroStream.Recordings.Exports;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Exports;

/// <summary>Samples from <paramref name="Start"/> up to <paramref name="End"/> that are not to be trusted on some channels, such as <c>3,8-11</c>.</summary>
internal readonly record struct SpoiltSpan(long Start, long End, string Cause, string Channels);

/// <summary>A trial and its scores, without the figures of each channel, which would grow with the recording.</summary>
internal sealed record ScoredTrial(Marker Trial, SignalQuality Quality)
{
    public long WindowStartSample { get; init; } = Trial.Sample;

    public long WindowEndSample { get; init; } = Trial.Sample + 1;

    public double ArtifactScore { get; init; } = double.NaN;

    /// <summary>NaN, like the rate, when no channel could detect any.</summary>
    public double Spikes { get; init; } = double.NaN;

    public double SpikeRateHz { get; init; } = double.NaN;
}

/// <summary>What an export says of a recording besides its signals and spikes.</summary>
internal sealed class Findings : IStreamObserver
{
    public const string ArtifactCause = "artifact";

    private readonly UnusableMerger _merger;
    private readonly List<SpoiltSpan> _spans = [];
    private readonly Dictionary<(string Cause, string Channels), int> _lastSpans = [];
    private readonly string _allChannels;

    public Findings(StreamInfo stream)
    {
        _allChannels = ExportNames.Ranges([.. Enumerable.Range(0, stream.ChannelCount)]);
        _merger = new(stream, span =>
        {
            if (span.Cause != UnusableCause.Gap)
            {
                Add(span.Sample, span.EndSample, span.Cause.Label(), ExportNames.Ranges(span.Channels));
            }
        });
    }

    public static string GapCause => UnusableCause.Gap.Label();

    /// <summary>Null when the recording was not denoised.</summary>
    public SessionSummary? Summary { get; set; }

    public List<ScoredTrial> Trials { get; } = [];

    /// <summary>Gaps, artifacts and what single channels lost, in order of their starts.</summary>
    public IEnumerable<SpoiltSpan> Spans => _spans.OrderBy(span => span.Start).ThenBy(span => span.End).ThenBy(span => span.Cause, StringComparer.Ordinal);

    /// <summary>Without the denoiser, only the gaps are known.</summary>
    public static Findings OfGaps(Recordings.Recording recording)
    {
        var findings = new Findings(recording.Info);
        foreach (var (sample, frames) in recording.Gaps)
        {
            findings.OnGap(new(sample, sample + frames, "", IsEstimate: false));
        }

        return findings;
    }

    public void OnGap(Gap gap) => Add(gap.StartSample, gap.EndSample, GapCause, _allChannels);

    public void OnOutput(DenoiserOutput output) => _merger.OnOutput(output);

    public void OnEnd() => _merger.OnEnd();

    public void OnArtifact(long startSample, long endSample) => Add(startSample, endSample, ArtifactCause, _allChannels);

    public void OnGraded(GradedTrial graded) => Trials.Add(new(graded.Result.Trial, graded.Quality)
    {
        WindowStartSample = graded.Result.WindowStartSample,
        WindowEndSample = graded.Result.WindowEndSample,
        ArtifactScore = graded.Result.ArtifactScore,
        Spikes = double.IsNaN(graded.Result.MeanRateHz) ? double.NaN : graded.Result.SpikeCounts.Sum(),
        SpikeRateHz = graded.Result.MeanRateHz,
    });

    private void Add(long start, long end, string cause, string channels)
    {
        if (_lastSpans.TryGetValue((cause, channels), out int last))
        {
            if (_spans[last].End == start)
            {
                _spans[last] = _spans[last] with { End = end };
                return;
            }

            // One string then serves all such spans.
            channels = _spans[last].Channels;
        }

        _lastSpans[(cause, channels)] = _spans.Count;
        _spans.Add(new(start, end, cause, channels));
    }
}
