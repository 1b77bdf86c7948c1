using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using NeuroStream.Analysis.Quality;
using NeuroStream.Experiments.Quality;
using NeuroStream.HardwareSim;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Tests.Quality;

public class SessionQualityTests
{
    private const double RateHz = 20_000;

    private static readonly JsonSerializerOptions Json = new() { NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals };

    private static readonly BoothOptions Booth = new BoothOptions
    {
        SampleRateHz = RateHz,
        KeepTruth = true,
        LevelsDb = [-40, 20],
        BothMaskers = false,
        Artifacts = ArtifactKinds.Chewing | ArtifactKinds.Bump,
        Faults = new Dictionary<int, ElectrodeFault> { [5] = ElectrodeFault.Dead },
    }.WithTrials(12);

    private static readonly Lazy<(SignalBlock Signal, BoothTruth Truth)> Recorded = new(() =>
    {
        using var booth = new SyntheticBooth(Booth);
        return (booth.ReadAll(), booth.Truth);
    });

    /// <summary>Nothing is cut out of the bumps, so that every trial's whole window counts.</summary>
    private static readonly DenoiserProfile Uncut = new() { Blanking = new() { Automatic = false } };
    private static readonly Lazy<Outcome> Whole = new(() => Assess(new(Uncut) { TakesPictures = true }));

    [Fact]
    public void TheSummaryAgreesWithTheTablesAndTheTruth()
    {
        var (summary, _, events, trials) = Whole.Value;
        var truth = Recorded.Value.Truth;

        Assert.Equal(events.Count(row => row["verdict"] == "spike"), summary.Spikes);
        Assert.All(summary.RejectedByReason, pair => Assert.Equal(events.Count(row => row["verdict"] == pair.Key), pair.Value));
        Assert.All(summary.ByChannel, channel => Assert.Equal(events.Count(row => row["channel"] == $"{channel.Channel}"), channel.Spikes + channel.Rejected));
        Assert.Equal([5], summary.ByChannel.Where(channel => channel.Health != ChannelHealth.Good).Select(channel => channel.Channel));
        Assert.Equal(truth.Spikes.Count / 15.0 / Booth.DurationS!.Value, summary.SpikeRateHz, 0.1 * summary.SpikeRateHz);
        Assert.Equal(truth.Trials.Select(trial => trial.Contaminated ? "contaminated" : "clean"), trials.Select(row => row["signal_quality"]));
        Assert.NotEmpty(summary.WorstArtifacts);
        Assert.All(summary.WorstArtifacts, moment =>
            Assert.Contains(truth.Artifacts, artifact => artifact.StartSample / RateHz < moment.TimeS + 0.05 && moment.TimeS < artifact.EndSample / RateHz));
    }

    [Fact]
    public void ATrialsRateIsItsSpikesInTheWindow()
    {
        var (_, _, events, trials) = Whole.Value;

        Assert.Equal(12, trials.Count);
        Assert.All(trials, trial =>
        {
            double from = Number(trial["trial_sample"]) + (0.3 * RateHz);
            var spikes = events.Where(row => row["verdict"] == "spike" && Number(row["sample"]) - from is >= 0 and < RateHz).ToList();
            Assert.Equal(spikes.Count, Number(trial["spike_count"]));
            Assert.Equal(spikes.Count / 15.0, Number(trial["spike_rate_hz"]), 0.001);
            Assert.Equal(spikes.Count(row => row["channel"] == "2"), Number(trial["spike_rate_hz_ch2"]));
            Assert.Equal("", trial["spike_rate_hz_ch5"]);
        });
    }

