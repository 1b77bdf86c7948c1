using System.Buffers.Binary;
using System.Globalization;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Google.Protobuf;
using NeuroStream.Recordings;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests;

/// <summary>A stream at 20 kHz, and another device whose clock is 500 s ahead and 100 ppm fast.</summary>
public sealed class SecondClockTests : IDisposable
{
    private const int RateHz = 20_000;

    private static readonly long[] s_edges = [5_000, 12_100, 25_300, 31_000, 43_900, 52_200, 66_600, 72_500, 83_400, 92_700, 105_000, 111_300];
    private static readonly long[] s_events = [2_345, 47_123, 98_765, 114_321];

    private readonly TempFolder _folder = new();

    [Fact]
    public async Task EventsFromEveryRouteArePlacedAndTheRecordedPairsPlaceThemAlike()
    {
        using (var service = await ServeProcess.Start("--source", "push://", "--record", _folder["session"], "--sync-ttl", "IN-1", "--mark-port", "0"))
        {
            await MarkByEveryRoute(service);
        }

        Assert.Equal(s_events, Recording.Open(_folder["session"]).Markers.Where(marker => marker.Kind == MarkerKind.Trial).Select(trial => trial.Sample));
        WriteEvents();
        await Command.Succeed("align", _folder["session"], "--events", _folder["events.csv"], "--out", _folder["aligned"]);
        Assert.Equal(s_events, AlignedSamples());

        await Command.Succeed("process", _folder["session"], "--trials", _folder["aligned/events.csv"], "--out", _folder["results"], "--no-report");
        var summary = JsonElement.Parse(File.ReadAllText(_folder["results/summary.json"]));
        Assert.Equal(4, summary.GetProperty("trials").GetProperty("total").GetInt32());
        Assert.Equal(12, summary.GetProperty("second_clock").GetProperty("pairs").GetInt32());
        Assert.Equal(0.935, summary.GetProperty("second_clock").GetProperty("last_pair_age_s").GetDouble());
    }

    [Fact]
    public async Task ATableOfEdgesPlacesATableOfEventsAndKeepsThoseThatFallOutside()
    {
        File.WriteAllLines(_folder["edges.csv"], ["sync (ms)", .. s_edges.Select(edge => Text(1000 * OtherS(edge - 0.5)))]);
        WriteEvents("499,499.5,early", "600,600.5,late");

        var result = await Command.Run([.. Align(s_edges), "--edges", _folder["edges.csv"], "--events", _folder["events.csv"]]);

        Assert.Contains("2 of 6 events have no place", result.Error);
        Assert.Equal(s_events, AlignedSamples());
        Assert.Equal("start_sample,other_clock_s,duration_s,logged_start,logged_end,type", File.ReadLines(_folder["aligned/events.csv"]).First());
        Assert.Equal(
            ["before the recording,499,0.5,499,499.5,early", "after the recording,600,0.5,600,600.5,late"],
            File.ReadLines(_folder["aligned/unplaced.csv"]).Skip(1));
    }

    [Fact]
    public async Task AnotherRecordingGivesTheEdgesAndARegularWaveNeedsAnOffset()
    {
        // A sound card at 80 kHz that started 0.05 s after the recording.
        long[] regular = [.. Enumerable.Range(1, 11).Select(edge => edge * 10_000L)];
        byte[] sound = Pulses([.. regular.Select(edge => (4 * (edge - 1000)) - 1)], 480_000);
        using (var wav = new BinaryWriter(File.Create(_folder["sound.wav"])))
        {
            wav.Write([.. "RIFF"u8, .. BitConverter.GetBytes(36 + sound.Length), .. "WAVEfmt "u8, 16, 0, 0, 0, 1, 0, 2, 0]);
            wav.Write([.. BitConverter.GetBytes(80_000), .. BitConverter.GetBytes(320_000), 4, 0, 16, 0]);
            wav.Write([.. "data"u8, .. BitConverter.GetBytes(sound.Length), .. sound]);
        }

        File.WriteAllLines(_folder["calls.csv"], ["start_sample", .. s_events.Select(sample => $"{4 * (sample - 1000)}")]);
        object[] align =
        [
            .. Align(regular), "--other", _folder["sound.wav"], "--other-channel", 1, "--other-threshold-uv", 500, "--events", _folder["calls.csv"],
            "--other-rate", 80_000,
        ];

        Assert.Contains("--sync-offset-s is 0.05.", await Command.Refuse(align));
        File.WriteAllBytes(_folder["sound.wav"], File.ReadAllBytes(_folder["sound.wav"])[..^400]);
        Assert.Contains("cut short", (await Command.Run([.. align, "--sync-offset-s", 0])).Error);
        Assert.Equal(s_events, AlignedSamples());
    }

