using System.Net;
using System.Net.Sockets;
using System.Text;
using NeuroStream.Devices.Lsl;

namespace NeuroStream.Devices.Tests;

public sealed class ClockTests
{
    private const double RateHz = 25_000;

    [Theory]
    [InlineData(50e-6)]
    [InlineData(-50e-6)]
    public void StampsFollowADriftingDeviceThroughLateBlocksAndNeverChangeOrFall(double drift)
    {
        double TrueS(long sample) => 777 + (sample / RateHz * (1 + drift));
        var clock = new SampleTimes(RateHz);
        var random = new Random(3);
        double arrivedS = 777.3, lastStampS = 0;
        Dictionary<long, double> given = [];
        for (long first = 0; first < 600 * RateHz; first += 25)
        {
            arrivedS = Math.Max(arrivedS, TrueS(first + 24) + (0.004 * random.NextDouble()) + (first % 250_000 == 100_000 ? 0.4 : 0));
            clock.Add(first, first + 24, arrivedS);
            double stampS = clock.StampS(first);
            Assert.True(stampS > lastStampS);
            Assert.True(first < 3 * RateHz || Math.Abs(stampS - TrueS(first)) < 0.0003, $"sample {first}");
            lastStampS = stampS;
            given[first % 25_000] = stampS;
        }

        Assert.All(given, pair => Assert.Equal(pair.Value, clock.StampS((599 * 25_000) + pair.Key)));
        Assert.Equal(14_990_000, clock.SampleAt(TrueS(14_990_000))!.Value, 8.0);
    }

    [Fact]
    public void ARemoteClockIsMeasuredByTheRepliesToItsOwnProbes()
    {
        using var service = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        var answering = new Thread(() =>
        {
            for (IPEndPoint? asker = null; Encoding.ASCII.GetString(service.Receive(ref asker)).Split("\r\n") is [_, var probe, _];)
            {
                service.Send(" 0 1 9000 9000"u8, asker);
                service.Send(Encoding.ASCII.GetBytes($" {probe} {LslNetwork.NowS + 100:R} {LslNetwork.NowS + 100:R}"), asker);
            }
        });
        answering.Start();
        var address = (IPEndPoint)service.Client.LocalEndPoint!;
        double? localS;
        using (var clock = new RemoteClock(address))
        {
            SpinWait.SpinUntil(() => clock.ToLocalS(150) is not null, TimeSpan.FromSeconds(60));
            localS = clock.ToLocalS(150);
        }

        service.Send("end"u8, address);
        answering.Join();
        Assert.Equal(50, localS!.Value, 0.5);
    }

    [Fact]
    public void ARestartMovesOnlyLaterSamples()
    {
        var clock = new SampleTimes(RateHz);
        clock.Add(0, 25_000, 11);
        clock.Restart();
        Assert.Null(clock.SampleAt(11));
        clock.Add(25_001, 50_000, 12.5);

        double[] stampsS = new double[2];
        clock.Stamp(25_000, stampsS);
        Assert.Equal([11, 11.50004], stampsS.Select(stampS => Math.Round(stampS, 9)));
        Assert.Equal(50_000, clock.SampleAt(12.5));
    }
}
