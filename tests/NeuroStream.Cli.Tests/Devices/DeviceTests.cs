using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Text.Json;
using Google.Protobuf;
using Grpc.Core;
using NeuroStream.HardwareSim;
using NeuroStream.Recordings;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests;

/// <summary>Whole processes, joined by real sockets.</summary>
public sealed class DeviceTests : IDisposable
{
    private static readonly string[] s_layout = ["--channels", "4", "--rate", "24414.0625", "--uv-per-step", "0.195"];

    private readonly TempFolder _folder = new();
    private readonly CancellationTokenSource _timeout = new(TimeSpan.FromMinutes(3));
    private readonly short[] _samples = [.. Enumerable.Range(0, 4 * 12_800).Select(i => (short)(i * 40_503))];

    public DeviceTests() => File.WriteAllBytes(_folder["raw.dat"], MemoryMarshal.AsBytes(_samples.AsSpan()));

    [Theory]
    [InlineData("intan-rhx")]
    [InlineData("open-ephys")]
    [InlineData("spikeglx")]
    [InlineData("lsl")]
    [InlineData("tdt-sev")]
    [InlineData("push")]
    public async Task ARecordingCrossesTheProtocolUnchanged(string protocol)
    {
        string[] simulate =
            ["simulate", _folder["raw.dat"], .. s_layout, "--as", protocol, "--loop", "--faults", "split,stall,drift", "--fault-interval-s", "0.1"];
        if (protocol == "push")
        {
            using var service = await ServeProcess.Start("--source", "push://", "--record", _folder["session"]);
            using var device = new RunningCommand([.. simulate, "--port", service.Address.Port]);
            await service.Record(12_800);
        }
        else
        {
            string[] place = protocol == "tdt-sev" ? ["--out", _folder["tank 1"]] : ["--port", "0"];
            using var device = new RunningCommand([.. simulate, .. place]);
            string address = await device.Find($"(?m)^({protocol}://.*)$") + (protocol == "tdt-sev" ? "?from=start" : "");
            using var service = await ServeProcess.Start("--source", address, "--record", _folder["session"]);
            await service.Record(12_800);
        }

        var kept = ReadSession();
        float[] microvolts = new float[4 * kept.FrameCount];
        kept.CopyMicrovoltsTo(microvolts);
        Assert.Equal(24414.0625, kept.Info.SampleRateHz);
        Assert.Equal(_samples, microvolts.Take(_samples.Length).Select(uv => (short)Math.Round(uv / 0.195)));
    }

    [Fact]
    public async Task ADigitalLineStartsATrialAtItsSampleAndAttributesAttachFromGrpcAndFromAnRz()
    {
        // The booth waits for its gate, so that the attributes are certain to come first. Unlike RHX, SpikeGLX may be silent for any time.
        using var booth = new SyntheticBooth(new BoothOptions
        {
            Channels = 4,
            SampleRateHz = 20_000,
            FirstTrialS = 0.10035,
            TrialPeriodS = 0.3,
            StimulusDelayS = 0,
            StimulusS = 0.1,
        });
        using var gated = new GatedSource(booth, [0, 6400]);
        using var glx = new GlxSimulator(gated, new(), port: 0, ringSeconds: 200);
        using var rz = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        await using var playing = new Playing(glx);
        using var service = await ServeProcess.Start(
            "--source", glx.Address, "--trial-ttl", "SY6", "--trial-attach-ms", "0", "--rz-udp",
            $"{rz.Client.LocalEndPoint}?fields=level&words=int32");
        var listener = (await rz.ReceiveAsync(_timeout.Token)).RemoteEndPoint;
        using var events = service.Api.StreamEvents(new(), cancellationToken: _timeout.Token);
        await events.ResponseHeadersAsync;
        var trials = events.ResponseStream.ReadAllAsync().Select(response => response.Event).Where(happened => happened.Marker?.Kind == V1.MarkerKind.Trial);
        await using var next = trials.GetAsyncEnumerator();

        await service.Client.MarkTrialAsync(new Dictionary<string, string> { ["level"] = "-10" });
        gated.Open();
        Assert.True(await next.MoveNextAsync());
        Assert.Equal((2007, "-10"), (next.Current.Sample, next.Current.Marker.Attributes["level"]));

        // The adapter complains of the second packet only after it has dealt with the first.
        await rz.SendAsync(Convert.FromHexString("55AA0001FFFFFFEC"), listener, _timeout.Token);
        await rz.SendAsync(Convert.FromHexString("55"), listener, _timeout.Token);
        await service.Find("malformed packet");
        gated.Open();
        Assert.True(await next.MoveNextAsync());
        Assert.Equal((8007, "-20"), (next.Current.Sample, next.Current.Marker.Attributes["level"]));
    }

