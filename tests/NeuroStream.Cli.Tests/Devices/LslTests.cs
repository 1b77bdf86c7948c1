using System.Net;
using System.Runtime.InteropServices;
using Grpc.Core;
using NeuroStream.Devices;
using NeuroStream.Devices.Lsl;
using NeuroStream.Recordings;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests;

/// <summary>The real <c>serve</c> between outlets and inlets, all on loopback ports of their own.</summary>
public sealed class LslTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly CancellationTokenSource _timeout = new(TimeSpan.FromMinutes(3));

    [Fact]
    public async Task TheSignalSpikesAndRatesAreThoseOfAReplayOnOneClock()
    {
        const int Frames = 50_000;
        var random = new Random(1);
        short[] samples = [.. Enumerable.Range(0, 4 * Frames).Select(at => (short)(random.Next(-20, 21) - (at / 4 % 1000 < 6 && at % 4 == 2 ? 200 : 0)))];
        File.WriteAllBytes(_folder["raw.dat"], MemoryMarshal.AsBytes(samples.AsSpan()));
        string[] recording = [_folder["raw.dat"], "--channels", "4", "--rate", "25000", "--uv-per-step", "0.5"];
        await Command.Succeed(["export", .. recording, "--signal", "denoised", "--out", _folder["denoised.f32"]]);
        float[] denoised = MemoryMarshal.Cast<byte, float>(File.ReadAllBytes(_folder["denoised.f32"])).ToArray();
        using var service = await ServeProcess.Start(["--source", .. recording, "--stopped", "--lsl-out", "127.0.0.1?port=0&name=Booth&channels=CH3&bin-ms=200"]);
        string port = await service.Find(@"Booth-Spikes on 127.0.0.1:(\d+)");
        using LslInlet signal = Inlet(port, "Booth-Denoised"), rates = Inlet(port, "Booth-Rates"), spikes = Inlet(port, "Booth-Spikes");
        double beforeS = LslNetwork.NowS;
        await service.Api.StartAcquisitionAsync(new());

        var frames = Take<float>(signal, Frames);
        var bins = Take<float>(rates, 9);
        var found = Take<double>(spikes, 10);

        Assert.Equal(Enumerable.Range(0, Frames).Select(frame => denoised[(4 * frame) + 2]), frames.Select(frame => frame.Values[0]));
        Assert.All(frames.Zip(frames.Skip(1)), pair => Assert.True(pair.Second.StampS > pair.First.StampS));
        Assert.InRange(signal.Clock.ToLocalS(frames[0].StampS)!.Value, beforeS - 0.01, LslNetwork.NowS);
        Assert.Equal((25, frames[42_500].StampS), (bins[8].Values[0], bins[8].StampS));
        Assert.All(found, spike => Assert.Equal((2, -1, frames[(int)spike.Values[3]].StampS), (spike.Values[0], spike.Values[1], spike.StampS)));
        Assert.All(found, spike => Assert.True(spike.Values[2] < -30 && spike.Values[3] % 1000 < 6));
    }

    [Fact]
    public async Task TrialsFromAnotherClockLandOnTheirSamples()
    {
        using var device = new RunningCommand(["simulate", "--as", "lsl", "--port", "0", "--channels", "2"]);
        string address = await device.Find("(?m)^(lsl://.*)$");
        using var service = await ServeProcess.Start("--source", address, "--lsl-markers", address, "--record", _folder["session"]);
        await service.Until(async () => (await service.Api.GetStatusAsync(new())).Trials > 0);
        await service.Record(0);

        var trial = Recording.Open(_folder["session"]).Markers.First(marker => marker.Kind == MarkerKind.Trial);
        using var booth = new HardwareSim.SyntheticBooth(new() { Channels = 2 });
        var truth = new List<Marker>();
        for (var block = new SignalBlock(booth.Info, 4096); block.EndSample < trial.Sample + 1000; truth.AddRange(block.Markers))
        {
            booth.Read(block, _timeout.Token);
        }

        // Each of the two corrections of the clock is off by up to half of its fastest round trip.
        var meant = truth.Last(marker => marker.Kind == MarkerKind.Trial);
        Assert.InRange(trial.Sample - meant.Sample, -250, 250);
        Assert.Equal(meant.Attributes.OrderBy(pair => pair.Key), trial.Attributes.OrderBy(pair => pair.Key));
    }

    [Fact]
    public async Task CodesAreNotesUnlessTheyAreSaidToStartTrialsAndALostOutletIsNoted()
    {
        using var host = new LslHost(new(IPAddress.Loopback, Port: 0), _ => { });
        var signal = host.Add(new("Amp", "EEG", LslFormat.Float32, 1, 20_000), _ => { });
        using var service = await MarkCodes(host, signal);

        await service.Find("until it is back are lost");
        signal.Write([.. Enumerable.Range(20_000, 100).Select(frame => 100 + (frame / 20_000.0))], new byte[400]);
        await service.Record(20_100);

        var markers = Recording.Open(_folder["session"]).Markers;
        var trial = Assert.Single(markers, marker => marker.Kind == MarkerKind.Trial);
        Assert.Equal((10_000, "12", "12", "60"), (trial.Sample, trial.Name, trial.Attributes["value"], trial.Attributes["level"]));
        Assert.Contains(markers, marker => marker is { Sample: 15_000, Kind: MarkerKind.Note, Name: "7" });
        Assert.Contains(markers, marker => marker.Name.StartsWith("LSL markers: the LSL outlet closed", StringComparison.Ordinal));
    }

    [Fact]
    public async Task ClockSPlacesAMarkerByTheSyncLineAndNotByItsStampAndNoneIsLost()
    {
        const int RateHz = 20_000;
        const int Frames = 5 * RateHz;
        int[] edges = [5_000, 12_100, 25_300, 31_000, 43_900, 52_200, 66_600, 72_500, 83_400];
        float[] syncUv = new float[Frames];
        Array.ForEach(edges, edge => syncUv.AsSpan(edge, 200).Fill(1000));
        static double OtherS(double sample) => 500 + (sample / RateHz);

        using var host = new LslHost(new(IPAddress.Loopback, Port: 0), _ => { });
        var signal = host.Add(new("Amp", "EEG", LslFormat.Float32, 1, RateHz), _ => { });
        var codes = host.Add(new("Codes", "Markers", LslFormat.Double64, 2, 0) { Channels = [new("code"), new("clock_s")] }, _ => { });
        var others = host.Add(new("Others", "Markers", LslFormat.Double64, 2, 0) { Channels = [new("code"), new("wall_clock_s")] }, _ => { });
        string place = $"127.0.0.1:{host.ServicePort}";
        using var service = await ServeProcess.Start(
            "--source", $"lsl://{place}", "--lsl-markers", $"{place}?name=Codes&trials=1", "--lsl-markers", $"{place}?name=Others&trials=3",
            "--sync-channel", "CH1", "--sync-threshold-uv", "500");
        await service.Find("reading markers from \"Codes");
        await service.Find("reading markers from \"Others");
        signal.Write([.. Enumerable.Range(0, Frames).Select(frame => 100 + ((double)frame / RateHz))], MemoryMarshal.AsBytes(syncUv.AsSpan()));
        await service.Until(async () => (await service.Api.GetStatusAsync(new())).Frames == Frames);
        foreach (int edge in edges)
        {
            var report = new V1.MarkRequest { Kind = V1.MarkerKind.Note, Name = "sync" };
            report.Attributes["clock_s"] = FormattableString.Invariant($"{OtherS(edge - 0.5):R}");
            await service.Api.MarkAsync(report);
        }

        // The reports are paired once the stream has passed their arrival.
        signal.Write([.. Enumerable.Range(Frames, RateHz).Select(frame => 100 + ((double)frame / RateHz))], new byte[4 * RateHz]);
        await service.Until(async () => (await service.Api.GetStatusAsync(new())).SecondClock.Pairs == edges.Length);
        using var events = service.Api.StreamEvents(new(), cancellationToken: _timeout.Token);
        await events.ResponseHeadersAsync;
        codes.Write([101, 101, 101], MemoryMarshal.AsBytes<double>([1, OtherS(47_123), 2, OtherS(60_001), 1, double.NaN]));
        others.Write([101.5], MemoryMarshal.AsBytes<double>([3, 12]));

        var marked = await events.ResponseStream.ReadAllAsync().Select(sent => sent.Event)
            .Where(one => one.Marker?.Kind == V1.MarkerKind.Trial || one.Marker?.Name is "2" or ['L', 'S', 'L', ..])
            .Take(4).Select(one => (one.Sample, one.Marker.Kind, one.Marker.Name)).ToListAsync();
        Assert.Equal(
            [
                (20_000, V1.MarkerKind.Note, "LSL marker: 1 clock_s=NaN"), (30_000, V1.MarkerKind.Trial, "3"),
                (47_123, V1.MarkerKind.Trial, "1"), (60_001, V1.MarkerKind.Note, "2"),
            ],
            marked.OrderBy(one => one.Sample));
    }

    [Theory]
    [InlineData("--lsl-out", "0.0.0.0", "--allow-unprotected-network-access")]
    [InlineData("--lsl-out", "127.0.0.1?multicast=on", "needs the address 0.0.0.0")]
    [InlineData("--lsl-out", "127.0.0.1?streams=lfp", "list any of denoised, rates, spikes")]
    [InlineData("--lsl-markers", "127.0.0.1?nmae=A", "there is no setting 'nmae'")]
    public async Task ABadAddressIsRefusedBeforeAnythingIsOpened(string option, string address, string remedy) =>
        Assert.Contains(remedy, await Command.Refuse("serve", "--check", option, address));

    public void Dispose()
    {
        _folder.Dispose();
        _timeout.Dispose();
    }

    /// <summary>A second of signal from 100 s on, and two codes within it from an outlet that then closes.</summary>
    private async Task<ServeProcess> MarkCodes(LslHost signalHost, LslOutlet signal)
    {
        using var host = new LslHost(new(IPAddress.Loopback, Port: 0), _ => { });
        var codes = host.Add(new("Codes", "Markers", LslFormat.Int32, 2, 0) { Channels = [new("code"), new("level")] }, _ => { });
        var service = await ServeProcess.Start(
            "--source", $"lsl://127.0.0.1:{signalHost.ServicePort}", "--lsl-markers", $"127.0.0.1:{host.ServicePort}?trials=1*,20", "--record", _folder["session"]);
        try
        {
            await service.Find("reading markers from");
            signal.Write([.. Enumerable.Range(0, 20_000).Select(frame => 100 + (frame / 20_000.0))], new byte[80_000]);
            await service.Until(async () => (await service.Api.GetStatusAsync(new())).Frames == 20_000);
            using var events = service.Api.StreamEvents(new(), cancellationToken: _timeout.Token);
            await events.ResponseHeadersAsync;
            codes.Write([100.5, 100.75], MemoryMarshal.AsBytes<int>([12, 60, 7, 0]));
            while (await events.ResponseStream.MoveNext(_timeout.Token) && events.ResponseStream.Current.Event.Marker?.Name != "7")
            {
                // Until the second has been taken.
            }

            return service;
        }
        catch
        {
            service.Dispose();
            throw;
        }
    }

    private LslInlet Inlet(string port, string name)
    {
        var search = new LslSearch(DeviceAddress.Parse($"127.0.0.1:{port}?name={name}", "lsl"), _ => true);
        while (true)
        {
            try
            {
                return new(search.Find(_timeout.Token), _timeout.Token);
            }
            catch (IOException error) when (error.Message.Contains("was not found", StringComparison.Ordinal))
            {
                // One search lasts a second, and an inlet searches until the stream answers.
            }
        }
    }

    private List<(double StampS, T[] Values)> Take<T>(LslInlet inlet, int count)
        where T : struct
    {
        List<(double, T[])> samples = [];
        while (samples.Count < count)
        {
            if (inlet.TryTake(out var sample))
            {
                samples.Add((sample.StampS!.Value, MemoryMarshal.Cast<byte, T>(sample.Values).ToArray()));
            }
            else
            {
                inlet.Wait(TimeSpan.FromSeconds(1), _timeout.Token);
            }
        }

        return samples;
    }
}
