using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests.Service;

public sealed class RuleCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly UdpClient _receiver = new(new IPEndPoint(IPAddress.Loopback, 0));

    private string Rule => $$"""
        {"name": "=stim", "when": {"spikes": 1, "channels": "CH1-CH16"}, "blankMs": 0, "send": "osc://{{_receiver.Client.LocalEndPoint}}/stim"}
        """;

    public void Dispose()
    {
        _receiver.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public async Task ARigFilesRulesFireWhereProcessSaysAndAreVerified()
    {
        string rules = $$"""{"limits": {"maxAgeMs": 60000}, "rules": [{{Rule}}]}""";
        File.WriteAllText(_folder["rig.json"], $$"""{"record": "session", "rules": {{rules}} }""");
        File.WriteAllText(_folder["rules.json"], rules);
        long sent;
        using (var service = await ServeProcess.Start("--rig", _folder["rig.json"], "--silence-ms", 60_000, "--arm"))
        {
            byte[] message = (await _receiver.ReceiveAsync().WaitAsync(Eventually.Patience)).Buffer;
            sent = BinaryPrimitives.ReadInt64BigEndian(message.AsSpan(16));
            Assert.Contains("ARMED", await Command.Succeed("status", "--server", service.Address));
            await service.Api.StopRecordingAsync(new());
        }

        Assert.Matches(@"Rules: [1-9]\d* decisions are as logged", await Command.Succeed("verify", _folder["session"]));
        object[] process = ["process", _folder["session"], "--no-report", "--out", _folder["out"]];
        Assert.Contains("Rule =stim: ", await Command.Succeed([.. process, "--rules", _folder["rules.json"]]));
        Assert.Equal(["sample,rule,outcome", $"{sent},'=stim,fired"], File.ReadLines(_folder["out/triggers.csv"]).Take(2));
        await Command.Succeed(process);
        Assert.False(File.Exists(_folder["out/triggers.csv"]));
    }

    [SkippableFact]
    public async Task CtrlZIsIgnoredOnceAClientHasGivenRules()
    {
        Skip.If(OperatingSystem.IsWindows(), "It needs kill(1).");
        const string Token = "a-control-token-for-this-test";
        File.WriteAllText(_folder["token"], Token);
        using var service = await ServeProcess.Start("--control-token-file", _folder["token"], "--silence-ms", 60_000);
        using var client = service.Connect(Token);
        await new V1.RuleService.RuleServiceClient(client.Invoker).SetRulesAsync(new() { RulesJson = $$"""{"rules": [{{Rule}}]}""" });

        service.Signal("TSTP");
        await service.Find("Ctrl-Z is ignored");
        Assert.True((await client.Service.GetStatusAsync(new())).Healthy);
    }

    [Fact]
    public async Task WhatCannotBeSafeIsRefusedBeforeAnythingIsSent()
    {
        Assert.Contains("--arm has no rules", await Command.Refuse("serve", "--arm", "--check"));
        File.WriteAllText(_folder["armed.json"], $$"""{"arm": true, "rules": [{{Rule}}]}""");
        Assert.Contains("would stimulate at every start", await Command.Refuse("serve", "--rig", _folder["armed.json"], "--check"));
        File.WriteAllText(_folder["rig.json"], $$"""{"channels": 8, "rules": [{{Rule}}]}""");
        Assert.Contains("no channel \"CH1-CH16\"", await Command.Refuse("serve", "--rig", _folder["rig.json"], "--check"));
    }
}
