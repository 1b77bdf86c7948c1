using NeuroStream.Signals;

namespace NeuroStream.Analysis.Quality;

/// <summary>What the figures of a session's report are drawn from. Its size does not depend on the session's length.</summary>
internal sealed record SessionPictures(
    SessionTimeline Timeline, IReadOnlyList<TraceExcerpt> Excerpts, WaveformPictures Waveforms, TrialPictures Responses,
    IReadOnlyList<TrialSummary> TrialScores, UnitTimeline? Units);

/// <summary>The session in equal bins of time. Maps are [channel, bin], and NaN is where nothing could be measured.</summary>
internal sealed record SessionTimeline(double BinS, double[,] NoiseUv, double[,] SpikeRateHz, double[,] Health)
{
    /// <summary>Over all channels' usable time.</summary>
    public required double[] MeanSpikeRateHz { get; init; }

    public required double[] MeanRejectedRateHz { get; init; }

    /// <summary>The highest in each bin.</summary>
    public required double[] ArtifactScore { get; init; }

    /// <summary>How much of each bin's recorded time is artifact.</summary>
    public required double[] ArtifactShare { get; init; }

    public required bool[] HasGap { get; init; }
}

/// <summary>A short stretch of some channels, before and after denoising, with the events found in it.</summary>
internal sealed record TraceExcerpt(double TimeS, long FirstSample, IReadOnlyList<ChannelTrace> Traces, IReadOnlyList<SpikeEvent> Events);

internal sealed record ChannelTrace(int Channel, double[] FilteredUv, double[] DenoisedUv);

/// <summary>Waveforms on the common time base <paramref name="TimesMs"/>.</summary>
internal sealed record WaveformPictures(double[] TimesMs, IReadOnlyDictionary<Verdict, List<double[]>> Examples, IReadOnlyList<ChannelWaveforms> Channels);

internal sealed record ChannelWaveforms(int Channel, MeanWaveform Kept, MeanWaveform Rejected);

internal sealed record MeanWaveform(double[] MeanUv, double[] SdUv);

/// <summary>Firing around the clean trials. <paramref name="RasterChannel"/> is the channel whose rate changed most.</summary>
internal sealed record TrialPictures(double[] TimesS, int RasterChannel, IReadOnlyList<LevelResponse> Levels);

/// <summary>A level's PSTH over all channels, and the spike times of some of its trials on one channel.</summary>
internal sealed record LevelResponse(string Label, double[] SpikeRateHz, IReadOnlyList<double[]> Raster);
