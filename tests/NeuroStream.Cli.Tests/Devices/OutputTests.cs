using System.Diagnostics;
using NeuroStream.HardwareSim;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests;

/// <summary>Rules that drive outputs through the real command.</summary>
public sealed class OutputTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [SkippableTheory]
    [InlineData("disarm")]
    [InlineData("stop")]
    [InlineData("unplug")]
    [InlineData("terminate")]
    public async Task APinGoesLowInMidPulse(string cause)
    {
        Skip.If(cause == "terminate" && OperatingSystem.IsWindows(), "It needs kill(1).");
        using var board = new FirmataSimulator(0, _ => { });
        using var stop = new CancellationTokenSource();
        var running = Task.Factory.StartNew(() => board.Run(stop.Token), TaskCreationOptions.LongRunning);
        File.WriteAllText(_folder["rules.json"], Rules(board.Address));
        try
        {
            using var service = await ServeProcess.Start("--channels", "4", "--silence-ms", "60000", "--rules", _folder["rules.json"], "--arm");
            await service.Until(() => Task.FromResult(board.Levels == 1 << 7));
            var sinceRise = Stopwatch.StartNew();

            await Interrupt(service, board, cause);
            await Eventually.True(() => board.Levels == 0);

            Assert.True(sinceRise.Elapsed.TotalSeconds < 55, "The pulse ended by itself.");
        }
        finally
        {
            await stop.CancelAsync();
            await running;
        }
    }

    [Fact]
    public async Task TheSimulatedUsbDeviceIsASourceWhoseLinesARuleDrives()
    {
        using var device = new RunningCommand("simulate", "--as", "mcc-usb", "--channels", 4);
        string source = await device.Find("(?m)^(mcc-usb://.*)$");
        File.WriteAllText(_folder["rules.json"], Rules(await device.Find("\"send\": \"(.*?)\""), pulseMs: 2));

        using var service = await ServeProcess.Start("--source", source, "--silence-ms", "60000", "--rules", _folder["rules.json"], "--arm");

        Assert.NotEmpty(await device.Find("DIO0: high for ([0-9.]+) ms"));
    }

    [Fact]
    public async Task RulesThatGiveOneOutputTwoHeightsAreRefusedWithoutOpeningIt()
    {
        File.WriteAllText(_folder["rules.json"], """
            {"rules": [{"name": "a", "when": {"spikes": 1, "channels": [0, 1, 2, 3]}, "send": "pulse-pal://COM999?output=1&volts=5"},
                       {"name": "b", "when": {"spikes": 1, "channels": [0, 1, 2, 3]}, "send": "pulse-pal://COM999?output=1&volts=1"}]}
            """);

        Assert.Contains("already has volts=5", await Command.Refuse("serve", "--check", "--rules", _folder["rules.json"]));
    }

    public void Dispose() => _folder.Dispose();

    private static async Task Interrupt(ServeProcess service, FirmataSimulator board, string cause)
    {
        switch (cause)
        {
            case "disarm":
                await new V1.RuleService.RuleServiceClient(service.Client.Invoker).DisarmAsync(new());
                break;
            case "stop":
                await service.Api.StopAcquisitionAsync(new());
                break;
            case "unplug":
                board.IsUnplugged = true;
                await service.Find("DISARMED: the output .* MAY STILL BE HIGH");
                board.IsUnplugged = false;
                await service.Find("connected again");
                Assert.False((await service.Api.GetStatusAsync(new())).ClosedLoop.Armed);
                break;
            default:
                service.Signal("TERM");
                Assert.Equal((0, 0), (await service.Exit(), board.Levels));
                break;
        }
    }

    /// <summary>By default a pulse that no test waits out, and limits that a slow computer cannot reach.</summary>
    private static string Rules(string send, int pulseMs = 60_000) => $$"""
        {"limits": {"maxPulseMs": 60000, "maxAgeMs": 60000},
         "rules": [{"name": "stim", "when": {"spikes": 1, "channels": [0, 1, 2, 3]}, "blankMs": 0, "pulseMs": {{pulseMs}}, "send": "{{send}}"}]}
        """;
}