    [Fact]
    public void ThePicturesShowWhatTheNumbersSay()
    {
        var (summary, pictures, _, _) = Whole.Value;

        foreach (var (level, response) in summary.Trials.ByLevel.Where(level => level.Clean > 0).Zip(pictures!.Responses.Levels))
        {
            Assert.Equal((level.Label, level.Clean), (response.Label, response.Raster.Count));
            Assert.Equal(level.SpikeRateHz, response.SpikeRateHz.Where((_, bin) => pictures.Responses.TimesS[bin] is > 0.3 and < 1.3).Average(), 0.01);
        }

        Assert.Equal(summary.WorstArtifacts.Select(moment => moment.TimeS), pictures.Excerpts.Select(excerpt => excerpt.TimeS));
        Assert.All(pictures.Excerpts, excerpt =>
        {
            Assert.Equal(Enumerable.Range(0, 16).Except([5]), excerpt.Traces.Select(trace => trace.Channel));
            Assert.All(excerpt.Traces, trace => Assert.True(trace.FilteredUv.Sum(uv => uv * uv) > 4 * trace.DenoisedUv.Sum(uv => uv * uv)));
            Assert.All(excerpt.Events, spike =>
                Assert.Equal(spike.AmplitudeUv, excerpt.Traces.Single(trace => trace.Channel == spike.Channel).DenoisedUv[spike.Sample - excerpt.FirstSample],
                    0.01));
        });
        int trough = Array.IndexOf(pictures.Waveforms.TimesMs, 0);
        Assert.Equal(-summary.ByChannel[2].AmplitudeUv, pictures.Waveforms.Channels[2].Kept.MeanUv[trough], 0.02);
        Assert.Equal(summary.SpikeRateHz, pictures.Timeline.MeanSpikeRateHz.Where(double.IsFinite).Average(), 0.2);
    }

    [Theory]
    [InlineData(333, 1, false)]
    [InlineData(70_001, 2, true)]
    public void NothingDependsOnBlocksThreadsOrPictures(int blockFrames, int threads, bool takesPictures)
    {
        var other = Assess(new(Uncut) { Replay = new() { BlockFrames = blockFrames, Threads = threads }, TakesPictures = takesPictures });

        Assert.Equal(Comparable(Whole.Value), Comparable(other));

        string Comparable(Outcome outcome) => JsonSerializer.Serialize(
            new object?[] { outcome.Summary, outcome.Events, outcome.Trials,
                takesPictures ? new object[] { outcome.Pictures!.Excerpts, outcome.Pictures.Responses } : null }, Json);
    }

    [Fact]
    public void TrialsKeepTheirOrderAndThoseWithoutSignalGetNoNumbers()
    {
        // The signal from 4 to 6 s is missing, and the recording ends at 8 s.
        double[] starts = [900, 6.2, 4.2, 3.2, 7.2, 0.5];
        var table = new TrialTable(
            ["start", "Artifact_Score"],
            [.. starts.Select(start => new[] { $"{start}", "=1+1" })],
            [.. starts.Select(start => new Marker((long)(start * RateHz), MarkerKind.Trial, "trial"))],
            []);

        var (summary, pictures, _, trials) = Assess(new(DenoiserProfile.Default) { Trials = table, TakesPictures = true }, (0, 4), (6, 8));

        Assert.Equal(starts, trials.Select(row => Number(row["start"])));
        Assert.Equal(["outside", "whole", "gap", "gap", "partial", "whole"],
            trials.Select(row => row["signal_quality"] is "clean" or "contaminated" ? "whole" : row["signal_quality"]));
        Assert.Equal(
            [true, false, true, false, false, false], trials.Select(row => row["spike_rate_hz"] + row["spike_count"] + row["spike_rate_hz_ch0"] == ""));
        Assert.Equal("", trials[0]["artifact_score_2"]);
        Assert.All(trials, row => Assert.Equal("'=1+1", row["Artifact_Score"]));
        Assert.Equal((8, 2, 6 * (long)RateHz), (summary.DurationS, summary.GapS, summary.Frames));
        Assert.Equal((4, 2), (Assert.Single(summary.Gaps).StartS, summary.Gaps[0].DurationS));
        Assert.Equal(5.8, summary.ByChannel[0].UsableS, 0.2);
        Assert.True(double.IsNaN(pictures!.Timeline.MeanSpikeRateHz[(int)(5 / pictures.Timeline.BinS)]));
    }

