using NeuroStream.HardwareSim;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Devices.Tests;

public sealed class SimulatorTests
{
    [Fact]
    public void TheSameSeedGivesTheSameFaults()
    {
        static Fault[] Faults(int seed) => [.. Fault.Seeded([FaultKind.Loss, FaultKind.Drift, FaultKind.Stall], seed, intervalS: 2, rateHz: 1000).Take(50)];

        Assert.Equal(Faults(1), Faults(1));
        Assert.NotEqual(Faults(1), Faults(2));
        Assert.Equal([FaultKind.Loss, FaultKind.Stall], Faults(1).Select(fault => fault.Kind).Distinct());
        Assert.All(Faults(1).Zip(Faults(1).Skip(1)), pair => Assert.InRange(pair.Second.StartSample - pair.First.StartSample, 999, 3001));
        Assert.Empty(Fault.Seeded([FaultKind.Drift], 1, 2, 1000));
    }

    [Fact]
    public void ASlowClockNeverSendsEarly()
    {
        using var rig = new PushRig();
        var clock = System.Diagnostics.Stopwatch.StartNew();
        rig.Play(new() { DriftPpm = -750_000 });
        rig.Open();
        rig.ReadMore(4000);

        Assert.True(clock.Elapsed.TotalSeconds >= 4 * 3990 / Rig.RateHz);
    }

    [Fact]
    public void EachTrialOfTheBoothIsAPulseOnTheFirstLine()
    {
        using var booth = new SyntheticBooth(new BoothOptions { Channels = 1, SampleRateHz = 20_000, FirstTrialS = 0.1, DurationS = 1.7 });
        var reader = new PacketReader(booth, 128);
        var packets = new List<Packet>();
        while (reader.Next(CancellationToken.None) is { } packet)
        {
            packets.Add(packet);
        }

        Assert.Equal(34_000, packets.Sum(packet => packet.FrameCount));
        Assert.Equal([new(2000, 0, true), new(2200, 0, false)], packets.SelectMany(packet => packet.Edges).Take(2));
    }

    [Fact]
    public void ARateThatASevHeaderCannotStateIsRefused()
    {
        using var tank = new TempFolder();

        Assert.Contains("cannot state 30000 Hz", Assert.Throws<InputException>(() => new SevSimulator(new PatternSource(2, 30_000), new(), tank.Path)).Message);
        Assert.Empty(Directory.GetFileSystemEntries(tank.Path));
    }
}
