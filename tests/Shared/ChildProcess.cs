using System.Diagnostics;

namespace NeuroStream.Tests;

internal sealed record CommandResult(int ExitCode, string Output, string Error);

internal static class ChildProcess
{
    /// <summary>Runs a program to its end, and kills it if that takes too long.</summary>
    public static async Task<CommandResult> Run(ProcessStartInfo start)
    {
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        using var process = Process.Start(start)!;
        try
        {
            var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
            await process.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(3));
            return new(process.ExitCode, await output, await error);
        }
        finally
        {
            process.Kill();
        }
    }
}