    [Fact]
    public void SpikeRowsMatchTheFrameworksFormatting()
    {
        var random = new Random(1);
        var output = new DenoiserOutput(0);
        float[] special = [0, -0.001f, -0.004f, 9.999f, -99.996f, 1e9f];
        for (int index = 0; index < 20_000; index++)
        {
            float amplitude = index < special.Length ? special[index] : (float)((random.NextDouble() - 0.7) * Math.Pow(10, random.Next(6)));
            output.EventList.Add(new(random.NextInt64((long)Math.Pow(10, random.Next(12))), random.Next(16_384), amplitude, (Verdict)random.Next(6)));
        }

        using var file = new MemoryStream();
        var writer = new SpikeCsvWriter(file, 24414.0625);
        writer.OnOutput(output);
        writer.OnEnd();

        // Decimals are exact here: a sample lasts 40.96 µs, and a float has few digits.
        var expected = output.Events.ToArray().Select(spike => string.Create(
            CultureInfo.InvariantCulture,
            $"{spike.Sample},{spike.Sample * 0.00004096m:F6},{spike.Channel},{(decimal)(double)spike.AmplitudeUv:F2},{spike.Verdict.Label()}")
                .Replace("-0.00,", "0.00,"));
        Assert.Equal([SpikeCsvWriter.Header, .. expected, ""], Encoding.UTF8.GetString(file.ToArray()).Split('\n'));
    }

    [Fact]
    public void AGridKeepsItsTotalsAndItsSizeAsASessionOutgrowsIt()
    {
        var grid = new TimeGrid(8, 0, 10);
        var (sums, peaks) = (grid.AddLayer(2), grid.AddLayer(1, keepsHighest: true));
        foreach (long end in new[] { 25, 81, 1000, 1L << 40 })
        {
            grid.Reach(end);
            sums.Cover(1, end - 20, end, 0.5);
            peaks.Cover(0, end - 20, end, 1.0 / end);
        }

        Assert.InRange(grid.Count, 5, 8);
        Assert.Equal((30, 10, 0, 1.0 / 25), (sums[1, 0], sums[1, grid.Count - 1], sums[0, 0], peaks[0, 0]));
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static Outcome Assess(QualityOptions options, params (double FromS, double ToS)[] pieces)
    {
        var signal = Recorded.Value.Signal;
        (long From, long To)[] spans = pieces.Length == 0
            ? [(0, signal.FrameCount)]
            : [.. pieces.Select(piece => ((long)(piece.FromS * RateHz), (long)(piece.ToS * RateHz)))];
        var recording =
            new Recording("test", signal.Info, spans.Sum(span => span.To - span.From), () => new Pieces(signal, spans)) { Markers = [.. signal.Markers] };
        using var session = new SessionQuality("test", recording, options);
        using var spikes = new MemoryStream();
        using var trials = new StringWriter();
        using var csv = new CsvOutput(trials);
        var summary = session.Run(spikes, csv, _ => { }, CancellationToken.None);
        return new(summary, session.Pictures, Rows(Encoding.UTF8.GetString(spikes.ToArray())), Rows(trials.ToString()));
    }

    private static List<Dictionary<string, string>> Rows(string csv)
    {
        string[][] lines = [.. csv.TrimEnd('\n').Split('\n').Select(line => line.Split(','))];
        return [.. lines.Skip(1).Select(cells => lines[0].Zip(cells).ToDictionary())];
    }

    private sealed record Outcome(
        SessionSummary Summary, SessionPictures? Pictures, List<Dictionary<string, string>> Events, List<Dictionary<string, string>> Trials);

    private sealed class Pieces(SignalBlock signal, (long From, long To)[] spans) : ISignalSource
    {
        private long _next;

        public StreamInfo Info => signal.Info;

        public bool IsLive => false;

        public bool Read(SignalBlock block, CancellationToken cancellation)
        {
            var (from, to) = spans.FirstOrDefault(span => span.To > _next);
            from = Math.Max(from, _next);
            _next = Math.Min(to, from + block.CapacityFrames);
            if (_next <= from)
            {
                return false;
            }

            block.Begin(from, (int)(_next - from));
            signal.Bytes.Slice((int)from * Info.BytesPerFrame, block.Bytes.Length).CopyTo(block.Bytes);
            signal.Markers.Where(marker => marker.Sample >= from && marker.Sample < _next).ToList().ForEach(block.Markers.Add);
            return true;
        }

        public void Dispose()
        {
        }
    }
}
