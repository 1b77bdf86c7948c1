using NeuroStream.HardwareSim;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Tests;

public sealed class HarderBoothTests
{
    private static readonly BoothOptions Silent = new()
    {
        NoiseUv = 0,
        FieldPotentialUv = 0,
        HumUv = 0,
        UnitsPerChannel = 0,
        Trials = false,
        Artifacts = ArtifactKinds.None,
        Faults = new Dictionary<int, ElectrodeFault>(),
        Channels = 8,
        DurationS = 4,
        KeepTruth = true,
    };

    [Fact]
    public void BlockSizeDoesNotMatterWithEveryOption()
    {
        var options = new BoothOptions
        {
            Layout = BoothLayout.Grid(5, 2, 20, shanks: 2).Shuffled(1),
            Units = [BoothUnits.Giant(), BoothUnits.Faint(2), BoothUnits.Bursting(2), BoothUnits.Shaped(5, Enum.GetValues<SpikeShape>())],
            Spells = [BoothSpell.SilentStart(0.2), BoothSpell.Lull(1, 0.3), BoothSpell.GainChange(2, 2)],
            Banks = new(8),
            Stimulation = BoothStimulation.Optical,
            Muscle = new(3),
            Discharges = new(3),
            DurationS = 4,
            KeepTruth = true,
        };
        using SyntheticBooth whole = new(options), pieces = new(options with { HideSites = true });
        var expected = whole.ReadAll();
        var block = new SignalBlock(pieces.Info, 77);
        List<short> samples = [];
        List<(long, MarkerKind)> markers = [];
        while (pieces.Read(block, default))
        {
            samples.AddRange(block.Integers);
            markers.AddRange(block.Markers.Select(marker => (marker.Sample, marker.Kind)));
        }

        Assert.True(expected.Integers.SequenceEqual([.. samples]));
        Assert.Equal(expected.Markers.Select(marker => (marker.Sample, marker.Kind)), markers);
        Assert.Equal(whole.Truth.Spikes, pieces.Truth.Spikes);
        Assert.Equal(whole.Truth.Episodes, pieces.Truth.Episodes);
        Assert.Equal(options.Layout.Sites, whole.Info.Channels.Select(channel => channel.Site!.Value));
        Assert.All(pieces.Info.Channels, channel => Assert.Null(channel.Site));
    }

    [Theory]
    [InlineData("Usual", 0.18, 0.42)]
    [InlineData("Narrow", 0.08, 0.18)]
    [InlineData("Wide", 0.42, 0.7)]
    [InlineData("Triphasic", 0.08, 0.25)]
    [InlineData("Positive", 0.18, 0.42)]
    public void SpikesHaveTheirShapeAndFallOffAlongTheirOwnShank(string name, double leastWidthMs, double mostWidthMs)
    {
        var shape = Enum.Parse<SpikeShape>(name);
        var (truth, uv) = Play(Silent with { Layout = BoothLayout.Linear(8, 25, shanks: 2), Units = [BoothUnits.Shaped(1, shape) with { NearChannel = 7 }] });
        var spike = truth.Spikes.First(each => each.IsPrimary);
        double[] across = [.. uv.Select(channel => channel[spike.Sample] / spike.AmplitudeUv)];
        double[] along = [.. uv[7].Skip((int)spike.Sample - 20).Take(60).Select(value => value / spike.AmplitudeUv)];

        Assert.All(truth.Spikes, each => Assert.Equal(7, each.LargestChannel));
        Assert.Equal(shape == SpikeShape.Positive, spike.AmplitudeUv > 0);
        Assert.Equal(1, across[7], 0.01);
        Assert.Equal(across[..8].Order(), across[..8]);
        Assert.InRange(across[3], 0.01, 0.06);
        Assert.All(across[8..], share => Assert.Equal(0, share));
        Assert.InRange(along.Count(share => share > 0.5) / 24.414, leastWidthMs, mostWidthMs);
        Assert.Equal(shape == SpikeShape.Triphasic, along[..20].Min() < -0.3);
    }

    [Fact]
    public void TheGiantReachesMostOfADenseProbe()
    {
        var (truth, _) = Play(Silent with { Layout = BoothLayout.Grid(8, 2, 20), Units = [BoothUnits.Giant(nearChannel: 8)] });
        Assert.InRange(truth.Spikes.Count(spike => spike.Sample == truth.Spikes[0].Sample && spike.AmplitudeUv < -120), 12, 16);
    }

    [Fact]
    public void TheSpikesOfABurstShrink()
    {
        var (truth, uv) = Play(Silent with { Units = [BoothUnits.Bursting(1)], DurationS = 20 });
        var places = truth.Spikes.Where(spike => spike.IsPrimary).ToLookup(spike => spike.PlaceInBurst, spike => uv[spike.Channel][spike.Sample]);
        Assert.Equal(4, places.Count);
        Assert.Equal(0.8 * 0.8 * 0.8, places[3].Average() / places[0].Average(), 0.05);
    }

