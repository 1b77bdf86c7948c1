using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Devices.Tests;

/// <summary>StandardFirmata itself, on a simulated Uno behind a pseudo-terminal.</summary>
public sealed class RealFirmataTests
{
    [SkippableFact]
    public void TheRealFirmwareMovesThePinsAskedForAndNoOthers()
    {
        string firmware = Path.GetFullPath(Path.Combine(AppContext.BaseDirectory, "../../../../../artifacts/firmata"));
        Skip.IfNot(Directory.Exists(firmware), "needs the firmware that .ci/firmware fetches");
        Skip.IfNot(OutputBench.Has("socat") && OutputBench.Has("node"), "needs socat and Node.js");
        using var folder = new TempFolder();
        using var bench = new OutputBench();
        File.Copy(Path.Combine(AppContext.BaseDirectory, "Fixtures/uno.cjs"), folder["uno.cjs"]);
        Directory.CreateSymbolicLink(folder["firmware"], firmware);
        var cable = bench.Start("socat", $"PTY,link={folder["port"]},rawer", $"EXEC:node {folder["uno.cjs"]} {folder["firmware"]}");
        bench.Until(() => bench.Seen.Contains("booted"));
        string[] Changes() => [.. bench.Seen.Where(line => line.StartsWith("pin", StringComparison.Ordinal)).Select(line => line[4..line.LastIndexOf(' ')])];

        // This is why pin 13 is refused.
        Assert.Equal(6, Changes().Count(change => change == "13 1"));
        Assert.All(Changes(), change => Assert.StartsWith("13 ", change));
        bench.Seen.Clear();

        // Pin 7 travels in a byte of its own, pin 2 shares its port, and pin 14 starts as an analog input.
        var held = bench.Open($"firmata://{folder["port"]}?pin=7");
        var brief = bench.Open($"firmata://{File.ResolveLinkTarget(folder["port"], true)}?pin=2");
        var analog = bench.Open($"firmata://{folder["port"]}?pin=14");
        Assert.Contains("has no pin 20", Assert.Throws<InputException>(() => bench.Open($"firmata://{folder["port"]}?pin=20")).Message);
        bench.Send(held, OutputBench.Endless);
        bench.Send(brief, 1);
        bench.UntilSeen(3);
        bench.Send(analog, 2);
        bench.UntilSeen(5);
        held.Dispose();
        bench.UntilSeen(6);

        Assert.Equal(["7 1", "2 1", "2 0", "14 1", "14 0", "7 0"], Changes());
        Assert.Empty(bench.Faults);
        cable.Kill(entireProcessTree: true);
        bench.Until(() => brief.Fault?.Contains("the port was lost") == true);
    }
}
