using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.RegularExpressions;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests;

/// <summary>A command that runs until it is stopped, with what it has printed.</summary>
internal class RunningCommand : IDisposable
{
    private readonly ConcurrentQueue<string> _lines = new();
    private readonly Process _process;

    /// <param name="args">The arguments, and among them any <see cref="Variable"/>.</param>
    public RunningCommand(params object[] args)
    {
        _process = Command.Start(args);
        _process.OutputDataReceived += (_, line) => _lines.Enqueue(line.Data ?? "");
        _process.ErrorDataReceived += (_, line) => _lines.Enqueue(line.Data ?? "");
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public string Text => string.Join('\n', _lines);

    /// <summary>Waits for the pattern to be printed, and returns its group.</summary>
    public async Task<string> Find(string pattern)
    {
        await Until(() => Task.FromResult(Regex.IsMatch(Text, pattern)));
        return Regex.Match(Text, pattern).Groups[1].Value;
    }

    /// <summary>Fails with all that was printed if the command ends first.</summary>
    public async Task Until(Func<Task<bool>> condition)
    {
        for (var clock = Stopwatch.StartNew(); !await condition(); await Task.Delay(50))
        {
            if (_process.HasExited)
            {
                Assert.Fail($"exit {await Exit()}: {Text}");
            }

            Assert.True(clock.Elapsed < Eventually.Patience, Text);
        }
    }

    /// <summary>Needs kill(1).</summary>
    public void Signal(string name) => Process.Start("sh", ["-c", $"kill -s {name} {_process.Id}"]).Dispose();

    /// <summary>Returns the exit code, once <see cref="Text"/> is complete.</summary>
    public async Task<int> Exit()
    {
        await _process.WaitForExitAsync().WaitAsync(Eventually.Patience);
        return _process.ExitCode;
    }

    public Task Kill()
    {
        _process.Kill();
        return Exit();
    }

    public virtual void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }
}
