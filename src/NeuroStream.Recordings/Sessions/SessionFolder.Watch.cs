namespace NeuroStream.Recordings.Sessions;

// Except on Windows, another program can rename or delete files that are open, and writing to them goes on without an error.
internal sealed partial class SessionFolder
{
    private const string RescueSuffix = "-rescued";
    private const int DeletionPauseMs = 500;

    private string? _realPath;

    private IEnumerable<string> Names => _wholeBytes.Keys.Concat(_growing.OrderBy(file => file.Length).Select(file => file.Name));

    /// <summary>Follows the folder if it was renamed.</summary>
    /// <exception cref="IOException">A file is no longer in it, or was cut short.</exception>
    public void RequireInPlace()
    {
        if (FindMissing() is [var first, ..] missing)
        {
            string what = missing.Count == Names.Count() ? Path : System.IO.Path.Combine(Path, first);
            throw new IOException($"{what} was deleted, replaced or moved away by another program");
        }

        _growing.ForEach(file => file.File.Disk.RequireUncut());
    }

    /// <summary>The files that are no longer in the folder.</summary>
    public List<string> FindMissing()
    {
        List<string> Look()
        {
            FollowRenaming();
            return [.. _wholeBytes.Keys.Where(IsGone), .. _growing.Where(file => !IsInPlace(file)).Select(file => file.Name)];
        }

        // A folder that is renamed during a look seems to have lost files.
        return Look().Count == 0 ? [] : Look();
    }

    /// <summary>Puts missing files back from the open handles, or if the folder is gone or they would replace others, copies all to a new one.</summary>
    public void Rescue()
    {
        // Whoever is deleting may not have finished, and would delete what is put back.
        var missing = FindMissing();
        for (int seen = 0; missing.Count > seen && missing.Count < Names.Count(); missing = FindMissing())
        {
            seen = missing.Count;
            Thread.Sleep(DeletionPauseMs);
        }

        if (missing.Count < Names.Count() && missing.TrueForAll(IsGone))
        {
            missing.ForEach(name => Copy(name, Path));
            if (!Names.Any(IsGone))
            {
                return;
            }
        }

        string stem = System.IO.Path.TrimEndingDirectorySeparator(Path) + RescueSuffix;
        string target = Enumerable.Range(1, int.MaxValue).Select(n => n == 1 ? stem : $"{stem}-{n}").First(path => !System.IO.Path.Exists(path));
        foreach (string name in Names)
        {
            Copy(name, target);
        }

        Path = target;
    }

    private static string? RootOf(AppendFile file) =>
        file.File.Disk.PresentPath is { } path && path.EndsWith($"/{file.Name}", StringComparison.Ordinal) ? path[..^(file.Name.Length + 1)] : null;

    /// <summary>The folder is where most of its files are.</summary>
    private void FollowRenaming()
    {
        string? root = _growing.Select(RootOf).OfType<string>().CountBy(root => root).OrderBy(pair => pair.Value).LastOrDefault().Key;
        _realPath ??= root;
        if (root is not null && root != _realPath && File.Exists(System.IO.Path.Combine(root, SessionLayout.Manifest)))
        {
            Path = _realPath = root;
        }
    }

    private bool IsInPlace(AppendFile file)
    {
        if (_realPath is not null && RootOf(file) == _realPath)
        {
            return true;
        }

        if (IsGone(file.Name))
        {
            return false;
        }

        // A network file system can report an open file as deleted when it is not, so the one under its name is compared with it.
        var named = new FileInfo(System.IO.Path.Combine(Path, file.Name));
        return _realPath is null || !named.Exists || (named.Length == file.File.Disk.Length && named.LastWriteTimeUtc == file.File.Disk.LastWriteTimeUtc);
    }

    /// <summary>Only what is surely gone may end a recording, and not a folder that merely cannot be looked into.</summary>
    private bool IsGone(string name)
    {
        try
        {
            File.GetAttributes(System.IO.Path.Combine(Path, name));
            return false;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return error is FileNotFoundException or DirectoryNotFoundException;
        }
    }

    private void Copy(string name, string folder)
    {
        string target = System.IO.Path.Combine(folder, name);
        Directory.CreateDirectory(System.IO.Path.GetDirectoryName(target)!);
        using var copy = new DiskFile(target);
        if (_growing.Find(file => file.Name == name)?.File.Disk is { } original)
        {
            original.Read(0, original.Length, bytes => copy.Write(bytes, copy.Length));
        }
        else
        {
            copy.Write(_wholeBytes[name], 0);
        }

        copy.Sync();
    }
}
