using System.Net;
using System.Threading.Channels;
using Grpc.Core;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Bench;

/// <summary>The baseline: a stock gRPC server that sends ready-made spikes as each block arrives, and does nothing else.</summary>
internal sealed class BareStream : V1.NeuroStreamService.NeuroStreamServiceBase
{
    private readonly List<Channel<V1.StreamSpikesResponse>> _queues = [];

    /// <param name="device">Gives the blocks their times.</param>
    /// <param name="spikes">By the end sample of the block that yields them.</param>
    /// <param name="blockFrames">As in the run that this is compared with.</param>
    /// <param name="clients">How many read.</param>
    public static async Task<Receipts> RunAsync(BenchDevice device, ILookup<long, SpikeEvent> spikes, int blockFrames, int clients)
    {
        var service = new BareStream();
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0, listener => listener.Protocols = HttpProtocols.Http2));
        builder.Services.AddRoutingCore().AddSingleton(service).AddGrpc();
        await using var app = builder.Build();
        app.MapGrpcService<BareStream>();
        await app.StartAsync();
        var messages = spikes.ToDictionary(block => block.Key, block => new V1.StreamSpikesResponse
        {
            SettledSample = block.Key,
            Spikes = { block.Select(Message) },
        });
        var receiving = await SpikeClients.StartAsync(new(app.Urls.Single()), clients);
        device.SwitchOn();
        await DedicatedThread.Run("bare", () => service.Send(device, messages, blockFrames));
        return await receiving;
    }

    public override async Task StreamSpikes(V1.StreamSpikesRequest request, IServerStreamWriter<V1.StreamSpikesResponse> responseStream, ServerCallContext context)
    {
        var queue = Channel.CreateUnbounded<V1.StreamSpikesResponse>(new() { SingleReader = true });
        lock (_queues)
        {
            _queues.Add(queue);
        }

        await context.WriteResponseHeadersAsync([]);
        await foreach (var message in queue.Reader.ReadAllAsync())
        {
            await responseStream.WriteAsync(message);
        }
    }

    private static V1.Spike Message(SpikeEvent spike) =>
        new() { Sample = spike.Sample, Channel = spike.Channel, AmplitudeUv = spike.AmplitudeUv, Verdict = V1.Verdict.Spike };

    private void Send(BenchDevice device, Dictionary<long, V1.StreamSpikesResponse> messages, int blockFrames)
    {
        for (var block = new SignalBlock(device.Info, blockFrames); device.Read(block, CancellationToken.None);)
        {
            if (messages.TryGetValue(block.EndSample, out var message))
            {
                _queues.ForEach(queue => queue.Writer.TryWrite(message));
            }
        }

        _queues.ForEach(queue => queue.Writer.Complete());
    }
}
