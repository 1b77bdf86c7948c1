using System.CommandLine;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Cli;

/// <summary>Names a units file, or a session whose last units are meant.</summary>
internal sealed class UnitsOption : Option<string>
{
    private const string UsualDescription =
        "Sort spikes into the units in this file, which learn makes, or into a session's last units. A session is replayed with its own unless this is none.";

    /// <summary>Thousands of units take a fraction of this.</summary>
    private const int MostBytes = 512 << 20;

    private const string None = "none";

    private UnitSet? _read;

    public UnitsOption(string name = "--units", string description = UsualDescription)
        : base(name)
    {
        Description = description;
        HelpName = "FILE.json";
    }

    /// <summary>Null unless a file or a session is named.</summary>
    public string? Path(ParseResult parsed) => parsed.GetValue(this) is { } value && IsPath(value) ? value : null;

    /// <summary>Null if the option is not given. The file is read once, since it may be a pipe.</summary>
    /// <exception cref="InputException">The file is missing, or holds no sound units.</exception>
    public UnitSet? Read(ParseResult parsed) => _read ??= Path(parsed) is { } path ? Load(path, Name) : null;

    /// <param name="path">A units file or a session.</param>
    /// <param name="origin">What named it, for messages.</param>
    public static UnitSet Load(string path, string origin)
    {
        if (SessionFormat.FolderOf(path) is { } session)
        {
            return LastUnitsOf(session, origin);
        }

        return File.Exists(path)
            ? UnitSet.FromJson(SettingsFile.ReadText(path, MostBytes), path)
            : throw new InputException($"{origin}: there is no file \"{path}\"; make one with learn.");
    }

    /// <summary>Whether a value names a file or a folder.</summary>
    public static bool IsPath(string value) => value != None;

    private static UnitSet LastUnitsOf(string session, string origin)
    {
        string log = System.IO.Path.Combine(session, SessionLayout.Settings);
        var last = SessionLog.Read(session, SessionLayout.Settings, Log.Warning).OfType<DenoiserEntry>().LastOrDefault(step => step.Units is not null);
        return last?.Units is { } units
            ? UnitSet.FromJson(units.GetRawText(), log)
            : throw new InputException($"{origin}: no units were in use while {session} was recorded; find some in it with learn.");
    }
}
