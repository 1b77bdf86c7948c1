using System.Net;
using System.Net.Http.Json;
using System.Net.WebSockets;
using NeuroStream.Server.BoothMonitor;
using static NeuroStream.Server.Tests.TestService;

namespace NeuroStream.Server.Tests.BoothMonitor;

public class SiteGuardTests
{
    [Theory]
    [InlineData("Host", "other.example")]
    [InlineData("Host", "localhost.other.example")]
    [InlineData("Origin", "http://other.example")]
    [InlineData("Origin", "http://127.0.0.1:1")]
    [InlineData("Origin", "null")]
    [InlineData("Sec-Fetch-Site", "cross-site")]
    public async Task AnotherSiteCanNeitherReadNorControl(string header, string value)
    {
        await using var service = await TestService.Start();
        service.Web.DefaultRequestHeaders.Add(header, value);
        foreach (string path in new[] { "/", "/monitor/main.js", "/metrics", "/healthz" })
        {
            Assert.Equal(HttpStatusCode.Forbidden, (await service.Web.GetAsync(path)).StatusCode);
        }

        Assert.Equal(HttpStatusCode.Forbidden, (await Freeze(service)).StatusCode);
        Assert.False(service.Pipeline.Profile.Detection.Frozen);

        using var page = new FeedClient();
        page.Socket.Options.SetRequestHeader(header, value);
        await Assert.ThrowsAsync<WebSocketException>(() => page.Open(service.Host.WebAddress));
        Assert.Equal(HttpStatusCode.Forbidden, page.Socket.HttpStatusCode);
    }

    [Theory]
    [InlineData("127.0.0.1", false, "LOCALHOST", true)]
    [InlineData("127.0.0.1", false, "[::1]", true)]
    [InlineData("127.0.0.1", false, "127.0.0.1.other.example", false)]
    [InlineData("127.0.0.1", true, "other.example", false)]
    [InlineData("0.0.0.0", false, "192.0.2.7", true)]
    [InlineData("0.0.0.0", false, "booth3", true)]
    [InlineData("0.0.0.0", false, "booth3.local", true)]
    [InlineData("0.0.0.0", false, "booth3.other.example", false)]
    [InlineData("0.0.0.0", true, "booth3.lab.example", true)]
    public void OnlyNamesThatAnotherSiteCannotUseAreAnswered(string listen, bool hasToken, string host, bool isAnswered)
    {
        var settings = new ServerSettings { Address = IPAddress.Parse(listen), Access = new(null, hasToken ? ControlToken : null) };
        Assert.Equal(isAnswered, new SiteGuard(settings).IsOwnName(host));
    }

    [Theory]
    [InlineData("", HttpStatusCode.Unauthorized, null)]
    [InlineData("a-token-that-is-wrong", HttpStatusCode.Unauthorized, null)]
    [InlineData(ReadToken, HttpStatusCode.Forbidden, false)]
    [InlineData(ControlToken, HttpStatusCode.OK, true)]
    public async Task TheTokensMeanWhatTheyDoForGrpc(string token, HttpStatusCode command, bool? canControl)
    {
        await using var service = await TestService.Start(server: new() { Access = new(ReadToken, ControlToken) });
        service.Web.DefaultRequestHeaders.Authorization = new("Bearer", token);
        Assert.Equal(command, (await Freeze(service)).StatusCode);
        Assert.Equal(canControl == true, service.Pipeline.Profile.Detection.Frozen);

        using var page = await FeedClient.Connect(service.Host.WebAddress);
        Assert.Equal(canControl, (bool?)(await page.Ask($$"""{"token":"{{token}}"}"""))?["hello"]!["canControl"]);
        Assert.Equal(canControl is null ? FeedDoor.NeedsToken : null, page.Socket.CloseStatus);
    }

    [Theory]
    [InlineData("text/plain", """{"action":"freeze","frozen":true}""", 415, "application/json")]
    [InlineData("application/json", "{", 400, "not valid JSON")]
    [InlineData("application/json", """{"action":"freeze"}""", 400, "lacks a value")]
    [InlineData("application/json", """{"action":"threshold","sigma":0}""", 400, "thresholdSigma")]
    [InlineData("application/json", """{"action":"overrule","channel":16,"overrule":"bad"}""", 400, "no channel 16")]
    [InlineData("application/json", """{"action":"startRecording","text":"../elsewhere"}""", 400, "not a path")]
    [InlineData("application/json", """{"action":"stopRecording"}""", 409, "not recording")]
    public async Task ABadCommandIsExplainedAndChangesNothing(string type, string body, int status, string cause)
    {
        await using var service = await TestService.Start();
        var before = service.Pipeline.Profile;
        var response = await service.Web.PostAsync("/monitor/control", new StringContent(body, null, type));
        Assert.Equal(status, (int)response.StatusCode);
        Assert.Contains(cause, await response.Content.ReadAsStringAsync());
        Assert.Same(before, service.Pipeline.Profile);
    }

    private static Task<HttpResponseMessage> Freeze(TestService service) =>
        service.Web.PostAsJsonAsync("/monitor/control", new { action = "freeze", frozen = true });
}
