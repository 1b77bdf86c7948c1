using System.ComponentModel;

namespace NeuroStream.Tests;

/// <summary>Runs readers and writers that share no code with ours, in the first Python that has their modules.</summary>
internal static class Python
{
    /// <summary>Returns what a script printed. It must succeed, and the test is skipped if no Python can run it.</summary>
    public static async Task<string> Run(string imports, string[] args, string folder = "") =>
        await TryRun(imports, args, folder) ?? throw new SkipException($"Needs a Python that can {imports}.");

    /// <returns>Null if no Python can run <paramref name="imports"/>.</returns>
    public static async Task<string?> TryRun(string imports, string[] args, string folder = "")
    {
        foreach (string python in (string[])["/usr/bin/python3", "python3", "python"])
        {
            if (await CanRun(python, imports))
            {
                var result = await ChildProcess.Run(new(python, args) { WorkingDirectory = folder });
                Assert.True(result.ExitCode == 0, $"exit {result.ExitCode}: {result.Error}");
                return result.Output;
            }
        }

        return null;
    }

    private static async Task<bool> CanRun(string python, string script)
    {
        try
        {
            return (await ChildProcess.Run(new(python, ["-c", script]))).ExitCode == 0;
        }
        catch (Win32Exception)
        {
            return false;
        }
    }
}
