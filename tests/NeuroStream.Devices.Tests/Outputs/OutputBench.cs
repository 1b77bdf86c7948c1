using System.Collections.Concurrent;
using System.Diagnostics;
using NeuroStream.Devices.Outputs;
using NeuroStream.HardwareSim;
using NeuroStream.Signals.Outputs;

namespace NeuroStream.Devices.Tests;

/// <summary>Outputs, what stands at their far ends, and all that either side has said.</summary>
internal sealed class OutputBench : IDisposable
{
    /// <summary>A pulse that no test waits out.</summary>
    public const double Endless = 600_000;

    private readonly Stack<Action> _undo = new();

    public OutputBench() => Outputs = new(Log.Enqueue);

    public TriggerOutputs Outputs { get; }

    public ConcurrentQueue<string> Log { get; } = new();

    public ConcurrentQueue<string> Faults { get; } = new();

    /// <summary>What the far end has told.</summary>
    public ConcurrentQueue<string> Seen { get; } = new();

    public static bool Has(string program) =>
        Environment.GetEnvironmentVariable("PATH")!.Split(Path.PathSeparator).Any(folder => File.Exists(Path.Combine(folder, program)));

    public T Run<T>(T simulator)
        where T : OutputSimulator
    {
        var stop = new CancellationTokenSource();
        var thread = new Thread(() => simulator.Run(stop.Token));
        thread.Start();
        _undo.Push(() =>
        {
            stop.Cancel();
            thread.Join();
            simulator.Dispose();
        });
        return simulator;
    }

    /// <summary>Starts a program, whose lines go to <see cref="Seen"/>.</summary>
    public Process Start(string program, params string[] args)
    {
        var process = Process.Start(new ProcessStartInfo(program, args) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        process.OutputDataReceived += (_, line) => Seen.Enqueue(line.Data ?? "");
        process.ErrorDataReceived += (_, line) => Seen.Enqueue(line.Data ?? "");
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
        _undo.Push(() =>
        {
            process.Kill(entireProcessTree: true);
            process.Dispose();
        });
        return process;
    }

    public ITriggerOutput Open(string address)
    {
        var output = Outputs.Open(address, Faults.Enqueue, CancellationToken.None);
        _undo.Push(output.Dispose);
        return output;
    }

    /// <summary>Sends as soon as the line is free.</summary>
    public void Send(ITriggerOutput output, double pulseMs, long sample = 30_000, string rule = "stim") => Until(() =>
    {
        try
        {
            output.Send(new(sample, rule, pulseMs));
            return true;
        }
        catch (OutputBusyException)
        {
            return false;
        }
    });

    public void Until(Func<bool> condition)
    {
        if (!SpinWait.SpinUntil(condition, TimeSpan.FromSeconds(120)))
        {
            Assert.Fail(string.Join('\n', Log.Concat(Faults).Concat(Seen)));
        }
    }

    public string[] UntilSeen(int count)
    {
        Until(() => Seen.Count >= count);

        // A collection expression may count first and copy later, while the queue grows.
        var seen = Seen.ToArray();
        return seen;
    }

    public void Dispose()
    {
        while (_undo.TryPop(out var undo))
        {
            undo();
        }
    }
}
