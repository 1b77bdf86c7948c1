using System.CommandLine;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Cli.Exports;

internal enum ExportKind
{
    F32,
    Binary,
    Nwb,
    Phy,
}

/// <summary>Which format and which signals the user asked for.</summary>
internal sealed record ExportChoice(ExportKind Kind, IReadOnlyList<ExportedSignal> Signals)
{
    public ExportedSignal Signal => Signals[0];

    /// <exception cref="InputException">A word is not known, or the choices do not go together.</exception>
    public static ExportChoice Of(string? format, IEnumerable<string> signalLists, string path)
    {
        bool isNwbName = Path.TrimEndingDirectorySeparator(path).EndsWith(".nwb", StringComparison.OrdinalIgnoreCase);
        var usual = isNwbName ? ExportKind.Nwb : ExportKind.F32;
        var kind = format is null ? usual : Parse<ExportKind>("--format", format);
        if (isNwbName && kind != ExportKind.Nwb)
        {
            throw new InputException($"--out {path} is the name of an NWB file, and --format is {kind.Label()}; change one of them.");
        }

        ExportedSignal[] signals =
        [
            .. signalLists.SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries))
                .Select(name => Parse<ExportedSignal>("--signal", name))
                .Distinct(),
        ];
        return (kind, signals) switch
        {
            (ExportKind.Nwb, _) => new(kind, [.. signals.Prepend(ExportedSignal.Raw).Distinct()]),
            (ExportKind.F32, []) => throw new InputException(
                "--signal is required; use raw, filtered, denoised or lfp, or choose --format binary, nwb or phy."),
            (_, []) => new(kind, [ExportedSignal.Denoised]),
            (ExportKind.Phy, [ExportedSignal.Lfp]) => throw new InputException("Phy shows spikes, and --signal lfp has none; use denoised, filtered or raw."),
            (_, [_]) => new(kind, signals),
            _ => throw new InputException($"--format {kind.Label()} holds one signal; export each by itself, or use --format nwb."),
        };
    }

    /// <summary>Refuses an option that this format would ignore.</summary>
    public void Allow(ParseResult parsed, Option option, params ExportKind[] kinds)
    {
        if (parsed.IsGiven(option) && !kinds.Contains(Kind))
        {
            string formats = string.Join(" or ", kinds.Select(kind => kind.Label()));
            throw new InputException($"{option.Name} is for --format {formats}, and the format is {Kind.Label()}; leave it out.");
        }
    }

    private static T Parse<T>(string option, string name)
        where T : struct, Enum
    {
        string[] labels = Array.ConvertAll(Enum.GetValues<T>(), value => value.Label());
        return Array.FindIndex(labels, label => label.Equals(name, StringComparison.OrdinalIgnoreCase)) is >= 0 and var index
            ? Enum.GetValues<T>()[index]
            : throw new InputException($"{option} is \"{name}\"; use {string.Join(", ", labels[..^1])} or {labels[^1]}.");
    }
}
