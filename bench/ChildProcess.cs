using System.Diagnostics;

namespace NeuroStream.Bench;

internal static class ChildProcess
{
    private static string Host => Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";

    /// <summary>Runs a program that lies beside this one, with its output redirected.</summary>
    public static Process Start(string assembly, params string[] args) =>
        Process.Start(new ProcessStartInfo(Host, [Path.Combine(AppContext.BaseDirectory, assembly), .. args])
        {
            RedirectStandardOutput = true,
        })!;

    /// <summary>Waits for a process to succeed, and returns its output.</summary>
    public static string Finish(Process process)
    {
        using (process)
        {
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return process.ExitCode == 0 ? output : throw new InvalidOperationException($"{process.StartInfo.FileName} exited with {process.ExitCode}.");
        }
    }
}
