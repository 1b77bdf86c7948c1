using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Text.Json;
using NeuroStream.Pipeline.Verification;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Server.Tests;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests.Service;

public sealed class ServeTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly object[] _source;

    public ServeTests()
    {
        File.WriteAllBytes(_folder["raw.dat"], TestService.Booth.Bytes);
        _source = ["--source", _folder["raw.dat"], "--channels", 16, "--rate", 24414.0625, "--uv-per-step", 0.195];
    }

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public async Task KilledAtAnyMomentItLeavesAnExactRecordingAtMostASecondShort(int seed)
    {
        long killAt = (seed * 15_000) + new Random(seed).Next(15_000);
        using var service = await ServeProcess.Start([.. _source, "--loop", "--record", _folder["session"]]);
        V1.GetStatusResponse status = new();

        // Until its first samples are on the disk, there is no recording to be exact.
        await Eventually.True(async () =>
            (await service.Api.GetStatusAsync(new())).Recording?.Frames > 0 && new SessionReader(_folder["session"]).Last?.Frames > 0);

        // A machine so loaded that the recorder is seconds behind says so, and the promise is then void.
        await Eventually.True(async () => (status = await service.Api.GetStatusAsync(new())).Frames >= killAt && status.Faults.Count == 0);
        await service.Kill();

        Assert.InRange(FramesIfExact(), Math.Max(1, status.Frames - 24_414), long.MaxValue);
        Assert.Empty(SessionVerifier.Verify(_folder["session"]).Differences);
    }

    [SkippableTheory]
    [InlineData("TERM")]
    [InlineData("INT")]
    public async Task ASignalLosesNothingAndEndsStreamsCleanly(string signal)
    {
        Skip.If(OperatingSystem.IsWindows(), "It needs kill(1).");
        StopIgnoringInterrupts();
        using var service = await ServeProcess.Start([.. _source, "--loop", "--stopped", "--record", _folder["session"]]);
        var spikes = await TestService.Collect(service.Api.StreamSpikes(new()));
        await service.Api.StartAcquisitionAsync(new());
        await Eventually.True(async () => (await service.Api.GetStatusAsync(new())).Frames > 15_000);
        service.Signal(signal);
        int exitCode = await service.Exit();

        var report = SessionVerifier.Verify(_folder["session"]);
        Assert.True(exitCode == 0 && report is { Ok: true, Closed: true }, service.Text);
        Assert.Equal(((await spikes)[^1].SettledSample, (await spikes).Sum(batch => (long)batch.Spikes.Count)), (FramesIfExact(), report.MatchedSpikes));
    }

    [Fact]
    public async Task WatchPrintsEverySpikeOfAFileAndTheServiceOutlivesIt()
    {
        using var service = await ServeProcess.Start([.. _source, "--stopped", "--speed", "max"]);
        var (json, table) =
            (Command.Succeed("watch", "--server", service.Address, "--json"), Command.Succeed("watch", "--server", service.Address, "--channels", "8"));
        await Eventually.True(async () => (await service.Api.GetStatusAsync(new())).Clients == 5);
        await service.Api.MarkAsync(new() { Kind = V1.MarkerKind.Trial, Attributes = { ["note"] = "\"quoted\"\n" } });
        await service.Api.StartAcquisitionAsync(new());

        var lines = (await json).Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonElement.Parse(line))
            .ToLookup(line => line.GetProperty("type").GetString());
        var status = JsonElement.Parse(await Command.Succeed("status", "--server", service.Address, "--json"));
        Assert.Equal(("ended", TestService.Booth.FrameCount), (status.GetProperty("state").GetString(), status.GetProperty("frames").GetInt32()));
        Assert.Equal(status.GetProperty("spikes").GetInt32(),
            lines["spike"].Select(spike => (spike.GetProperty("sample").GetInt64(), spike.GetProperty("channel").GetInt32())).Distinct().Count());
        Assert.Equal("\"quoted\"\n", lines["trial"].Single().GetProperty("attributes").GetProperty("note").GetString());
        Assert.Equal(4, lines["rates"].Count());
        Assert.Matches(@"CH9 +8 (hum|noisy)", await table);
    }

    [SkippableFact]
    public async Task WatchEndsWhenNothingReadsItsOutput()
    {
        Skip.If(OperatingSystem.IsWindows(), "It needs poll(2).");
        using var service = await ServeProcess.Start([.. _source, "--loop"]);
        using var watch = Command.Start("watch", "--server", service.Address, "--json");
        Assert.NotNull(await watch.StandardOutput.ReadLineAsync().WaitAsync(Eventually.Patience));

        watch.StandardOutput.Close();

        await watch.WaitForExitAsync().WaitAsync(Eventually.Patience);
        Assert.Equal(0, watch.ExitCode);
    }

    [Fact]
    public async Task APortInUseIsNamedAndNothingIsRecorded()
    {
        using var holder = new TcpListener(IPAddress.Loopback, 0);
        holder.Start();
        int port = ((IPEndPoint)holder.LocalEndpoint).Port;

        Assert.Matches(
            $"Port {port} is in use.*--web-port", await Command.Refuse("serve", "--grpc-port", 0, "--web-port", port, "--record", _folder["session"]));
        Assert.False(Directory.Exists(_folder["session"]));
    }

    [Theory]
    [InlineData("never overwritten", "--record", "")]
    [InlineData("Nyquist", "--profile", """{"filter": {"highHz": 20000}}""")]
    [InlineData("--speed", "--speed", "0,5")]
    public async Task BadSettingsStopItBeforeItServes(string cause, string option, string value) =>
        Assert.Contains(cause, await Command.Refuse("serve", "--grpc-port", 0, "--web-port", 0, option, value.Length == 0 ? _folder.Path : value));

    [Fact]
    public async Task ACheckFindsABadAddressOrFolderAndMakesNothing()
    {
        Assert.Contains("no such kind", await Command.Refuse("serve", "--check", "--source", "intan-rxh://127.0.0.1"));
        Assert.Contains("gian", await Command.Refuse("serve", "--check", "--source", "mcc-usb://?gian=1000"));
        File.WriteAllText(_folder["file"], "");
        Assert.Contains("is not a folder", await Command.Refuse("serve", "--check", "--record", _folder["file/{time}"]));

        await Command.Succeed("serve", "--check", "--source", "push://", "--record", _folder["new/session"], "--record-root", _folder["new/root"]);
        Assert.False(Directory.Exists(_folder["new"]));
    }

    /// <summary>A shell starts a background job with Ctrl-C ignored, and its children would inherit that.</summary>
    private static void StopIgnoringInterrupts()
    {
        const int Interrupt = 2;
        string? ignored = OperatingSystem.IsLinux()
            ? File.ReadLines("/proc/self/status").Single(line => line.StartsWith("SigIgn:", StringComparison.Ordinal))[7..]
            : null;
        if ((Convert.ToUInt64(ignored?.Trim(), 16) & (1 << (Interrupt - 1))) != 0)
        {
            SetSignalHandler(Interrupt, 0);
        }
    }

    [DllImport("libc", EntryPoint = "signal")]
    private static extern nint SetSignalHandler(int signal, nint handler);

    private long FramesIfExact()
    {
        var recording = Recording.Open(_folder["session"]);
        using var source = recording.OpenSource();
        var device = new HandFedDevice(TestService.Booth);
        for (var block = new SignalBlock(recording.Info, 1); source.Read(block, CancellationToken.None);)
        {
            Assert.True(block.Bytes.SequenceEqual(device.Frame(block.FirstSample)));
        }

        Assert.Empty(recording.Gaps);
        return recording.FrameCount;
    }
}
