using NeuroStream.HardwareSim;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Signals.Tests;

public class LearningTests
{
    private static readonly Dictionary<string, BoothOptions> s_booths = new()
    {
        ["probe"] = Sorted.Probe,
        ["no geometry, odd wiring"] = Sorted.Probe with { Layout = Sorted.Probe.Layout!.Shuffled(3), HideSites = true },
        ["tetrode at 15 kHz"] = Sorted.Probe with { Layout = BoothLayout.Tetrodes(1), SampleRateHz = 15_000, Units = [Sorted.Neurons with { Count = 3 }] },
        ["one wire"] = Sorted.Probe with
        {
            Layout = BoothLayout.Linear(1, 50),
            Units = [Sorted.Neurons with { Count = 1, LargestUv = 90 }, Sorted.Neurons with { Count = 1, SmallestUv = 200 }],
        },
        ["artifacts"] = Sorted.Probe with { Trials = true, Artifacts = ArtifactKinds.All, ContaminatedShare = 0.6, Faults = null },
        ["bursts"] = Sorted.Probe with { Units = [BoothUnits.Bursting(2) with { RateHz = 6 }] },
    };

    public static TheoryData<string> Booths => [.. s_booths.Keys];

    [Theory]
    [MemberData(nameof(Booths))]
    public void EachNeuronBecomesOneUnit(string booth)
    {
        var units = Signal.Booth(s_booths[booth]).Learn();
        var longer = Signal.Booth(s_booths[booth] with { DurationS = 12 });
        var score = longer.UnitScore(longer.Sort(units), fromS: 8);
        Assert.Equal(longer.Truth.Units.Count, units.Units.Count);
        Assert.All(score.Accuracies, accuracy => Assert.InRange(accuracy, 0.85, 1));
    }

    [Fact]
    public void TheMeasuresAreThoseOfThePlantedNeurons()
    {
        var signal = Signal.Booth(Sorted.Probe);
        foreach (var (index, number) in signal.UnitScore(signal.Sort(Sorted.Units)).Numbers.Index())
        {
            var (unit, planted) = (Sorted.Units.Find(number)!, signal.Truth.Units[index]);
            double rateHz = signal.Truth.Spikes.Count(spike => spike.IsPrimary && spike.Unit == index) / 8.0;
            Assert.Equal(planted.LargestChannel, unit.MainChannel);
            Assert.InRange(-unit.AmplitudeUv / planted.SizeUv, 0.7, 1.05);
            Assert.InRange(unit.RateHz / rateHz, 0.9, 1.1);
            Assert.True(unit.IsSingle, unit.MixtureReason);
        }
    }

    [Fact]
    public void TwoNeuronsOfOneShapeAreCalledAMixture()
    {
        var (signal, random) = (Signal.Noise(1, 10), new Random(5));
        for (int spike = 0; spike < 800; spike++)
        {
            signal.AddSpike(random.Next(100, signal.Frames - 100), 0, 120);
        }

        var unit = signal.Learn().Units.MaxBy(unit => unit.Spikes)!;
        Assert.Contains("too short for one neuron", unit.MixtureReason);
    }

    [Fact]
    public void NoiseHasNoUnits() => Assert.Empty(Signal.Noise(6, 4).Learn().Units);

    [Fact]
    public void TheWhitenedNoiseIsIndependentAndOfTheStatedPower()
    {
        var signal = Signal.Noise(2, 4);
        signal.Change(0, 4, 1, (uv, frame) => (2 * uv) + (2 * signal[frame, 0]));
        var noise = signal.Learn().Noise;
        var denoised = signal.Denoise(taps: DenoiserTaps.Denoised).Denoised;
        const int Frames = 80_000;
        var whitener = new Whitener(noise, [0, 1], Frames);
        float[][] rows = [new float[Frames], new float[Frames]];
        for (int n = 0; n < 2 * whitener.Input(0).Length; n++)
        {
            whitener.Input(n % 2)[n / 2] = denoised[n];
        }

        whitener.Whiten(0, rows[0]);
        whitener.Whiten(1, rows[1]);
        double Mean(int a, int b) => rows[a].Zip(rows[b], (x, y) => x * y).Average();
        Assert.InRange(Mean(0, 0) / noise.Mixes[0].Power, 0.95, 1.05);
        Assert.InRange(Mean(1, 1) / noise.Mixes[1].Power, 0.95, 1.05);

        // It was 0.71, and the floor that keeps whitening safe leaves a little.
        Assert.InRange(Mean(0, 1) / Mean(0, 0), -0.02, 0.15);
    }

    [Fact]
    public void TheSameSignalGivesTheSameFileInAnyBlocks() =>
        Assert.Equal(Sorted.Units.ToJson(), Signal.Booth(Sorted.Probe).Listen(blockFrames: 37).Learn().ToJson());

    [Fact]
    public void OnlyAsMuchIsKeptAsMemoryAllows()
    {
        var learner = Signal.Booth(Sorted.Probe).Listen(mostBytes: 2_000_000);
        Assert.Equal(8, learner.SeenS, 0.001);
        Assert.Equal(4, learner.Learn().LearntS);
    }

    [Fact]
    public void LearningAgainKeepsNumbersAndNeverReusesOne()
    {
        var old = Sorted.Units;
        var previous = new UnitSet(old.Origin, old.Noise, old.Units.Select(unit => unit with { Number = 50 - unit.Number }), old.LearntS).Drop(49).Merge(46, 47);
        var again = Signal.Booth(Sorted.Probe with { Drift = new(UmPerMinute: 20, GainPerMinute: 0.2) }).Learn(previous);
        Assert.Equal([46, 48, 50], again.Units.Select(unit => unit.Number));
        Assert.Equal(2, again.Find(46)!.Shapes.Count);
        Assert.Equal(old.Find(2)!.MainChannel, again.Find(48)!.MainChannel);
    }

    [Fact]
    public void TooLittleSignalIsRefusedAndLearningCanBeCancelled()
    {
        Assert.Contains("free of artifacts", Assert.Throws<InputException>(() => Signal.Noise(2, 1).Learn()).Message);
        Assert.Contains("free of artifacts", Assert.Throws<InputException>(() => new Signal(2, Signal.At(4)).Learn()).Message);
        Assert.Throws<OperationCanceledException>(() => Signal.Noise(2, 3).Listen().Learn(null, new CancellationToken(canceled: true)));
    }

    [Fact]
    public void EigenvaluesAreThoseOfTheClosedForm()
    {
        // The second-difference matrix has 2 - 2 cos(k pi / (n + 1)), and its inverse begins (n, n - 1, ...) / (n + 1).
        var matrix = new Symmetric(6, (row, column) => row == column ? 2 : -Convert.ToInt32(row - column == 1));
        Assert.All(matrix.Values.Index(), each => Assert.Equal(2 - (2 * Math.Cos((6 - each.Index) * Math.PI / 7)), each.Item, 1e-9));
        Assert.All(matrix.Row(0, value => 1 / value).Index(), each => Assert.Equal((6 - each.Index) / 7.0, each.Item, 1e-6));
    }

    [Fact]
    public void InterpolationFollowsASine()
    {
        float[] row = [.. Enumerable.Range(0, 60).Select(n => MathF.Sin(0.7f * n))], values = new float[21];
        Interpolation.Read(row, 10.375, values);
        Assert.All(values.Index(), each => Assert.Equal(Math.Sin(0.7 * (10.375 + each.Index)), each.Item, 1e-3));
    }
}
