using Grpc.Core;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Server;

// The streams. Each call's task does its own client's work, so the pipeline's threads only copy.
internal sealed partial class ApiService
{
    private const double DefaultBinMs = 1000;
    private const double DefaultIntervalMs = 10;
    private const double MaxIntervalMs = 500;

    public override Task StreamSpikes(V1.StreamSpikesRequest request, IServerStreamWriter<V1.StreamSpikesResponse> responseStream, ServerCallContext context) =>
        pipeline.Subscribe(SubscriptionFor(request)).SendAsync(_ => 1, (batch, _) => Messages.Of(batch), responseStream, context);

    public override Task StreamRates(V1.StreamRatesRequest request, IServerStreamWriter<V1.StreamRatesResponse> responseStream, ServerCallContext context) =>
        pipeline.Subscribe(new RateSubscription(request.BinMs == 0 ? DefaultBinMs : request.BinMs) { Channels = request.Channels }).SendAsync(
            batch => batch.Count,
            (batch, bin) => Messages.Of(batch, bin, pipeline.Stream!.SampleRateHz),
            responseStream,
            context);

    public override Task StreamEvents(V1.StreamEventsRequest request, IServerStreamWriter<V1.StreamEventsResponse> responseStream, ServerCallContext context) =>
        pipeline.Subscribe(new EventSubscription()).SendAsync(
            batch => batch.Count,
            (batch, i) => new() { Event = Messages.Of(batch.Items[i]), Missed = i == 0 ? batch.Missed : 0 },
            responseStream,
            context);

    public override Task StreamTrials(V1.StreamTrialsRequest request, IServerStreamWriter<V1.StreamTrialsResponse> responseStream, ServerCallContext context) =>
        pipeline.Subscribe(new TrialSubscription()).SendAsync(
            batch => batch.Count,
            (batch, i) => new() { Trial = Messages.Of(batch.Items[i]), Missed = i == 0 ? batch.Missed : 0 },
            responseStream,
            context);

    public override async Task StreamSignal(
        V1.StreamSignalRequest request, IServerStreamWriter<V1.StreamSignalResponse> responseStream, ServerCallContext context)
    {
        var tap = request.Signal switch
        {
            V1.Signal.Raw or V1.Signal.Lfp => SignalTap.Raw,
            V1.Signal.Filtered => SignalTap.Filtered,
            V1.Signal.Denoised => SignalTap.Denoised,
            _ => throw new InputException("signal is missing or unknown; use SIGNAL_RAW, SIGNAL_FILTERED, SIGNAL_DENOISED or SIGNAL_LFP."),
        };
        double intervalMs = request.IntervalMs switch
        {
            0 => DefaultIntervalMs,
            > 0 and <= MaxIntervalMs => request.IntervalMs,
            _ => throw new InputException($"interval_ms is {request.IntervalMs}; use 0 to {MaxIntervalMs}."),
        };
        var packer = new SignalPacker(responseStream, request.Signal == V1.Signal.Lfp);
        using var subscription = pipeline.Subscribe(new SignalSubscription(tap) { Channels = request.Channels });
        using var leave = context.CancellationToken.Register(subscription.Dispose);
        await context.WriteResponseHeadersAsync([]);
        while (await subscription.WaitAsync())
        {
            while (subscription.TryRead(out var block, out long missedFrames))
            {
                await packer.SendAsync(block, missedFrames);
            }

            // The queue of a wide or sped-up stream fills sooner than the interval.
            await Task.Delay(TimeSpan.FromMilliseconds(Math.Min(intervalMs, subscription.RoomMs / 4 / pipeline.Settings.Speed)), context.CancellationToken);
        }

        await packer.FinishAsync();
    }

    private SpikeSubscription SubscriptionFor(V1.StreamSpikesRequest request) => new()
    {
        Channels = request.Channels,
        Waveforms = request.Waveforms,
        Rejected = request.Rejected,
        OfUnit = Among([.. request.Units]),
    };

    /// <summary>A number that is mistyped would otherwise look like a silent neuron.</summary>
    private Predicate<int>? Among(HashSet<int> units)
    {
        if (units.Count == 0)
        {
            return null;
        }

        var inUse = LiveSorting.Require(pipeline.Units);
        foreach (int unit in units)
        {
            if (inUse.Find(unit) is null)
            {
                throw new InputException($"There is no unit {unit}.");
            }
        }

        return units.Contains;
    }
}
