using Grpc.Core;
using NeuroStream.Client;
using NeuroStream.V1;
using Spectre.Console;
using Spectre.Console.Rendering;

namespace NeuroStream.Cli;

/// <summary>The table of <c>watch</c>. It is redrawn by the clock, not by the signal, so that a silent source shows too.</summary>
internal sealed class RateDisplay(NeuroStreamClient client, GetStatusResponse status)
{
    private const int Steps = 4;
    private const double ShortestSteppedBinMs = 400;

    private readonly UnitService.UnitServiceClient _sorting = new(client.Invoker);
    private GetStatusResponse _status = status;
    private DescribeStreamResponse? _stream;
    private IReadOnlyList<Unit> _units = [];
    private volatile Rates[] _recent = [];

    public async Task RunAsync(StreamRatesRequest wanted, CancellationToken stop)
    {
        // The bin slides in steps, so that the first rates come soon and the table moves smoothly.
        int steps = wanted.BinMs >= ShortestSteppedBinMs ? Steps : 1;
        using var call = client.Service.StreamRates(new(wanted) { BinMs = wanted.BinMs / steps }, cancellationToken: stop);
        var reading = ReadAsync(call.ResponseStream, steps);
        var console = AnsiConsole.Console;
        if (Console.IsOutputRedirected || !console.Profile.Capabilities.Ansi)
        {
            // A log gets every channel, once a second.
            console.Profile.Width = Math.Max(console.Profile.Width, 120);
            await RedrawAsync(TimeSpan.FromSeconds(1), () => console.Write(new Rows(Draw(wanted, console.Profile.Width, int.MaxValue), Text.Empty)));
        }
        else
        {
            await console.Live(Text.Empty).StartAsync(live =>
                RedrawAsync(TimeSpan.FromSeconds(0.25), () => live.UpdateTarget(Draw(wanted, console.Profile.Width, console.Profile.Height))));
        }

        async Task RedrawAsync(TimeSpan interval, Action draw)
        {
            do
            {
                await RefreshAsync(stop);
                draw();
            }
            while (await Task.WhenAny(reading, Task.Delay(interval, CancellationToken.None)) != reading);

            await reading;

            // A short source can end between two drawings.
            await RefreshAsync(stop);
            draw();
        }
    }

    private async Task ReadAsync(IAsyncStreamReader<StreamRatesResponse> bins, int steps)
    {
        while (await bins.MoveNext())
        {
            _recent = [.. _recent.TakeLast(steps - 1), bins.Current.Rates];
        }
    }

    private async Task RefreshAsync(CancellationToken stop)
    {
        try
        {
            _status = await client.Service.GetStatusAsync(new(), cancellationToken: stop);
            _stream = _status.Channels == 0 ? null : await client.Service.DescribeStreamAsync(new(), cancellationToken: stop);
            _units = _status.Units == 0 ? [] : (await _sorting.GetUnitsAsync(new(), cancellationToken: stop)).Units;
        }
        catch (RpcException) when (!stop.IsCancellationRequested)
        {
            // The stream of rates ends too, and says whether the service stopped cleanly.
        }
    }

    private Rows Draw(StreamRatesRequest wanted, int width, int height)
    {
        List<IRenderable> head =
        [
            Line($"{StatusText.Source(_status)}; {MessageJson.Word(_status.State)}; profile {StatusText.Profile(_status)}", new(decoration: Decoration.Bold)),
            Line($"{StatusText.Acquired(_status)}; {(_status.Recording is null ? "" : "recording to ")}{StatusText.Recording(_status)}", Style.Plain),
            .. StatusText.Units(_status).Select(text => Line(text, Style.Plain)),
            .. _status.Faults.Select(fault =>
                Line($"{(fault.Severe ? "FAULT" : "Warning")}: {fault.Message}", new(fault.Severe ? Color.Red : Color.Yellow, decoration: Decoration.Bold))),
        ];
        if (_stream is { Channels: var all })
        {
            var recent = _recent;
            ChannelRow[] rows =
            [
                .. (wanted.Channels.Count > 0 ? wanted.Channels : Enumerable.Range(0, all.Count)).Where(index => index < all.Count)
                    .Select((index, place) => new ChannelRow(all[index], recent.Sum(bin => bin.Spikes[place]) / recent.Sum(bin => bin.UsableS[place]))),
            ];
            Unit[] units = [.. _units.Where(unit => wanted.Channels.Count == 0 || wanted.Channels.Contains(unit.Channel))];
            int room = height - head.Count - 4;
            int unitRoom = Math.Min(UnitTable.LinesFor(units.Length, width), room / 2);
            room -= unitRoom;
            head.Add(rows.Length <= room ? RateTable.Full(rows, width) : RateTable.Compact(rows, width, room));
            if (units.Length > 0)
            {
                head.Add(UnitTable.Cells(units, width, unitRoom));
            }
        }

        return new(head);
    }

    private static Text Line(string text, Style style) => new(Log.Printable(text), style);
}
