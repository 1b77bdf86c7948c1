using NeuroStream.Analysis.Quality;
using NeuroStream.Experiments.Quality;
using NeuroStream.Pipeline;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;
using static NeuroStream.Experiments.Tests.Units.MadeUpUnits;

namespace NeuroStream.Experiments.Tests.Units;

/// <summary>Ten seconds, with no units for the first two, units 1 and 4 up to the sixth, and then units 4 and 7.</summary>
public sealed class UnitCountTests
{
    private static readonly SpikeEvent[] Spikes =
    [
        Spike(5000, null), Spike(25_000, 1), Spike(25_010, 1), Spike(52_000, 1, channel: 1), Spike(55_000, null), Spike(58_000, 4, 1, -40),
        Spike(61_000, 4, 1, -60), Spike(62_000, 7), Spike(63_000, null) with { Verdict = Verdict.Noise },
    ];

    [Theory]
    [InlineData(100_000)]
    [InlineData(37)]
    public void ATrialCountsEachUnitOverTheTimeThatItCouldBeSeen(int blockFrames)
    {
        List<TrialResult> results = [];
        var tracker = new TrialTracker(MadeUpUnits.Stream, new() { OffsetS = 0, WindowS = 1.5 }, results.Add);
        Marker[] trials = [new(0, MarkerKind.Trial, ""), new(50_000, MarkerKind.Trial, ""), new(80_000, MarkerKind.Trial, "")];
        Array.ForEach(trials, trial => tracker.Add(trial));
        Play(tracker, blockFrames);

        Assert.Empty(results[0].Units);
        Assert.Equal([(1, 1, 1.0), (4, 2, 1.25), (7, 1, 0.5)], results[1].Units.Select(count => (count.Unit.Number, count.Spikes, count.UsableS)));
        Assert.Equal(1, results[1].UnsortedSpikes);

        using var text = new StringWriter();
        using var csv = new CsvOutput(text);
        var rows = new TrialCsvWriter(csv, MadeUpUnits.Stream, null, trials, [1, 4, 7]);
        results.ForEach(result => rows.Add(new(result, SignalQuality.Clean, new("", 0))));
        Assert.Equal(
            ["unsorted_spike_count,spike_rate_hz_unit1,spike_rate_hz_unit4,spike_rate_hz_unit7", "1,,,", "1,1.000,1.600,2.000", "0,,0.000,0.000"],
            text.ToString().TrimEnd('\n').Split('\n').Select(line => string.Join(',', line.Split(',')[^4..])));
    }

    [Theory]
    [InlineData(100_000)]
    [InlineData(37)]
    public void ASessionMeasuresEachUnitAndSaysWhichAreMissing(int blockFrames)
    {
        var meter = new UnitMeter(MadeUpUnits.Stream, 100_000);
        Play(meter, blockFrames);
        var summary = meter.Summarise(new() { NeurostreamVersion = "1", Recording = "r", Spikes = 8, ByChannel = [new(), new() { Channel = 1 }] });

        Assert.Equal(
            [(1, 3, 4, 80, 0.5), (4, 2, 7.75, 50, 0), (7, 1, 4, 80, double.NaN)],
            summary.ByUnit!.Select(unit => (unit.Unit, (int)unit.Spikes, unit.UsableS, unit.AmplitudeUv, unit.RefractoryViolations)));
        Assert.Equal([2.0, 10], Assert.Single(summary.ByUnit![1].InUseS));
        Assert.Equal([2, 0], summary.ByChannel.Select(channel => channel.UnsortedSpikes));
        Assert.Equal([double.NaN, double.NaN, 2, 0, 0, 1, double.NaN], meter.Timeline().SpikeRateHz.Cast<double>().Take(7));

        var missing = Assert.Single(UnitRules.Judge(summary), finding => finding.Grade == Grade.Warn);
        Assert.Matches("^3 of 3 units .* learnt rate: 1, 4, 7", missing.Text);
    }

    [Theory]
    [InlineData(2, true)]
    [InlineData(20, false)]
    public void AUnitThatWasLearntSingleIsAMixtureWhereItBreaksItsRefractoryPeriod(int shortIntervals, bool isSingle)
    {
        var output = new DenoiserOutput(0) { SettledSample = 100_000 };
        output.UnitSpans.Add(new(0, 100_000, Set(Unit(1))));
        for (int n = 0; n < 100; n++)
        {
            output.EventList.AddRange(n < shortIntervals ? [Spike(1000 * n, 1), Spike((1000 * n) + 10, 1)] : [Spike(1000 * n, 1)]);
        }

        var meter = new UnitMeter(MadeUpUnits.Stream, 100_000);
        meter.OnOutput(output);
        Assert.Equal(isSingle, meter.Summarise(new() { NeurostreamVersion = "1", Recording = "r" }).ByUnit![0].IsSingle);
    }

    private static void Play(IStreamObserver observer, int blockFrames)
    {
        var (first, second) = (Set(Unit(1), Unit(4, channel: 1)), Set(Unit(4, channel: 1), Unit(7)));
        for (long from = 0; from < 100_000; from += blockFrames)
        {
            long to = Math.Min(from + blockFrames, 100_000);
            var output = new DenoiserOutput(from) { SettledSample = to };
            output.EventList.AddRange([.. Spikes.Where(spike => spike.Sample >= from && spike.Sample < to)]);
            output.UnitSpans.Add(new(Math.Max(from, 20_000), Math.Min(to, 60_000), first));
            output.UnitSpans.Add(new(Math.Max(from, 60_000), to, second));
            output.UnitSpans.RemoveAll(span => span.EndSample <= span.StartSample);
            if (from < 52_500 && to > 50_000)
            {
                output.UnusableList.Add(new(Math.Max(from, 50_000), Math.Min(to, 52_500), 1, UnusableCause.Saturated));
            }

            observer.OnOutput(output);
        }

        observer.OnEnd();
    }
}