    [Fact]
    public async Task ARefusedOptionLeavesRhxAsItWasAndStartsNoRun()
    {
        using var booth = new SyntheticBooth(new BoothOptions { Channels = 4, SampleRateHz = 20_000 });
        using var rhx = new RhxSimulator(booth, new(), port: 0);
        rhx.Operate("set a-002.tcpdataoutputenabledlow true");
        string found = rhx.Settings;

        string refusal = await Command.Refuse(
            ["serve", .. ServeProcess.FreePorts, "--source", rhx.Address, "--trial-channel", 4, "--trial-threshold-uv", 100]);

        Assert.Contains("--trial-channel: there is no channel 4", refusal);
        Assert.Equal(found, rhx.Settings);
        Assert.DoesNotContain(rhx.Heard, commands => commands.Contains("set runmode"));
    }

    [SkippableFact]
    public async Task CtrlZSuspendsNothingAndAStopLeavesRhxAsItWas()
    {
        Skip.If(OperatingSystem.IsWindows(), "It needs kill(1).");
        using var booth = new SyntheticBooth(new BoothOptions { Channels = 4, SampleRateHz = 20_000 });
        using var rhx = new RhxSimulator(booth, new(), port: 0);
        await using var playing = new Playing(rhx);
        string found = rhx.Settings;
        using var service = await ServeProcess.Start("--source", rhx.Address);
        await service.Find("Ctrl-C stops the service");

        service.Signal("TSTP");
        await service.Find("Ctrl-Z is ignored");
        long frames = (await service.Api.GetStatusAsync(new(), cancellationToken: _timeout.Token)).Frames;
        await service.Until(async () => (await service.Api.GetStatusAsync(new(), cancellationToken: _timeout.Token)).Frames > frames);
        service.Signal("TERM");

        Assert.Equal((0, found), (await service.Exit(), rhx.Settings));
    }

    [Fact]
    public async Task TheEphysSocketCarriesTheDenoisedSignal()
    {
        await Command.Succeed(["export", _folder["raw.dat"], .. s_layout, "--signal", "denoised", "--out", _folder["denoised.f32"]]);
        float[] expected = MemoryMarshal.Cast<byte, float>(File.ReadAllBytes(_folder["denoised.f32"])).ToArray();
        using var service = await ServeProcess.Start(["--source", _folder["raw.dat"], .. s_layout, "--stopped", "--ephys-socket", "0"]);
        using var plugin = new TcpClient("127.0.0.1", Convert.ToInt32(await service.Find(@"enter port (\d+)"), null)) { ReceiveTimeout = 120_000 };
        using var reader = new BinaryReader(plugin.GetStream());
        const int Frames = 244, PacketBytes = 22 + (4 * 4 * Frames);
        reader.ReadBytes(PacketBytes);
        await service.Api.StartAcquisitionAsync(new());

        for (int packet = 0; packet < 40; packet++)
        {
            Assert.Equal(
                Enumerable.Range(0, 4 * Frames).Select(at => expected[(((packet * Frames) + (at % Frames)) * 4) + (at / Frames)]),
                MemoryMarshal.Cast<byte, float>(reader.ReadBytes(PacketBytes).AsSpan(22)).ToArray());
        }
    }

