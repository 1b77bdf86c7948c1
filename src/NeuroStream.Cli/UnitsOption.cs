using System.CommandLine;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Cli;

/// <summary>Names a file that <c>learn</c> wrote.</summary>
internal sealed class UnitsOption : Option<string>
{
    /// <summary>Thousands of units take a fraction of this.</summary>
    private const long MostBytes = 512 << 20;

    private UnitSet? _read;

    public UnitsOption(string name = "--units", string description = "Sort spikes into the units in this file, which learn makes.")
        : base(name)
    {
        Description = description;
        HelpName = "FILE.json";
    }

    /// <summary>Null if the option is not given. The file is read once, since it may be a pipe.</summary>
    /// <exception cref="InputException">The file is missing, or holds no sound units.</exception>
    public UnitSet? Read(ParseResult parsed)
    {
        if (_read is not null || parsed.GetValue(this) is not { } path)
        {
            return _read;
        }

        if (!File.Exists(path))
        {
            throw new InputException($"{Name}: there is no file \"{path}\"; make one with learn.");
        }

        return _read = new FileInfo(path).Length <= MostBytes
            ? UnitSet.FromJson(SettingsFile.ReadText(path), path)
            : throw new InputException($"{path}: over {MostBytes >> 20} MiB, so it is no units file; make one with learn.");
    }
}
