using System.Diagnostics;
using System.Text.Json;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests;

/// <summary>An environment variable for one run of the command.</summary>
internal sealed record Variable(string Name, string Value);

/// <summary>Runs the built command as a real process.</summary>
internal static class Command
{
    /// <param name="args">The arguments, and among them any <see cref="Variable"/>.</param>
    public static Process Start(params object[] args) => Process.Start(Describe(args))!;

    public static Task<CommandResult> Run(params object[] args) => ChildProcess.Run(Describe(args));

    /// <summary>Runs a command that must succeed, and returns what it printed.</summary>
    public static async Task<string> Succeed(params object[] args)
    {
        var result = await Run(args);
        Assert.True(result.ExitCode == 0, $"exit {result.ExitCode}: {result.Error}");
        return result.Output;
    }

    /// <summary>Runs a command that must succeed, with --json.</summary>
    public static async Task<JsonElement> Json(params object[] args) => JsonDocument.Parse(await Succeed([.. args, "--json"])).RootElement;

    /// <summary>Runs a command that must refuse its input, and returns the message.</summary>
    public static async Task<string> Refuse(params object[] args)
    {
        var result = await Run(args);
        Assert.True(result.ExitCode == 2, $"exit {result.ExitCode}: {result.Error}");
        Assert.DoesNotContain("   at ", result.Error);
        return Assert.Single(result.Error.Split('\n', StringSplitOptions.TrimEntries), line => line.StartsWith("error: ", StringComparison.Ordinal));
    }

    private static ProcessStartInfo Describe(object[] args)
    {
        var start = new ProcessStartInfo(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet")
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.ArgumentList.Add(Path.Combine(AppContext.BaseDirectory, "neurostream.dll"));
        foreach (object arg in args)
        {
            if (arg is Variable variable)
            {
                start.Environment[variable.Name] = variable.Value;
            }
            else
            {
                start.ArgumentList.Add(arg.ToString()!);
            }
        }

        return start;
    }
}
