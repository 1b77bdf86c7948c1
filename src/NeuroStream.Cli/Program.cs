using System.CommandLine;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

internal static class Program
{
    private const int BadInput = 2;
    private const int Interrupted = 130;

    private static async Task<int> Main(string[] args)
    {
        var root = new RootCommand("Real-time denoising and spike streaming for electrophysiology.");
        foreach (var type in typeof(Program).Assembly.GetTypes().Where(type => type.IsClass && type.IsAssignableTo(typeof(ICliCommand))))
        {
            root.Subcommands.Add(((ICliCommand)Activator.CreateInstance(type)!).Create());
        }

        // A path may begin with @, so response files are off.
        var parsed = root.Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Errors.Count > 0 && parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
        {
            return Fail($"{parsed.Errors[0].Message} See --help.");
        }

        try
        {
            // The long timeout lets a recording reach a slow disk after Ctrl-C or SIGTERM.
            return await parsed.InvokeAsync(new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = TimeSpan.FromSeconds(80) });
        }
        catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
        {
            return Fail(error.Message);
        }
        catch (OperationCanceledException)
        {
            return Interrupted;
        }
    }

    private static int Fail(string message)
    {
        Log.Error(message);
        return BadInput;
    }
}
