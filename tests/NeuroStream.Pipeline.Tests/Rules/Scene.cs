using NeuroStream.Pipeline.Rules;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;
using NeuroStream.Tests;

namespace NeuroStream.Pipeline.Tests.Rules;

/// <summary>A made-up stream with made-up verdicts, at 10 samples a millisecond, so that every decision can be worked out by hand.</summary>
internal sealed class Scene(long frames) : IRuleHost
{
    public const double RateHz = 10_000;
    public const int Lag = 30;

    private readonly List<Decision> _decisions = [];

    public static StreamInfo Stream { get; } = StreamInfo.Uniform("scene", RateHz, 4, SampleFormat.FloatingPoint32);

    public List<SpikeEvent> Events { get; } = [];

    public List<UnusableSpan> Unusable { get; } = [];

    public List<ArtifactSpan> Artifacts { get; } = [];

    public List<Marker> Markers { get; } = [];

    public (long From, long To) Gap { get; init; }

    public UnitSet? Units { get; init; }

    public Func<long, double> Microvolts { get; init; } = _ => 0;

    public Func<long, double?> Age { get; init; } = _ => 0;

    /// <summary>Rules that replace the first ones, by the sample from which they do.</summary>
    public Dictionary<long, string> Later { get; } = [];

    public bool IsArmed { get; init; } = true;

    public string[] Notes { get; private set; } = [];

    /// <summary>One rule with the given keys. Single quotes stand for double ones.</summary>
    public static string One(string keys, string limits = "") => $"{{'limits': {{{limits}}}, 'rules': [{{'name': 'r', 'send': 'a', {keys}}}]}}";

    public static RuleSet Read(string json) => RuleReader.Read(json.Replace('\'', '"'), "rules.json");

    public Scene Spikes(int channel, params IEnumerable<long> samples)
    {
        Events.AddRange(samples.Select(sample => new SpikeEvent(sample, channel, -100, Verdict.Spike)));
        return this;
    }

    /// <summary>The decisions, which must be the same however the stream is cut.</summary>
    public List<Decision> Run(string json)
    {
        var decisions = Run(json, 1000);
        Assert.Equal(decisions, Run(json, 8));
        return decisions;
    }

    public string Told(string json) => string.Join(", ", Run(json).Select(decision => $"{decision.Sample} {decision.Outcome.Label()}"));

    public long[] Fired(string json) => [.. Run(json).Where(decision => decision.Outcome == TriggerOutcome.Fired).Select(decision => decision.Sample)];

    public double? AgeMs(long sample) => Age(sample);

    public void OnDecision(int rule, in Decision decision) => _decisions.Add(decision);

    private List<Decision> Run(string json, int blockFrames)
    {
        _decisions.Clear();
        var runner = new RuleRunner(Stream, this, trigger: null) { WindowOf = _ => new() { OffsetS = 0, WindowS = 0.1 }, VerdictDelayFrames = Lag };
        var block = new SignalBlock(Stream, blockFrames);
        var output = new DenoiserOutput(0);
        for (long from = 0; from < frames; from += blockFrames)
        {
            if ((from == 0 ? json : Later.GetValueOrDefault(from)) is { } rules)
            {
                var plan = RulePlan.Of(Read(rules), new FakeOutputs());
                runner.Use(plan);
                runner.ArmedPlan = IsArmed ? plan : null;
            }

            if (from >= Gap.From && from < Gap.To)
            {
                continue;
            }

            block.Begin(from, blockFrames);
            for (int frame = 0; frame < blockFrames; frame++)
            {
                block.Floats.Slice(frame * Stream.ChannelCount, Stream.ChannelCount).Fill((float)Microvolts(from + frame));
            }

            Markers.FindAll(marker => marker.Sample >= from && marker.Sample < block.EndSample).ForEach(runner.OnMarker);
            runner.OnRaw(block);
            runner.OnOutput(Settle(output, Math.Max(0, block.EndSample - Lag)));
        }

        Notes = [.. runner.Engine!.Notes];
        return [.. _decisions];
    }

    private DenoiserOutput Settle(DenoiserOutput output, long to)
    {
        output.Clear();
        output.SettledSample = to;
        long from = output.StartSample;
        output.EventList.AddRange([.. Events.Where(spike => spike.Sample >= from && spike.Sample < to).OrderBy(spike => spike.Sample)]);
        var gaps = Enumerable.Range(0, Stream.ChannelCount).Select(channel => new UnusableSpan(Gap.From, Gap.To, channel, UnusableCause.Gap));
        output.UnusableList.AddRange([.. Unusable.Concat(gaps)
            .Select(span => span with { StartSample = Math.Max(from, span.StartSample), EndSample = Math.Min(to, span.EndSample) })
            .Where(span => span.EndSample > span.StartSample)]);
        output.ArtifactList.AddRange([.. Artifacts
            .Select(span => span with { StartSample = Math.Max(from, span.StartSample), EndSample = Math.Min(to, span.EndSample) })
            .Where(span => span.EndSample > span.StartSample)]);
        output.UnitSpans.AddRange(Units is null ? [] : [new(from, to, Units)]);
        return output;
    }
}
