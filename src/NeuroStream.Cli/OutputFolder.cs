using System.Text.Json;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>
/// Results that appear whole or not at all. Write each file to the path that the indexer gives, then <see cref="Commit"/>;
/// disposing without that leaves the folder as it was.
/// </summary>
/// <remarks>
/// Every command writes through this class, which keeps the one rule: a file is replaced or removed only if the same
/// command wrote it, nobody has changed it since, and it is no input. For a single file, use <see cref="ForFile"/>.
/// </remarks>
internal sealed class OutputFolder : IDisposable
{
    private const string StagingPrefix = ".partial-";

    private static readonly StringComparison s_pathComparison = OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;

    private static readonly TimeSpan s_oneRun = TimeSpan.FromMinutes(1);

    private readonly string _staging;
    private readonly ResultLedger _ledger;
    private readonly string[] _inputs;
    private readonly List<string> _names = [];
    private readonly List<string> _retired = [];
    private readonly List<string> _createdFolders = [];
    private readonly Dictionary<string, FingerprintedFile> _created = [];
    private DateTime? _unlistedRunUtc;

    /// <param name="path">The folder, which is made if need be.</param>
    /// <param name="inputs">The files and folders that the command reads; nulls are ignored.</param>
    public OutputFolder(string path, params IEnumerable<string?> inputs)
    {
        if (string.IsNullOrWhiteSpace(path) || File.Exists(path))
        {
            throw new InputException($"--out \"{path}\" is not a folder; name a folder for the results.");
        }

        Path = path;
        _ledger = new(path);
        _inputs = [.. inputs.OfType<string>().Where(System.IO.Path.Exists).Select(Folder.RealPath)];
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

    /// <summary>The command that this process runs, such as <c>ffr detect</c>.</summary>
    public static string CommandName { get; set; } = "neurostream";

    public string Path { get; }

    /// <summary>Where to write a result, whose name may hold subfolders. It is claimed first.</summary>
    public string this[string name]
    {
        get
        {
            Claim(name);
            return WithFolder(System.IO.Path.Combine(_staging, name));
        }
    }

    /// <summary>For a command whose --out is one file.</summary>
    /// <param name="path">The file.</param>
    /// <param name="staged">Where to write it.</param>
    /// <param name="inputs">The files and folders that the command reads; nulls are ignored.</param>
    public static OutputFolder ForFile(string path, out string staged, params IEnumerable<string?> inputs)
    {
        string name = System.IO.Path.GetFileName(path);
        if (string.IsNullOrWhiteSpace(name) || Directory.Exists(path))
        {
            throw new InputException($"--out \"{path}\" is not a file; name one.");
        }

        var folder = new OutputFolder(System.IO.Path.GetDirectoryName(System.IO.Path.GetFullPath(path))!, inputs);
        try
        {
            staged = folder[name];
            return folder;
        }
        catch
        {
            folder.Dispose();
            throw;
        }
    }

    /// <summary>Whether <paramref name="path"/> is the folder or lies under it.</summary>
    public static bool Holds(string folder, string path)
    {
        char separator = System.IO.Path.DirectorySeparatorChar;
        return (Folder.RealPath(path) + separator).StartsWith(Folder.RealPath(folder).TrimEnd(separator) + separator, s_pathComparison);
    }

    /// <summary>Removes what a killed run had staged. Only for a folder that no other run is writing to.</summary>
    public static void RemoveLeftovers(string path)
    {
        foreach (string staging in Directory.Exists(path) ? Directory.GetDirectories(path, $"{StagingPrefix}*") : [])
        {
            if (Guid.TryParseExact(System.IO.Path.GetFileName(staging)[StagingPrefix.Length..], "N", out _))
            {
                Directory.Delete(staging, recursive: true);
            }
        }
    }

    /// <summary>Opens a large result that is written once, from start to end. The caller disposes it.</summary>
    public Stream Create(string name) => _created[name] = new(this[name]);

    /// <summary>Has <see cref="Commit"/> remove an earlier run's result, unless this run writes one of that name. Any other file stays.</summary>
    public void Retire(string name) => _retired.Add(name);

    /// <summary>Refuses a name that is not this command's to write. Ask before any long work.</summary>
    public void Claim(params ReadOnlySpan<string> names)
    {
        foreach (string name in names)
        {
            if (!_names.Contains(name))
            {
                RequireReplaceable(name);
                _names.Add(name);
            }
        }
    }

    /// <summary>Whether the folder has this file and no ledger, as the first release left its results.</summary>
    public bool HoldsUnlisted(string name) => !_ledger.Exists && File.Exists(System.IO.Path.Combine(Path, name));

    /// <summary>Without a ledger, takes the files that were written within a minute of this command's own summary for its results.</summary>
    /// <param name="summary">A JSON file that every run writes.</param>
    /// <param name="isOwn">Tells from its keys whether this command wrote it.</param>
    public void AdoptUnlisted(string summary, Func<IReadOnlySet<string>, bool> isOwn)
    {
        string path = System.IO.Path.Combine(Path, summary);
        if (HoldsUnlisted(summary) && isOwn(KeysOf(path)))
        {
            _unlistedRunUtc = File.GetLastWriteTimeUtc(path);
        }
    }

    /// <summary>Whether an error came from writing a result, as on a full disk, and not from reading an input.</summary>
    public bool IsAtFault(Exception error) => error is IOException && error.Message.Contains(_staging, StringComparison.Ordinal);

    public InputException Explain(Exception error) =>
        new($"--out {Path} cannot be written ({error.Message.Replace(_staging, Path, StringComparison.Ordinal)}); make room, or choose another folder.", error);

    /// <summary>Runs what writes results, and names --out in the error of a full disk.</summary>
    public T Writing<T>(Func<T> write)
    {
        try
        {
            return write();
        }
        catch (IOException error) when (IsAtFault(error))
        {
            throw Explain(error);
        }
    }

    /// <inheritdoc cref="Writing{T}"/>
    public void Writing(Action write) => Writing(() =>
    {
        write();
        return true;
    });

    /// <summary>Moves the results into place, in the order in which they were first named.</summary>
    /// <param name="descriptions">Results that say how to read the others. The old ones go first, so that a kill cannot pair them with new data.</param>
    public void Commit(params string[] descriptions)
    {
        // Asked again, since a run can take hours.
        var written = _names.FindAll(name => File.Exists(System.IO.Path.Combine(_staging, name)));
        written.ForEach(RequireReplaceable);
        string[] stale = [.. _retired.Except(written).Where(name => File.Exists(Target(name)) && Objection(name) is null)];
        _ledger.Add(written.Select(Describe));
        string[] removed = [.. descriptions.Intersect(written).Where(name => File.Exists(Target(name))), .. stale];
        Array.ForEach(removed, name => File.Delete(Target(name)));
        foreach (string name in written)
        {
            File.Move(System.IO.Path.Combine(_staging, name), WithFolder(Target(name)), overwrite: true);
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

    private static string WithFolder(string file)
    {
        Directory.CreateDirectory(System.IO.Path.GetDirectoryName(System.IO.Path.GetFullPath(file))!);
        return file;
    }

    private static HashSet<string> KeysOf(string path)
    {
        try
        {
            using var stream = File.OpenRead(path);
            using var json = JsonDocument.Parse(stream);
            return [.. json.RootElement.EnumerateObject().Select(property => property.Name)];
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            return [];
        }
    }

    private string Target(string name) => System.IO.Path.Combine(Path, name);

    private WrittenResult Describe(string name)
    {
        var staged = new FileInfo(System.IO.Path.Combine(_staging, name));
        return new(name, CommandName, staged.Length, ResultLedger.FingerprintOf(staged, _created.GetValueOrDefault(name)?.Hash));
    }

    private void RequireReplaceable(string name)
    {
        if (Objection(name) is { } objection)
        {
            throw new InputException($"{Target(name)} {objection}, so it is not replaced; move it, or choose another --out.");
        }
    }

    /// <returns>Why what has this name must stay, or null.</returns>
    private string? Objection(string name)
    {
        var file = new FileInfo(Target(name));
        if (IsInput(file.FullName))
        {
            return "is an input";
        }

        if (file.LinkTarget is not null || Directory.Exists(file.FullName))
        {
            return file.LinkTarget is null ? "is a folder" : "is a link";
        }

        // A script may make an empty file to reserve a name. In a session, though, an empty log says that nothing happened.
        bool isPlaceholder = file is { Exists: true, Length: 0 } && SessionFormat.FolderOf(file.DirectoryName!) is null;
        if (!file.Exists || isPlaceholder || (file.LastWriteTimeUtc - _unlistedRunUtc)?.Duration() < s_oneRun)
        {
            return null;
        }

        var listed = _ledger.Read().FindAll(result => result.File.Equals(name, s_pathComparison));
        string? fingerprint = listed.Exists(result => result.Bytes == file.Length) ? ResultLedger.FingerprintOf(file) : null;
        var same = listed.FindAll(result => result.Bytes == file.Length && result.Fingerprint == fingerprint);
        if (same.Count > 0)
        {
            return same.Exists(result => result.Command == CommandName) ? null : $"is a result of {same[^1].Command}";
        }

        return listed.Count > 0 ? $"has been changed since {listed[^1].Command} wrote it" : $"is not from an earlier run of {CommandName}";
    }

    private bool IsInput(string target) =>
        File.Exists(target) && _inputs.Contains(Folder.RealPath(target), StringComparer.FromComparison(s_pathComparison));
}