    [Fact]
    public void SpellsScaleTheSignalAndHushTheUnits()
    {
        var plain = Silent with { NoiseUv = 10, Spells = [BoothSpell.SilentStart(1), BoothSpell.Lull(2, 1), BoothSpell.GainChange(3, 3)] };
        double[] levels = [.. Play(plain).Uv[0].Chunk(24415).Select(second => Sd(second[10..^10]))];
        Assert.All(levels.Zip([0.02, 1, 0.2, 3]), pair => Assert.Equal(1, pair.First / levels[1] / pair.Second, 0.1));
        Assert.Equal([1, 3], Play(plain with { UnitsPerChannel = 2 }).Truth.Spikes.Select(spike => (int)(spike.Sample / 24414.0625)).Distinct());
    }

    [Fact]
    public void OnlyABanksOwnChannelsShareItsNoise()
    {
        var (_, uv) = Play(Silent with { Banks = new(4, NoiseUv: 30) });
        double Apart(int a, int b) => Sd([.. uv[a].Zip(uv[b], (x, y) => x - y)]);
        Assert.InRange(Sd(uv[5]), 25, 35);
        Assert.InRange(Apart(0, 3), 0, 10);
        Assert.InRange(Apart(3, 4), 35, 50);
    }

    [Theory]
    [InlineData(true, 1000)]
    [InlineData(false, 100)]
    public void EachPulseHasItsEdgesAndItsArtifact(bool isElectrical, double leastUv)
    {
        var options = Silent with { Stimulation = isElectrical ? BoothStimulation.Electrical : BoothStimulation.Optical };
        var (truth, uv) = Play(options);
        using var booth = new SyntheticBooth(options);

        Assert.Equal(15, truth.Episodes.Count);
        Assert.Equal(
            truth.Episodes.SelectMany(pulse =>
                new Marker[] { new(pulse.StartSample, MarkerKind.TtlRise, "stim"), new(pulse.EndSample, MarkerKind.TtlFall, "stim") }),
            booth.ReadAll().Markers);
        Assert.All(uv[0][..(int)truth.Episodes[0].StartSample], value => Assert.Equal(0, value));
        Assert.All(truth.Episodes, pulse => Assert.True(uv[0].Skip((int)pulse.StartSample).Take(10).Min() < -leastUv));
    }

    [Fact]
    public void MuscleReachesItsChannelsInBurstsOnly()
    {
        var (truth, uv) = Play(Silent with { Muscle = new(2) { Channels = [0, 1, 2, 3] } });
        bool IsInBurst(int sample) => truth.Episodes.Exists(burst => sample >= burst.StartSample && sample < burst.EndSample);
        var samples = Enumerable.Range(0, uv[0].Length).ToLookup(IsInBurst, sample => uv[0][sample]);
        Assert.InRange(Sd([.. samples[true]]), 20, 100);
        Assert.Equal(0, Sd([.. samples[false]]));
        Assert.Equal(0, Sd(uv[4]));
    }

    [Fact]
    public void DischargesLeakIntoTheOtherChannels()
    {
        var (truth, uv) = Play(Silent with { Discharges = new(Channel: 2) });
        Assert.Equal([2], truth.BrokenChannels);
        Assert.NotEmpty(truth.Episodes);
        Assert.All(truth.Episodes, discharge =>
        {
            double[] troughs = [.. uv.Select(channel => channel[(int)discharge.StartSample..(int)discharge.EndSample].Min())];
            Assert.InRange(troughs[2], -7000, -1200);
            Assert.All(troughs.Where((_, channel) => channel != 2), trough => Assert.InRange(trough, -500, -8));
        });
    }

    private static double Sd(double[] values)
    {
        double mean = values.Average();
        return Math.Sqrt(values.Average(value => (value - mean) * (value - mean)));
    }

    /// <summary>Each channel's microvolts, less its first value, which on a silent booth is its offset.</summary>
    private static (BoothTruth Truth, double[][] Uv) Play(BoothOptions options)
    {
        using var booth = new SyntheticBooth(options);
        short[] steps = booth.ReadAll().Integers.ToArray();
        int channels = options.Channels;
        double[] Channel(int channel) =>
        [
            .. Enumerable.Range(0, steps.Length / channels)
                .Select(frame => (steps[(frame * channels) + channel] - steps[channel]) * SyntheticBooth.MicrovoltsPerStep),
        ];
        return (booth.Truth, [.. Enumerable.Range(0, channels).Select(Channel)]);
    }
}
