using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;
using NeuroStream.Pipeline;
using NeuroStream.Server.Marking;
using NeuroStream.Signals;
using NeuroStream.Tests;
using static NeuroStream.Server.Tests.TestService;

namespace NeuroStream.Server.Tests;

public class MarkTests
{
    // OSC 1.0, spelt out: 0x42720000 is 60.5 as a float, and 0x3C is 60.
    private const string Named = "/trial/level/type\0\0\0,fs\0\x42\x72\0\0go\0\0";
    private const string Pairs = "/trial\0\0,si\0level\0\0\0\0\0\0\x3C";

    [Theory]
    [InlineData("mark/trial", "level=-7.5&type=go+on&sample=1e2", "Trial trial 100 level=-7.5 type=go on")]
    [InlineData("mark/trial", """{"level": 60, "name": "tone", "light": true, "token": "secret"}""", "Trial tone 2441 level=60 light=true")]
    [InlineData("mark/trial?level=60", "", "Trial trial 2441 level=60")]
    [InlineData("mark/note", "text=5%20%C2%B5l", "Note 5 µl 2441")]
    public async Task AFormJsonOrAQueryMarks(string route, string body, string expected)
    {
        await using var service = await TestService.Start();
        await service.Feed(0.1);
        using var events = service.Pipeline.Subscribe(new EventSubscription());

        using var reply = await service.Web.PostAsync(route, new StringContent(body));

        Assert.StartsWith("{\"sample\":", await reply.Content.ReadAsStringAsync());
        Assert.Equal([expected], await Marks(events, 1));
    }

    [Theory]
    [InlineData("mark/trial", "level=60 type=go", "cannot be read")]
    [InlineData("mark/trial", "level=60&level=70", "twice")]
    [InlineData("mark/trial", "{\"level\": }", "not valid")]
    [InlineData("mark/trial", "[{\"level\": 1}]", "one JSON object")]
    [InlineData("mark/trial", "sample=1.5", "whole number")]
    [InlineData("mark/trial", "attach_to=last", "--trial-ttl")]
    [InlineData("mark/note", "", "needs the field")]
    public async Task ABadRequestIsExplained(string route, string body, string expected)
    {
        await using var service = await TestService.Start();
        using var reply = await service.Web.PostAsync(route, new StringContent(body));
        Assert.Equal(HttpStatusCode.BadRequest, reply.StatusCode);
        Assert.Contains(expected, await reply.Content.ReadAsStringAsync());
    }

    [Theory]
    [InlineData(null, null, HttpStatusCode.Unauthorized)]
    [InlineData(ReadToken, null, HttpStatusCode.Forbidden)]
    [InlineData(ControlToken, "http://elsewhere.example", HttpStatusCode.Forbidden)]
    [InlineData(ControlToken, null, HttpStatusCode.OK)]
    public async Task HttpNeedsTheControlTokenAndNoOtherSite(string? token, string? origin, HttpStatusCode expected)
    {
        await using var service = await TestService.Start(server: new() { Access = new(ReadToken, ControlToken) });
        using var request = new HttpRequestMessage(HttpMethod.Post, "mark/trial");
        request.Headers.Authorization = token is null ? null : new("Bearer", token);
        request.Headers.Add("Origin", origin is null ? [] : new[] { origin });
        using var reply = await service.Web.SendAsync(request);
        Assert.Equal(expected, reply.StatusCode);
    }

    [Fact]
    public async Task DatagramsMarkAndBadOnesAreLogged()
    {
        ConcurrentQueue<string> warnings = [];
        await using var service = await TestService.Start(server: new() { MarkPort = 0, Warn = warnings.Enqueue });
        using var events = service.Pipeline.Subscribe(new EventSubscription());

        Send(service, Named[..^2], "/trial\0\0,ii\0\0\0\0\x3C\0\0\0\x01", "hello", Named, $"#bundle\0\0\0\0\0\0\0\0\x01\0\0\0\x18{Pairs}", "note text=hi\n");

        Assert.Equal(["Trial trial 0 level=60.5 type=go", "Trial trial 0 level=60", "Note hi 0"], await Marks(events, 3));
        Assert.Collection(
            warnings, line => Assert.Contains("cut short", line), line => Assert.Contains("their names", line), line => Assert.Contains("3 so far", line));
    }

    [Fact]
    public async Task ADatagramNeedsTheControlTokenWhichIsNotStored()
    {
        await using var service = await TestService.Start(server: new() { MarkPort = 0, Access = new(ReadToken, ControlToken) });
        using var events = service.Pipeline.Subscribe(new EventSubscription());

        Send(service, "trial level=1", $"trial level=2&token={ReadToken}", $"trial level=3&Token={ControlToken}");

        Assert.Equal(["Trial trial 0 level=3"], await Marks(events, 1));
        Assert.Equal(2, service.Host.MarkPort!.Refused);
    }

    [Fact]
    public void ThePortIsOffUnlessAskedForAndNeedsTheWaiverOnANetwork()
    {
        using var certificate = TestCertificate.SelfSigned();
        var secure = new ServerSettings { Address = IPAddress.Any, Access = new(null, ControlToken), Certificate = certificate };
        secure.Check();
        Assert.Null(secure.MarkPort);
        Assert.Contains("--mark-port has no TLS", Assert.Throws<InputException>((secure with { MarkPort = 9000 }).Check).Message);
    }

    [Fact]
    public void ADamagedPacketIsReadOrRefusedAndNeverCrashes()
    {
        var random = new Random(1);
        int refused = 0;
        for (int round = 0; round < 3000; round++)
        {
            byte[] packet = Encoding.Latin1.GetBytes(round % 2 == 0 ? Named : $"#bundle\0\0\0\0\0\0\0\0\x01\0\0\0\x18{Pairs}");
            packet[random.Next(packet.Length)] = (byte)random.Next(256);
            var error = Record.Exception(() => MarkPackets.Read(packet.AsSpan(0, packet.Length - (random.Next(2) * random.Next(packet.Length)))));
            Assert.True(error is null or InputException, error?.ToString());
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, 1, 2999);
    }

    private static void Send(TestService service, params string[] packets)
    {
        using var sender = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        foreach (string packet in packets)
        {
            sender.Send(Encoding.Latin1.GetBytes(packet), new IPEndPoint(IPAddress.Loopback, service.Host.MarkPort!.Port));
        }
    }

    private static async Task<List<string>> Marks(EventSubscription events, int count)
    {
        List<Marker> marks = [];
        await Eventually.True(() =>
        {
            marks.AddRange(events.TryRead(out var batch) ? batch.Items.OfType<MarkerEvent>().Select(marked => marked.Marker) : []);
            return marks.Count >= count;
        });
        return [.. marks.Select(mark => $"{mark.Kind} {mark.Name} {mark.Sample}{string.Concat(mark.Attributes.Select(pair => $" {pair.Key}={pair.Value}"))}")];
    }
}
