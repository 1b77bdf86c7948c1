using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>
/// Results that appear whole or not at all. Write each file to the path that the indexer gives, then <see cref="Commit"/>;
/// disposing without that leaves the folder as it was. Earlier results are replaced, and inputs never are.
/// </summary>
internal sealed class OutputFolder : IDisposable
{
    private const string StagingPrefix = ".partial-";

    private static readonly StringComparison s_pathComparison = OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;

    private readonly string _staging;
    private readonly string[] _inputs;
    private readonly List<string> _names = [];
    private readonly List<string> _retired = [];
    private readonly List<string> _createdFolders = [];

    /// <param name="path">The folder, which is made if need be.</param>
    /// <param name="inputs">The files and folders that the command reads; nulls are ignored.</param>
    public OutputFolder(string path, params IEnumerable<string?> inputs)
    {
        if (string.IsNullOrWhiteSpace(path) || File.Exists(path))
        {
            throw new InputException($"--out \"{path}\" is not a folder; name a folder for the results.");
        }

        Path = path;
        _inputs = [.. inputs.OfType<string>().Where(System.IO.Path.Exists).Select(RealPath)];
        for (var folder = new DirectoryInfo(path); folder is { Exists: false }; folder = folder.Parent)
        {
            _createdFolders.Add(folder.FullName);
        }

        // Staged inside the folder, so that committing is a rename on one disk.
        _staging = System.IO.Path.Combine(System.IO.Path.GetFullPath(path), $"{StagingPrefix}{Guid.NewGuid():N}");
        try
        {
            Directory.CreateDirectory(_staging);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Explain(error);
        }
    }

    public string Path { get; }

    /// <summary>Where to write a result. Ask before any long work, since this refuses a name that would replace an input.</summary>
    public string this[string name]
    {
        get
        {
            Claim(name);
            return System.IO.Path.Combine(_staging, name);
        }
    }

    /// <summary>The absolute path with every link followed, so that two names for one file compare equal. It need not exist.</summary>
    public static string RealPath(string path)
    {
        var entry = new DirectoryInfo(System.IO.Path.TrimEndingDirectorySeparator(System.IO.Path.GetFullPath(path)));
        if (entry.Parent is null)
        {
            return entry.FullName;
        }

        entry = new(System.IO.Path.Combine(RealPath(entry.Parent.FullName), entry.Name));
        return entry.LinkTarget is null ? entry.FullName : RealPath(entry.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }

    /// <summary>Whether <paramref name="path"/> is the folder or lies under it.</summary>
    public static bool Holds(string folder, string path)
    {
        char separator = System.IO.Path.DirectorySeparatorChar;
        return (RealPath(path) + separator).StartsWith(RealPath(folder).TrimEnd(separator) + separator, s_pathComparison);
    }

    /// <summary>Removes what a killed run had staged. Only for a folder that no other run is writing to.</summary>
    public static void RemoveLeftovers(string path)
    {
        foreach (string staging in Directory.Exists(path) ? Directory.GetDirectories(path, $"{StagingPrefix}*") : [])
        {
            Directory.Delete(staging, recursive: true);
        }
    }

    /// <summary>Has <see cref="Commit"/> remove an earlier run's result, unless this run writes one of that name.</summary>
    public void Retire(string name)
    {
        Claim(name);
        _retired.Add(name);
    }

    /// <summary>Refuses a name that would replace an input.</summary>
    public void Claim(string name)
    {
        string target = System.IO.Path.Combine(Path, name);
        if (IsInput(target) || Directory.Exists(target))
        {
            throw new InputException(
                $"{target} is {(IsInput(target) ? "an input" : "a folder")}, and a result would replace it; choose another folder with --out.");
        }

        if (!_names.Contains(name))
        {
            _names.Add(name);
        }
    }

    /// <summary>Whether an error came from writing a result, as on a full disk, and not from reading an input.</summary>
    public bool IsAtFault(Exception error) => error is IOException && error.Message.Contains(_staging, StringComparison.Ordinal);

    public InputException Explain(Exception error) =>
        new($"--out {Path} cannot be written ({error.Message.Replace(_staging, Path, StringComparison.Ordinal)}); make room, or choose another folder.", error);

    /// <summary>Moves the results into place, in the order in which they were first named.</summary>
    public void Commit()
    {
        foreach (string name in _names)
        {
            string staged = System.IO.Path.Combine(_staging, name), target = System.IO.Path.Combine(Path, name);
            if (File.Exists(staged))
            {
                File.Move(staged, target, overwrite: true);
            }
            else if (_retired.Contains(name))
            {
                File.Delete(target);
            }
        }

        _createdFolders.Clear();
    }

    public void Dispose()
    {
        try
        {
            Directory.Delete(_staging, recursive: true);
            _createdFolders.ForEach(Directory.Delete);
        }
        catch (IOException)
        {
            // Someone else has put files there, and they stay.
        }
    }

    private bool IsInput(string target) =>
        File.Exists(target) && _inputs.Contains(RealPath(target), StringComparer.FromComparison(s_pathComparison));
}