    [Fact]
    public async Task ThePushRpcNeedsTheControlTokenAndRefusesWhatItCannotUse()
    {
        const string Read = "a-token-that-only-reads", Control = "a-token-that-also-controls";
        File.WriteAllText(_folder["read"], Read);
        File.WriteAllText(_folder["control"], Control);
        using var service = await ServeProcess.Start(
            "--source", "push://?channels=1&rate=20000", "--stopped", "--read-token-file", _folder["read"], "--control-token-file", _folder["control"]);
        static V1.PushFramesRequest Format(int channels = 1) =>
            new() { Format = new() { ChannelCount = channels, SampleRateHz = 20_000, SampleType = V1.PushSampleType.Float32, MicrovoltsPerStep = 1 } };
        static V1.PushFramesRequest Frames(long first, int bytes) => new() { FirstSample = first, Samples = ByteString.CopyFrom(new byte[bytes]) };
        async Task<string> Push(string? token, params V1.PushFramesRequest[] requests)
        {
            using var client = service.Connect(token);
            using var call = new V1.PushService.PushServiceClient(client.Invoker).PushFrames(cancellationToken: _timeout.Token);

            // A refusal can break a write in several ways, and only the call has its status.
            await Record.ExceptionAsync(async () =>
            {
                foreach (var request in requests)
                {
                    await call.RequestStream.WriteAsync(request);
                }

                await call.RequestStream.CompleteAsync();
            });
            try
            {
                return $"{(await call).FrameCount} frames";
            }
            catch (RpcException error)
            {
                return $"{error.StatusCode}: {error.Status.Detail}";
            }
        }

        Assert.StartsWith("Unauthenticated", await Push(null, Format()));
        Assert.StartsWith("Unauthenticated", await Push("not-the-token-of-this-service", Format()));
        Assert.StartsWith("PermissionDenied", await Push(Read, Format()));
        Assert.Matches("^InvalidArgument.*must have a format", await Push(Control, Frames(0, 4)));
        Assert.Matches("^InvalidArgument.*1 to 16384", await Push(Control, Format(int.MaxValue)));
        Assert.Matches("^FailedPrecondition.*2 channels at 20000 Hz, but this session has 1", await Push(Control, Format(2)));
        Assert.Matches("^InvalidArgument.*changed in mid-call", await Push(Control, Format(), Format(2)));
        Assert.Matches("^InvalidArgument.*whole frames", await Push(Control, Format(), Frames(0, 5)));
        Assert.Matches("^InvalidArgument.*no kind", await Push(Control, Format(), new(Frames(0, 4)) { Markers = { new V1.PushMarker() } }));

        // The limit of 16 MiB is on a message, not on a call.
        Assert.Equal("5000000 frames", await Push(Control, Format(), Frames(0, 10_000_000), Frames(2_500_000, 10_000_000)));
    }

    [Fact]
    public async Task PushingToAnotherKindOfSourceIsRefused()
    {
        using var service = await ServeProcess.Start("--stopped");

        Assert.Contains("--source push://", await Command.Refuse("simulate", "--as", "push", "--server", service.Address));
    }

