using System.CommandLine;
using System.Diagnostics;
using MathNet.Numerics.Distributions;
using NeuroStream.Analysis;
using NeuroStream.Cli;

namespace NeuroStream.Bench;

internal sealed class ThresholdBench : ICliCommand
{
    private const int Runs = 11;

    public Command Create()
    {
        var command = new Command("threshold", "Time a threshold fit with 100 subsamples of 22 levels, 200 sweeps of 200 samples each.");
        command.SetAction(_ =>
        {
            var random = new Random(1);
            var estimator = new ThresholdEstimator();
            foreach (double db in Enumerable.Range(0, 22 * 200).Select(trial => -30 + (160.0 * (trial % 22) / 21)))
            {
                double peak = 10 * Math.Sqrt(2) / (1 + Math.Exp((60 - db) / 11.89));
                estimator.Add(db, [.. Enumerable.Range(0, 200).Select(n => Normal.Sample(random, peak * Math.Sin(Math.Tau * n / 20), 40))]);
            }

            double[] ms = [.. Enumerable.Range(0, Runs).Select(_ => Milliseconds(() => estimator.Estimate()))];
            Console.WriteLine(estimator.Estimate().Summary);
            Console.WriteLine($"first fit {ms[0]:F0} ms, compilation included; median of {Runs} {ms.Order().ElementAt(Runs / 2):F0} ms");
        });
        return command;
    }

    private static double Milliseconds(Action work)
    {
        long started = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(started).TotalMilliseconds;
    }
}
