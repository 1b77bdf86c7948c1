using System.Text.Json;
using System.Text.Json.Nodes;
using Google.Protobuf;
using Grpc.Core;
using NeuroStream.Client;
using NeuroStream.V1;

namespace NeuroStream.Cli;

/// <summary>Everything a service streams but its signal, as one JSON object a line, each with a <c>type</c>.</summary>
internal sealed class JsonLines(NeuroStreamClient client)
{
    private readonly Lock _gate = new();

    public async Task RunAsync(StreamRatesRequest wanted, CancellationToken stop)
    {
        using var spikes = client.Service.StreamSpikes(new() { Channels = { wanted.Channels } }, cancellationToken: stop);
        using var rates = client.Service.StreamRates(wanted, cancellationToken: stop);
        using var events = client.Service.StreamEvents(new(), cancellationToken: stop);
        using var trials = client.Service.StreamTrials(new(), cancellationToken: stop);
        Task[] copying =
        [
            CopyAsync(spikes, "spikes", batch => (batch.Missed, batch.Spikes.Select(Line))),
            CopyAsync(rates, "rates", bin => (bin.Missed, Lines(bin))),
            CopyAsync(events, "events", next => (next.Missed, Lines(next.Event))),
            CopyAsync(trials, "trials", next => (next.Missed, [Line("trial", [], next.Trial)])),
        ];
        await foreach (var ended in Task.WhenEach(copying))
        {
            await ended;
        }
    }

    // Spikes are many, so they skip the general conversion.
    private static string Line(Spike spike)
    {
        string unit = spike.HasUnit ? $",\"unit\":{spike.Unit}" : "";
        return $$"""{"type":"spike","sample":{{spike.Sample}},"channel":{{spike.Channel}},"amplitude_uv":{{spike.AmplitudeUv:0.###}}{{unit}}}""";
    }

    private static IEnumerable<string> Lines(StreamRatesResponse bin)
    {
        JsonObject Head() => new() { ["start_sample"] = bin.StartSample, ["end_sample"] = bin.EndSample };

        yield return Line("rates", Head(), bin.Rates);
        if (bin.UnitRates is not null)
        {
            var head = Head();
            head["units"] = new JsonArray([.. bin.Units.Select(unit => (JsonNode)unit)]);
            yield return Line("unit_rates", head, bin.UnitRates);
        }
    }

    private static string Line(string type, JsonObject head, IMessage fields)
    {
        head.Insert(0, "type", type);
        return MessageJson.AddFields(head, fields).ToJsonString(JsonSerializerOptions.Default);
    }

    private static string[] Lines(Event happened) =>
        MessageJson.Choice(happened) is { } what ? [Line(what.Name, new() { ["sample"] = happened.Sample }, (IMessage)what.Accessor.GetValue(happened))] : [];

    private async Task CopyAsync<T>(AsyncServerStreamingCall<T> call, string stream, Func<T, (long Missed, IEnumerable<string> Lines)> format)
        where T : class
    {
        while (await call.ResponseStream.MoveNext())
        {
            var (missed, lines) = format(call.ResponseStream.Current);
            string text = string.Concat(
                (missed > 0 ? lines.Prepend($$"""{"type":"missed","stream":"{{stream}}","count":{{missed}}}""") : lines).Select(line => line + "\n"));
            lock (_gate)
            {
                Console.Out.Write(text);
            }
        }
    }
}
