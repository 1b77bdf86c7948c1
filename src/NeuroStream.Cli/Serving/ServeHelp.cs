using System.CommandLine;
using System.Globalization;

namespace NeuroStream.Cli;

/// <summary>The help of <c>serve</c>, whose options are too many for the parser's one list.</summary>
internal static class ServeHelp
{
    /// <summary>Heads the options that no group names, so that the help never hides one.</summary>
    public const string Ungrouped = "Other options";

    private const int DescriptionColumn = 32;
    private const int NarrowestTerminal = 60;

    // A name stands for every option that begins with its words, so "trial" takes --trial-ttl. The longest name wins.
    private static readonly (string Heading, string[] Names)[] s_groups =
    [
        ("Settings", ["rig", "check"]),
        ("The source", ["source", "speed", "loop", "stopped", "silence-ms"]),
        ("Reading a file", ["stream", "channels", "rate", "sample-type", "header-bytes", "uv-per-step", "overrule-uv-per-step"]),
        ("Recording", ["record", "low-disk-minutes", "subject", "experimenter", "field"]),
        ("Denoising", ["profile", "look-ahead-ms", "bad-channels", "group-size", "blank", "count-each-site", "block", "probe"]),
        ("Trials", ["trial", "window-ms", "mark-port", "rz-udp"]),
        ("Sorted units", ["units"]),
        ("Closed loop", ["rules", "arm"]),
        ("Live thresholds", ["evoked", "use-channels", "drop-contaminated", "confidence", "subsamples", "subsample-seed", "target-interval-db"]),
        ("Frequency-following response", ["stimulus", "ffr"]),
        ("Other programs and clocks", ["ephys-socket", "lsl", "sync"]),
        ("Network and access", ["grpc-port", "web-port", "listen", "read-token-file", "control-token-file", "tls", "allow-unprotected-network-access"]),
        (Ungrouped, []),
    ];

    /// <summary>Output that goes to a file or a pipe is not wrapped, so that it can be searched.</summary>
    public static int ConsoleWidth => Console.IsOutputRedirected ? int.MaxValue : Math.Max(Console.WindowWidth, NarrowestTerminal);

    public static void Write(Command serve, TextWriter output, int width)
    {
        output.WriteLine("Description:");
        output.WriteLine($"  {serve.Description}");
        output.WriteLine();
        output.WriteLine("Usage:");
        output.WriteLine($"  neurostream {serve.Name} [options]");
        var byHeading = serve.Options.Where(option => !option.Hidden).ToLookup(HeadingOf);
        foreach (string heading in s_groups.Select(group => group.Heading).Where(byHeading.Contains))
        {
            output.WriteLine();
            output.WriteLine($"{heading}:");
            foreach (var option in byHeading[heading])
            {
                WriteOption(option, output, width);
            }
        }
    }

    private static string HeadingOf(Option option) => s_groups
        .SelectMany(group => group.Names, (group, name) => (group.Heading, Name: name))
        .Where(entry => $"{option.Name}-".StartsWith($"--{entry.Name}-", StringComparison.Ordinal))
        .OrderByDescending(entry => entry.Name.Length)
        .Select(entry => entry.Heading)
        .FirstOrDefault(Ungrouped);

    private static void WriteOption(Option option, TextWriter output, int width)
    {
        bool isSwitch = option.ValueType == typeof(bool);
        string line = isSwitch ? $"  {option.Name} " : $"  {option.Name} <{option.HelpName ?? option.Name.TrimStart('-')}> ";
        string description = option.Description ?? "";
        if (option.HasDefaultValue && !isSwitch)
        {
            description += string.Create(CultureInfo.InvariantCulture, $" [default: {option.GetDefaultValue()}]");
        }

        bool isFull = line.Length >= DescriptionColumn;
        foreach (string word in description.Split(' '))
        {
            if (isFull || line.Length + word.Length >= width)
            {
                output.WriteLine(line.TrimEnd());
                line = "";
                isFull = false;
            }

            line = $"{line.PadRight(DescriptionColumn)}{word} ";
        }

        output.WriteLine(line.TrimEnd());
    }
}
