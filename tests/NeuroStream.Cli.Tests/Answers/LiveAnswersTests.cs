using System.Globalization;
using Grpc.Core;
using Grpc.Net.Client;
using NeuroStream.Analysis;
using NeuroStream.Experiments;
using NeuroStream.HardwareSim;
using NeuroStream.Pipeline;
using NeuroStream.Server;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests;

public sealed class LiveAnswersTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    [Fact]
    public async Task LiveAndOfflineAgreeAndFindThePlantedThresholds()
    {
        var booth = new BoothOptions { Channels = 8, FieldPotentialUv = 20 }.WithTrials(240);
        var updates = await Stream(booth, (_, _) => Task.CompletedTask, targetDb: 12);
        var (offline, _) = new SessionAnalysis(() => new SyntheticBooth(booth), null, DenoiserProfile.Default, new()).FindThresholds(new());

        var last = updates[^1];
        Assert.Equal(AnswerMessages.Of(offline, 12), last);
        Assert.Equal(240, last.Trials);
        Assert.Equal((false, true, true), (updates[0].SpikesCanStop, last.SpikesCanStop, last.EvokedCanStop));
        Assert.False(offline.CanStop(ResponseMeasure.Spikes, 0.5));
        Assert.All(last.Conditions, condition =>
        {
            double planted = condition.Masker == "modulated" ? -25 : -15;
            Assert.Equal(planted, condition.Spikes.ThresholdDb, 2.5);
            Assert.Equal(planted, condition.Evoked.ThresholdDb, 3.0);

            // The booth's onset burst comes 16 ms after the sound, and its deepest wave 24 ms after.
            var (psth, average) = (condition.Psths[^1], condition.EvokedAverages[^1]);
            Assert.Equal(310, psth.StartMs + (psth.StepMs * psth.Values.IndexOf(psth.Values.Max())), 0.01);
            Assert.Equal(324, average.StartMs + (average.StepMs * average.Values.IndexOf(average.Values.Min())), 1.5);
        });
    }

    [Fact]
    public async Task AResetForgetsTrialsAndABadTargetIsRefused()
    {
        var updates = await Stream(new BoothOptions { Channels = 4 }.WithTrials(3), async (client, pipeline) =>
        {
            using var refused = client.StreamAnswers(new() { TargetIntervalDb = -1 });
            Assert.Equal(StatusCode.InvalidArgument, (await Assert.ThrowsAsync<RpcException>(() => refused.ResponseStream.MoveNext())).StatusCode);
            pipeline.Mark(MarkerKind.Trial, "forgotten", sample: 0);
            await client.ResetAnswersAsync(new());
        });

        Assert.Equal(3, updates[^1].Trials);
    }

    [Fact]
    public async Task ServeFollowsTheResponseToAStimulus()
    {
        using var folder = new TempFolder();
        File.WriteAllLines(
            folder["glide.csv"], BoothFfr.ToneGlide(20000).Select(value => value.ToString("F4", CultureInfo.InvariantCulture)).Prepend("stimulus"));
        using var serve = await ServeProcess.Start("--speed", 30, "--stimulus", folder["glide.csv"], "--stimulus-rate", 20000);
        using var channel = GrpcChannel.ForAddress(serve.Address);
        using var call = new V1.AnswerService.AnswerServiceClient(channel).StreamAnswers(new(), deadline: DateTime.UtcNow + Patience);

        var ffr = (await call.ResponseStream.ReadAllAsync().FirstAsync(update => update.Ffr?.NegativeTrials >= 14)).Ffr;

        Assert.True(ffr.Present);
        Assert.Equal(7, ffr.LagMs, 0.1);
        Assert.Equal(3, ffr.Srcc.Count);
        Assert.InRange(ffr.Average.Values.Max(), 2, 12);
    }

    [Theory]
    [InlineData("--evoked-band", "300-20000", "half the rate")]
    [InlineData("--use-channels", "16", "no channel 16")]
    [InlineData("--ffr-windows", "2", "add --stimulus")]
    public async Task ServeRefusesSettingsThatCannotWork(string option, string value, string message) =>
        Assert.Contains(message, await Command.Refuse("serve", "--grpc-port", 0, "--web-port", 0, option, value));

    private static async Task<List<V1.StreamAnswersResponse>> Stream(
        BoothOptions booth, Func<V1.AnswerService.AnswerServiceClient, LivePipeline, Task> beforeStart, double targetDb = 0)
    {
        using var stop = new CancellationTokenSource(Patience);
        var pipeline = new LivePipeline(new() { StartStopped = true, Speed = double.PositiveInfinity, BlockFrames = 500 });
        await using var host = await ServiceHost.StartAsync(pipeline, new() { GrpcPort = 0, WebPort = 0 });
        var running = pipeline.RunAsync(_ => new SyntheticBooth(booth), stop.Token);
        await pipeline.Ready;
        using var channel = GrpcChannel.ForAddress(host.GrpcAddress);
        var client = new V1.AnswerService.AnswerServiceClient(channel);
        using var call = client.StreamAnswers(new() { TargetIntervalDb = targetDb }, cancellationToken: stop.Token);
        await call.ResponseHeadersAsync;
        await beforeStart(client, pipeline);
        pipeline.StartAcquisition();
        var updates = await call.ResponseStream.ReadAllAsync().ToListAsync();
        await stop.CancelAsync();
        await running;
        return updates;
    }
}
