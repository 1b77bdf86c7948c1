using NeuroStream.Analysis.Quality;
using NeuroStream.Experiments.Quality;
using NeuroStream.Signals;

namespace NeuroStream.Cli.Quality;

/// <summary>Makes a summary and throws it away, so that a spare core has loaded the code before a replay ends.</summary>
internal static class SummaryWarmUp
{
    public static void Run(SignalBlock block, DenoiserOutput output)
    {
        var meter = new SessionMeter(block.Info, DenoiserProfile.Default, block.EndSample);
        meter.OnRaw(block);
        meter.OnOutput(output);
        meter.OnEnd();
        var summary = meter.Summarise(new() { NeurostreamVersion = "", Recording = block.Info.Name });
        QuickJson.WriteLine(Stream.Null, SessionRules.Judge(summary));
    }
}