    public void Dispose() => _folder.Dispose();

    private static double OtherS(double sample) => 500 + (1.0001 * sample / RateHz);

    private static string Text(double value) => value.ToString(CultureInfo.InvariantCulture);

    /// <summary>Two int16 channels, of which the second has the pulses.</summary>
    private static byte[] Pulses(long[] edges, int frames)
    {
        short[] samples = new short[2 * frames];
        foreach (long frame in edges.SelectMany(edge => Enumerable.Range((int)edge, 200)))
        {
            samples[(2 * frame) + 1] = 1000;
        }

        return MemoryMarshal.AsBytes(samples.AsSpan()).ToArray();
    }

    private static async Task MarkByEveryRoute(ServeProcess service)
    {
        using var web = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new(await service.Find(@"Monitor: +(\S+)")) };
        using var udp = new UdpClient("127.0.0.1", new Uri(await service.Find(@"Marks: +(\S+)")).Port);
        using var push = new V1.PushService.PushServiceClient(service.Client.Invoker).PushFrames();
        await push.RequestStream.WriteAsync(
            new() { Format = new() { ChannelCount = 2, SampleRateHz = RateHz, SampleType = V1.PushSampleType.Int16, MicrovoltsPerStep = 1 } });
        long next = 0;
        async Task<V1.SecondClock?> Clock() => (await service.Api.GetStatusAsync(new())).SecondClock;
        async Task PushUntil(long end)
        {
            var edges = s_edges.Where(edge => edge >= next && edge < end)
                .Select(edge => new V1.PushMarker { Sample = edge, Marker = new() { Kind = V1.MarkerKind.TtlRise, Name = "IN-1" } });
            await push.RequestStream.WriteAsync(new() { FirstSample = next, Samples = ByteString.CopyFrom(new byte[4 * (end - next)]), Markers = { edges } });
            next = end;
            await service.Until(async () => (await service.Api.GetStatusAsync(new())).NextSample == end);
        }

        async Task Mark(int route, string kind, double clockS)
        {
            byte[] time = new byte[8];
            BinaryPrimitives.WriteDoubleBigEndian(time, clockS);
            var attributes = new Dictionary<string, string> { ["clock_s"] = Text(clockS) };
            await (route switch
            {
                0 => service.Api.MarkAsync(
                    new() { Kind = kind == "sync" ? V1.MarkerKind.Note : V1.MarkerKind.Trial, Name = kind, Attributes = { attributes } }).ResponseAsync,
                1 => web.PostAsync($"mark/{kind}", new FormUrlEncodedContent(attributes)),
                2 => udp.SendAsync(Encoding.ASCII.GetBytes($"{kind} clock_s={Text(clockS)}")).AsTask(),
                _ => (Task)udp.SendAsync((byte[])[.. Encoding.ASCII.GetBytes($"/{kind}/clock_s".PadRight(16, '\0') + ",d\0\0"), .. time]).AsTask(),
            });
        }

        await PushUntil(100_000);
        for (int route = 0; route < 4; route++)
        {
            // The edges must come in order, and the event behind them shows when they have.
            foreach (long edge in s_edges.Skip(3 * route).Take(3))
            {
                await Mark(route, "sync", OtherS(edge - 0.5));
            }

            await Mark(route, "trial", OtherS(s_events[route]));
            await service.Until(async () => (await Clock())!.Waiting == route + 1);
        }

        using var untimed = await web.PostAsync("mark/sync", null);
        Assert.Contains("clock_s is missing", await untimed.Content.ReadAsStringAsync());
        await PushUntil(130_000);
        await service.Until(async () => await Clock() is { Placed: 4, Tied: true, Pairs: 12, ResidualUs: < 1, LastPairAgeS: 0.935 });
        Assert.Contains("neurostream_second_clock_last_pair_age_seconds 0.935", await web.GetStringAsync("metrics"));
        await service.Record(130_000);
    }

    private object[] Align(long[] edges)
    {
        File.WriteAllBytes(_folder["raw.dat"], Pulses(edges, 120_000));
        return
        [
            "align", _folder["raw.dat"], "--channels", 2, "--rate", RateHz, "--uv-per-step", 1, "--sync-channel", 1, "--sync-threshold-uv", 500,
            "--out", _folder["aligned"],
        ];
    }

    private void WriteEvents(params string[] more) => File.WriteAllLines(
        _folder["events.csv"], ["start,end,type", .. s_events.Select(sample => $"{Text(OtherS(sample))},{Text(OtherS(sample) + 0.5)},go"), .. more]);

    private IEnumerable<long> AlignedSamples() =>
        File.ReadLines(_folder["aligned/events.csv"]).Skip(1).Select(row => long.Parse(row.Split(',')[0], CultureInfo.InvariantCulture));
}
