using System.CommandLine;
using NeuroStream.Cli;
using NeuroStream.HardwareSim;
using NeuroStream.Signals;

namespace NeuroStream.Bench;

/// <summary>Each method against the synthetic booth's known spikes.</summary>
internal sealed class AccuracyBench : ICliCommand
{
    private const int Trials = 48;
    private const int Seeds = 3;

    /// <summary>A spike's echo on a neighbouring site may be lost in the noise; finding such a one is neither right nor wrong.</summary>
    private const double SmallestCountedUv = 50;
    private const double OnsetS = 0.04;

    private static readonly DenoiserProfile s_classic = DenoiserProfile.Classic;

    private static readonly DenoiserProfile[] s_methods =
    [
        DenoiserProfile.Default,
        DenoiserProfile.ClosedLoop,
        s_classic,
        s_classic with { Name = "causal", Filter = s_classic.Filter with { LookAheadMs = 0 } },
        s_classic with
        {
            Name = "median",
            Reference = new() { Method = ReferenceMethod.Median },
            Detection = s_classic.Detection with { ThresholdSigma = 5 },
            CorrelationRejection = new(),
        },
    ];

    private readonly Option<string> _figure = new("--figure") { Description = "Also draw an artifact before and after.", HelpName = "FILE.svg" };
    private readonly Option<int> _seed = new("--seed") { Description = "The first of three.", DefaultValueFactory = _ => 101 };

    public Command Create()
    {
        var command = new Command("accuracy", "Precision and recall of each method on the synthetic booth, as a Markdown table.") { _figure, _seed };
        command.SetAction(parsed =>
        {
            var usual = new BoothOptions { KeepTruth = true, ContaminatedShare = 0.35 }.WithTrials(Trials);
            var harder = usual with { Background = BoothBackground.Pink, Artifacts = ArtifactKinds.All & ~usual.Artifacts };
            Recorded[] first = Record(usual, parsed.GetValue(_seed)), second = Record(harder, parsed.GetValue(_seed));
            Console.WriteLine("| Method | Verdict within | F1 | Precision | Recall | Recall in artifacts | Recall at onset | F1, other artifacts |");
            Console.WriteLine("| --- | --- | --- | --- | --- | --- | --- | --- |");
            foreach (var method in s_methods)
            {
                using var denoiser = new Denoiser(first[0].Signal.Info, method);
                Scores scores = Score(method, first), others = Score(method, second);
                Console.WriteLine($"| {method.Name} | {1000 * denoiser.DelayFrames / usual.SampleRateHz:F1} ms | {scores.All.F1:F3} | {scores.All.Precision:F3} "
                    + $"| {scores.All.Recall:F3} | {scores.InArtifacts.Recall:F3} | {scores.AtOnset.Recall:F3} | {others.All.F1:F3} |");
            }

            if (parsed.GetValue(_figure) is { } path)
            {
                File.WriteAllText(path, BeforeAndAfter.Draw(first[0].Signal, first[0].Booth.Truth));
            }
        });
        return command;
    }

    private static Recorded[] Record(BoothOptions options, int firstSeed) =>
        [.. Enumerable.Range(firstSeed, Seeds).Select(seed => new SyntheticBooth(options with { Seed = seed })).Select(booth => new Recorded(booth, booth.ReadAll()))];

    private static Scores Score(DenoiserProfile method, Recorded[] recordings)
    {
        Scores sum = default;
        foreach (var (booth, signal) in recordings)
        {
            // Methods that cannot find a broken electrode are told of it.
            var (truth, options) = (booth.Truth, booth.Options);
            var profile = method.Channels.AutomaticHealth ? method : method with { Channels = method.Channels with { Bad = truth.BrokenChannels } };
            using var denoiser = new Denoiser(signal.Info, profile);
            SpikeEvent[] events = [.. denoiser.Process(signal).Events, .. denoiser.Flush().Events];
            long[] onsets = [.. truth.Trials.Where(trial => trial.Strength > 0).Select(trial => trial.Sample + options.Frames(options.StimulusDelayS))];
            sum = new(
                sum.All.Add(Among(_ => true)),
                sum.InArtifacts.Add(Among(sample => truth.Artifacts.Exists(span => sample >= span.StartSample && sample < span.EndSample))),
                sum.AtOnset.Add(Among(sample => onsets.Any(onset => sample >= onset && sample < onset + options.Frames(OnsetS)))));

            SpikeScore Among(Func<long, bool> counts) =>
                SpikeScore.Of(events, truth.Spikes, signal.Info, spike => Math.Abs(spike.AmplitudeUv) >= SmallestCountedUv && counts(spike.Sample));
        }

        return sum;
    }

    private sealed record Recorded(SyntheticBooth Booth, SignalBlock Signal);

    private readonly record struct Scores(SpikeScore All, SpikeScore InArtifacts, SpikeScore AtOnset);
}
