using System.Globalization;
using System.Text.Json.Nodes;
using Grpc.Core;
using Grpc.Net.Client;
using NeuroStream.HardwareSim;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Tests;
using static NeuroStream.Cli.Tests.EvokedFiles;

namespace NeuroStream.Cli.Tests;

/// <summary>One recording goes through the real <c>serve</c> and the real offline commands.</summary>
public sealed class LiveAndOfflineTests : IDisposable
{
    private const double RateHz = 24414.0625;
    private const int TrialCount = 96;
    private const string Channels = "0,1,2,3";

    private readonly TempFolder _folder = new();

    private string Recording => _folder["session"];

    private object[] Profile => ["--profile", _folder["profile.json"]];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("0", "1", false)]
    [InlineData("A", "B", true)]
    public async Task ThresholdsFfrAndTrialsAgree(string positive, string negative, bool dropsContaminated)
    {
        int expectedSweeps = Record(positive, negative);
        string stimulus = _folder.Table("glide.csv", "stimulus", BoothFfr.ToneGlide(RateHz).Select(value => new[] { value }));
        File.WriteAllText(_folder["profile.json"], """{"trials": {"offsetS": 0.02, "windowS": 0.12}}""");
        object[] sound = ["--stimulus", stimulus, "--stimulus-rate", RateHz];
        object[] sweeps = [.. Profile, "--use-channels", Channels, .. dropsContaminated ? ["--drop-contaminated"] : Array.Empty<object>()];

        var (answers, trials) = await Serve(Recording, [.. sweeps, .. sound, "--stimulus-onset-ms", 20]);

        Assert.Equal(TrialCount, answers.Trials);
        var condition = Assert.Single(answers.Conditions);
        AssertSame(condition.Evoked, await Json(["threshold", Recording, .. sweeps]));
        AssertSame(condition.Spikes, await Json(["threshold", Recording, .. sweeps, "--measure", "spikes"]));

        // The service cannot know the pause between stimuli, so it takes a baseline of its own length.
        double preMs = -answers.Ffr.Average.StartMs;
        var ffr = await Json(["ffr", "detect", Recording, .. sound, "--onset-ms", 20, "--pre-ms", preMs, "--channel", Channels]);
        Assert.Equal(expectedSweeps, (int)ffr["trials_used"]!);
        AssertSame(answers.Ffr, ffr);

        await Command.Succeed(["process", Recording, .. Profile, "--no-report", "--out", _folder["out"]]);
        var rows = Rows(_folder["out"], "trials.csv");
        Assert.Equal((TrialCount, TrialCount), (trials.Count, rows.Count));
        Assert.All(trials.Zip(rows), pair => AssertSame(pair.First, pair.Second));
    }

    [Fact]
    public async Task TheFollowedWaveformAgrees()
    {
        // One polarity gives each level enough sweeps.
        Record("1", "1");
        File.WriteAllText(_folder["profile.json"], """{"trials": {"offsetS": 0.02, "windowS": 0.12}}""");
        object[] sweeps = [.. Profile, "--use-channels", Channels];

        var live = Assert.Single((await Serve(Recording, sweeps)).Answers.Conditions).Evoked;
        var offline = await Json(["threshold", Recording, .. sweeps]);

        AssertSame(live, offline);
        Assert.Equal((V1.ThresholdMethod.Waveform, (double)offline["knee_db"]!), (live.Method, live.KneeDb));
        Assert.Equal(
            offline["conditions"]![0]!["levels"]!.AsArray().Select(level => (double)level!["evidence_z"]!),
            live.Levels.Select(level => level.EvidenceZ));
    }

    private static void AssertSame(V1.ThresholdAnswer live, JsonNode offline)
    {
        Assert.Equal(V1.ThresholdStatus.Found, live.Status);
        Assert.Equal(
            (live.ThresholdDb, live.CiLowDb, live.CiHighDb),
            ((double)offline["threshold"]!, (double)offline["ci_low"]!, (double)offline["ci_high"]!));
        Assert.Equal(
            live.Levels.Select(level => (level.LevelDb, level.Trials, level.Response)),
            offline["conditions"]![0]!["levels"]!.AsArray()
                .Select(level => ((double)level!["level_db"]!, (long)level["trials"]!, (double)level["response"]!)));
    }

    private static void AssertSame(V1.FfrAnswer live, JsonNode offline)
    {
        Assert.True(live.Present && (bool)offline["present"]!);
        Assert.Equal(7, live.LagMs, 0.15);
        Assert.Equal((long)offline["trials_used"]!, live.PositiveTrials + live.NegativeTrials);
        Assert.Equal(offline["srcc"].Doubles(), live.Srcc);
        Assert.Equal(((double)offline["lag_ms"]!, (double)offline["snr_db"]!), (live.LagMs, live.SnrDb));
    }

    private static void AssertSame(V1.Trial live, Dictionary<string, string> row)
    {
        static string Written(double value, string format) => value.ToString(format, CultureInfo.InvariantCulture);
        Assert.Equal($"{live.Sample}", row["trial_sample"]);
        Assert.Equal($"{live.Rates.Spikes.Sum()}", row["spike_count"]);
        Assert.Equal(Written(live.ArtifactScore, "F4"), row["artifact_score"]);
        Assert.Equal(live.Contaminated ? "contaminated" : "clean", row["signal_quality"]);
        Assert.Equal(live.Rates.RateHz.Select(rate => Written(rate, "F3")), row.Values.TakeLast(live.Rates.RateHz.Count));
    }

    /// <returns>How many trials have a stimulus and are labelled clean.</returns>
    private int Record(string positive, string negative)
    {
        var options = new BoothOptions
        {
            Channels = 4,
            StimulusDelayS = 0.02,
            StimulusS = 0.12,
            TrialPeriodS = 0.3137,
            BothMaskers = false,
            FieldPotentialUv = 10,
            Artifacts = ArtifactKinds.None,
            Ffr = new(BoothFfr.ToneGlide(RateHz), AmplitudeUv: 3, LatencyMs: 7),
        };
        using var booth = new SyntheticBooth(options.WithTrials(TrialCount));
        List<TrueTrial> played = [];
        booth.TrialStarted += played.Add;
        var signal = booth.ReadAll();
        string[] labels = ["bad", "clean", "ok", "0", "", "noisy", "good", "clean", "clean", "clean", "clean"];
        using var session = SessionWriter.Create(Recording, booth.Info);
        session.Write(signal);
        int sweeps = 0;
        foreach (var (index, trial) in played.Index())
        {
            var marker = trial.ToMarker();
            string label = labels[index % labels.Length];
            var attributes = new Dictionary<string, string>(marker.Attributes)
            {
                ["polarity"] = trial.Polarity > 0 ? positive : negative,
                ["contaminated"] = label,
            };
            session.WriteMarker(marker with { Attributes = attributes });
            sweeps += trial.LevelDb is not null && label is not ("bad" or "noisy") ? 1 : 0;
        }

        return sweeps;
    }

    internal static async Task<(V1.StreamAnswersResponse Answers, List<V1.Trial> Trials)> Serve(string recording, object[] options)
    {
        using var serve = await ServeProcess.Start(["--source", recording, "--stopped", "--speed", "max", .. options]);
        using var channel = GrpcChannel.ForAddress(serve.Address);
        using var answerCall = new V1.AnswerService.AnswerServiceClient(channel).StreamAnswers(new());
        using var trialCall = serve.Api.StreamTrials(new());
        await Task.WhenAll(answerCall.ResponseHeadersAsync, trialCall.ResponseHeadersAsync).WaitAsync(Eventually.Patience);
        var answers = answerCall.ResponseStream.ReadAllAsync().LastAsync().AsTask();
        var trials = trialCall.ResponseStream.ReadAllAsync().Select(message => message.Trial).ToListAsync().AsTask();
        await serve.Api.StartAcquisitionAsync(new());
        await Task.WhenAll(answers, trials).WaitAsync(Eventually.Patience);
        return (await answers, await trials);
    }
}