    [SkippableFact]
    public async Task TheRealLibusbFindsLoadsAndReadsAnEmulatedDeviceThroughBothKindsOfOverrun()
    {
        Skip.IfNot(MockUsbBus.IsAvailable, "needs 64-bit Linux with umockdev and libusb-1.0-0");
        using var booth = new SyntheticBooth(new BoothOptions { Channels = 6, DurationS = 1 });
        using var gated = new GatedSource(booth, [5040, 10_080]);
        using var device = new Usb1608Emulator(gated, new() { Faults = [new(FaultKind.Loss, 4800, 100), new(FaultKind.Malformed, 9600, 100)] });
        using var bus = new MockUsbBus(device);
        await using var playing = new Playing(device);
        Assert.Matches("mcc-usb://01D2C3B4 +USB-1608GX\n", await Command.Succeed(["devices", .. bus.Variables]));

        File.WriteAllBytes(_folder["fpga.rbf"], new byte[Usb1608Emulator.FpgaBytes]);
        string address = $"{device.Address}?fpga={_folder["fpga.rbf"]}&channels=0-5&transfer-ms=9";
        using var service = await ServeProcess.Start(["--source", address, "--record", _folder["session"], .. bus.Variables]);
        foreach (int starts in new[] { 2, 3 })
        {
            // The signal waits for each recovery, so that both overruns strike a running scan however slow the computer is.
            await service.Until(() => Task.FromResult(device.Requests.Count(request => request.Request == 0x12) == starts));
            gated.Open();
        }

        await service.Record(15_000);
        service.Signal("TERM");
        Assert.Equal(0, await service.Exit());

        // 4800 scans of 12 bytes fill 112 packets, which hold 4778 whole scans; the last two packets lie in a read that was cancelled.
        var recording = Recording.Open(_folder["session"]);
        using var truth = new SyntheticBooth(new BoothOptions { Channels = 6, DurationS = 1 });
        short[] played = truth.ReadAll().Integers.ToArray();
        var runs = ReadRuns(recording);
        Assert.Equal(4778 * 6, runs[0].Length);
        Assert.Equal([0, 5040 * 6, 10_080 * 6], runs.Select(run => played.AsSpan().IndexOf(run)));
        Assert.Equal(57, bus.MostReadsQueued);
    }

    [Fact]
    public async Task DevicesListsEveryKind()
    {
        using var json = JsonDocument.Parse(await Command.Succeed("devices", "--json"));

        Assert.Equal(
            ["mcc-usb", "intan-rhx", "open-ephys", "spikeglx", "lsl", "push", "tdt-sev"],
            json.RootElement.GetProperty("kinds").EnumerateArray().Select(kind => kind.GetProperty("address").GetString()!.Split(':')[0]));
    }

    [Theory]
    [InlineData("give their folder with --out", "--as", "tdt-sev")]
    [InlineData("no fault 'hail'", "--as", "intan-rhx", "--port", "0", "--faults", "loss,hail")]
    public async Task SimulateRefusesBadOptions(string remedy, params string[] args) => Assert.Contains(remedy, await Command.Refuse(["simulate", .. args]));

    public void Dispose()
    {
        _folder.Dispose();
        _timeout.Dispose();
    }

    /// <summary>The recording's stretches between gaps.</summary>
    private static List<short[]> ReadRuns(Recording recording)
    {
        using var source = recording.OpenSource();
        var (block, runs) = (new SignalBlock(source.Info, 1 << 16), new List<short[]>());
        for (long next = -1; source.Read(block, default); next = block.EndSample)
        {
            if (block.FirstSample != next)
            {
                runs.Add([]);
            }

            runs[^1] = [.. runs[^1], .. block.Integers];
        }

        return runs;
    }

    private SignalBlock ReadSession()
    {
        var recording = Recording.Open(_folder["session"]);
        Assert.Empty(recording.Gaps);
        using var source = recording.OpenSource();
        var block = new SignalBlock(source.Info, (int)recording.FrameCount);
        Assert.True(source.Read(block, _timeout.Token));
        return block;
    }

    private sealed class Playing : IAsyncDisposable
    {
        private readonly CancellationTokenSource _stop = new();
        private readonly Task _running;

        public Playing(SimulatedDevice device) => _running = Task.Factory.StartNew(() => device.Run(_stop.Token), TaskCreationOptions.LongRunning);

        public async ValueTask DisposeAsync()
        {
            await _stop.CancelAsync();
            await _running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            _stop.Dispose();
        }
    }

    /// <summary>Waits at each of some samples until it is let through.</summary>
    private sealed class GatedSource(ISignalSource source, long[] gates) : ISignalSource
    {
        private readonly SemaphoreSlim _opened = new(0);
        private long _next;

        public StreamInfo Info => source.Info;

        public bool IsLive => false;

        public void Open() => _opened.Release();

        public bool Read(SignalBlock block, CancellationToken cancellation)
        {
            if (gates.Contains(_next))
            {
                _opened.Wait(cancellation);
            }

            bool read = source.Read(block, cancellation);
            _next = block.EndSample;
            return read;
        }

        public void Dispose() => _opened.Dispose();
    }
}
