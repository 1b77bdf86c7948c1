using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using NeuroStream.Devices.Push;
using NeuroStream.Devices.Tdt;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Devices.Tests;

public sealed class TdtTests
{
    [Fact]
    public void SevFilesThatAreAlreadyGrowingAreJoinedAtTheirEnd()
    {
        using var rig = new SevRig { Start = "" };
        rig.Play();
        rig.WaitUntil(() => new FileInfo(rig.Tank["Block-1/Tank_Block-1_Wav1_Ch6.sev"]) is { Exists: true, Length: > 4000 });
        rig.Release();
        rig.Open();
        rig.ReadMore(3000);

        Assert.True(rig.FirstTruth >= 1221);
        Assert.Empty(rig.Gaps);
    }

    [Fact]
    public void TheFastestStoreIsFollowedAndAnIntegerOneNeedsAScale()
    {
        using var block = new TempFolder();
        WriteSev(block["T_B_LFPs_ch1.sev"], "LFPs", channel: 1, total: 1, decimation: 24, [9, 9, 9]);
        WriteSev(block["T_B_Raws_ch1.sev"], "Raws", channel: 1, total: 2, decimation: 1, [1, 2, 3]);
        string Refusal(string settings) => Assert.Throws<InputException>(() => Open($"tdt-sev://{block.Path}?wait=0&{settings}")).Message;
        Assert.Contains("only 1 of the 2 SEV files of Raws", Refusal("from=start"));

        WriteSev(block["T_B_Raws_ch2.sev"], "Raws", channel: 2, total: 2, decimation: 1, [-1, -2]);
        Assert.Contains("not growing", Refusal(""));
        Assert.Contains("give uv-per-step", Refusal("from=start"));
        Assert.Contains("no SEV files of the store Nope", Refusal("store=Nope"));

        using var source = Open($"tdt-sev://{block.Path}?from=start&uv-per-step=0.5");
        Assert.Equal((24414.0625, 0.5), (source.Info.SampleRateHz, source.Info.Channels[1].MicrovoltsPerStep));
        Assert.Equal([1, -1, 2, -2], Read(source).Integers.ToArray());

        using var slow = Open($"tdt-sev://{block.Path}?from=start&uv-per-step=1&store=LFPs&rate=500");
        Assert.Equal((500.0, (short)9), (slow.Info.SampleRateHz, Read(slow).Integers[0]));
    }

    [Fact]
    public void AFloatSessionTakesPushedIntegersAsMicrovolts()
    {
        using var rig = new PushRig();
        rig.Play();
        rig.Open("channels=6&uv-per-step=0.39");
        var block = Read(rig.Source);

        Assert.Equal(PatternSource.Value(3, 4) / 2f, block.Floats[(3 * 6) + 4]);
    }

    [Fact]
    public void PushedFramesThatMakeNoSenseAreRefusedAndLeaveNoTrace()
    {
        PushDevice device = null!;
        using var source = DeviceSources.Open("push://?channels=2&rate=1000&format=int16&uv-per-step=2", _ => { }, made => device = (PushDevice)made, default);
        static string Refusal(Action action) => Assert.Throws<InputException>(action).Message;
        Assert.Contains("format=float32", Refusal(() => device.Admit(StreamInfo.Uniform("rig", 1000, 2, SampleFormat.FloatingPoint32, 2))));
        Assert.Contains("uv-per-step=3", Refusal(() => device.Admit(StreamInfo.Uniform("rig", 1000, 2, SampleFormat.Integer16, 3))));

        using var sender = device.Admit(source.Info);
        sender.Write(70, [1, 0, 2, 0], []);
        Assert.Contains("whole frames", Refusal(() => sender.Write(71, [1, 0, 2], [])));
        Assert.Contains("rising order", Refusal(() => sender.Write(70, [9, 0, 9, 0], [])));
        Assert.Contains("2^48", Refusal(() => sender.Write(long.MaxValue, [9, 0, 9, 0], [])));
        sender.Write(71, [3, 0, 4, 0], [new(71, MarkerKind.Trial, "trial")]);

        var block = Read(source);
        Assert.Equal([1, 2, 3, 4], block.Integers.ToArray());
        Assert.Equal(1, Assert.Single(block.Markers).Sample);

        // This reaches the sender as UNAVAILABLE, on which it calls again.
        source.Dispose();
        Assert.Throws<OperationCanceledException>(() => sender.Write(72, [5, 0, 6, 0], []));
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(3600, false)]
    public void OnlyASilentSenderCanBeReplaced(int takeOverAfterS, bool replaced)
    {
        var address = DeviceAddress.Parse("push://?channels=1");
        var device = new PushDevice(address, _ => { }) { TakeOverAfter = TimeSpan.FromSeconds(takeOverAfterS) };
        using var source = Links.DeviceSource.Open(device, address, null, _ => { }, CancellationToken.None);
        using var first = device.Admit(source.Info);

        Assert.Equal(replaced, Record.Exception(() => device.Admit(source.Info)) is not InputException);
        Assert.Equal(replaced, Record.Exception(() => first.Write(0, new byte[4], [])) is InputException);
    }

    [Theory]
    [InlineData("float32", "C1A00000" + "3F800000" + "3DCCCCCD", "level=-20 type=1 word3=0.1")]
    [InlineData("int32", "FFFFFFEC" + "00000001" + "00000100", "level=-20 type=1 word3=256")]
    public void RzPacketsBecomeAttributesAndMalformedOnesDoNot(string words, string payload, string expected)
    {
        using var rz = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        rz.Client.ReceiveTimeout = 60_000;
        using var trials = new BlockingCollection<IReadOnlyDictionary<string, string>>();
        var log = new ConcurrentQueue<string>();
        IPEndPoint? listener = null;
        using (var adapter = new RzUdpListener($"{rz.Client.LocalEndPoint}?fields=level,type&words={words}", log.Enqueue))
        {
            adapter.Start(trials.Add);
            Assert.Equal("55AA0200", Convert.ToHexString(rz.Receive(ref listener)));
            foreach (string packet in new[] { "55", "55AA0003" + payload[..^2], "AA550003" + payload, "55AA0100", "55AA0003" + payload })
            {
                rz.Send(Convert.FromHexString(packet), listener);
            }

            Assert.True(trials.TryTake(out var trial, 60_000));
            Assert.Equal(expected, string.Join(' ', trial.Select(pair => $"{pair.Key}={pair.Value}")));
        }

        while (Convert.ToHexString(rz.Receive(ref listener)) != "55AA0300")
        {
        }

        Assert.Empty(trials);
        Assert.Contains("malformed", Assert.Single(log));
    }

    private static ISignalSource Open(string address) => DeviceSources.Open(address, _ => { }, CancellationToken.None);

    private static SignalBlock Read(ISignalSource source)
    {
        using var timeout = new CancellationTokenSource(TimeSpan.FromSeconds(60));
        var block = new SignalBlock(source.Info, 100);
        Assert.True(source.Read(block, timeout.Token));
        return block;
    }

    private static void WriteSev(string path, string store, byte channel, byte total, byte decimation, short[] samples) => File.WriteAllBytes(path,
    [
        .. new byte[8], .. "SEV"u8, 3, .. store.Select(letter => (byte)letter), channel, 0, total, 0, 2, 0, 0, 0, 2, decimation, 2, 0, .. new byte[12],
        .. samples.SelectMany(BitConverter.GetBytes),
    ]);
}
