using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using NeuroStream.Cli.Commands;
using NeuroStream.Cli.Quality;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

internal static class Program
{
    private const int BadInput = 2;
    private const int Interrupted = 130;

    private static readonly Dictionary<string, Func<ICliCommand>> s_commands = new()
    {
        ["serve"] = () => new ServeCommand(),
        ["watch"] = () => new WatchCommand(),
        ["status"] = () => new StatusCommand(),
        ["devices"] = () => new DevicesCommand(),
        ["simulate"] = () => new SimulateCommand(),
        ["info"] = () => new InfoCommand(),
        ["process"] = () => new ProcessCommand(),
        ["learn"] = () => new LearnCommand(),
        ["align"] = () => new AlignCommand(),
        ["export"] = () => new ExportCommand(),
        ["verify"] = () => new VerifyCommand(),
        ["qa"] = () => new QualityCommand(),
        ["calibrate"] = () => new CalibrateCommand(),
        ["neurometrics"] = () => new NeurometricsCommand(),
        ["threshold"] = () => new ThresholdCommand(),
        ["ffr"] = () => new FfrCommand(),
        ["lfp"] = () => new LfpCommand(),
    };

    private static int Main(string[] args)
    {
        if (args is ["process" or "serve" or "export", ..])
        {
            _ = DenoiserWarmUp.Start(then: args[0] == "process" ? SummaryWarmUp.Run : null);
        }

        var root = new RootCommand("Real-time denoising and spike streaming for electrophysiology.");

        // Building only the command that is named starts it sooner.
        foreach (var make in args is [var name, ..] && s_commands.TryGetValue(name, out var named) ? [named] : s_commands.Values.ToArray())
        {
            root.Subcommands.Add(make().Create());
        }

        // A path may begin with @, so response files are off.
        var parsed = root.Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Errors.Count > 0 && parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
        {
            return Fail(parsed.CommandResult.Command.Subcommands.Count > 0 && parsed.UnmatchedTokens is [var unknown, ..]
                ? $"There is no command \"{unknown}\"; use {string.Join(", ", parsed.CommandResult.Command.Subcommands.Select(command => command.Name))}."
                : $"{parsed.Errors[0].Message} See --help.");
        }

        if (parsed.Action is HelpAction && parsed.CommandResult.Command.Name == "serve")
        {
            ServeHelp.Write(parsed.CommandResult.Command, Console.Out, ServeHelp.ConsoleWidth);
            return 0;
        }

        if (NumberWithComma(parsed) is { } given)
        {
            return Fail($"{given}; write a number with a decimal point and no commas.");
        }

        OutputFolder.CommandName = NameOf(parsed.CommandResult);
        try
        {
            // The long timeout lets a recording reach a slow disk after Ctrl-C or SIGTERM.
            var run = parsed.InvokeAsync(new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = TimeSpan.FromSeconds(80) });
            return run.GetAwaiter().GetResult();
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

    private static string NameOf(CommandResult given) =>
        given.Parent is CommandResult { Parent: not null } outer ? $"{NameOf(outer)} {given.Command.Name}" : given.Command.Name;

    // The parser takes a comma for a thousands separator, and would read 0,195 as 195.
    private static string? NumberWithComma(ParseResult parsed)
    {
        foreach (var given in parsed.CommandResult.Children.OfType<OptionResult>())
        {
            var type = Nullable.GetUnderlyingType(given.Option.ValueType) ?? given.Option.ValueType.GetElementType() ?? given.Option.ValueType;
            if (type.IsPrimitive && given.Tokens.FirstOrDefault(token => token.Value.Contains(',')) is { } number)
            {
                return $"{given.Option.Name} is {number.Value}";
            }
        }

        return null;
    }

    private static int Fail(string message)
    {
        Log.Error(message);
        return BadInput;
    }
}
