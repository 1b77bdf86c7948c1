using System.Globalization;
using System.Text.RegularExpressions;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>Where the service may record. Clients give at most a name, never a path.</summary>
internal sealed partial record RecordingSettings
{
    public const string TimePlaceholder = "{time}";

    /// <summary>Record here from the first sample. <see cref="TimePlaceholder"/> stands for the local date and time.</summary>
    public string? Folder { get; init; }

    /// <summary>The folder in which recordings started by clients are made.</summary>
    public string? Root { get; init; }

    /// <summary>Warn when the disk has room for less than this.</summary>
    public double LowDiskMinutes { get; init; } = 30;

    /// <summary>Written into every recording; see <see cref="SessionMetadata"/>.</summary>
    public IReadOnlyDictionary<string, string> Metadata { get; init; } = SessionMetadata.None;

    public bool CanRecord => Folder is not null || Root is not null;

    /// <summary>How much signal may wait for a stalled disk; by default a minute, within a gigabyte.</summary>
    internal long? MaxQueuedBytes { get; init; }

    /// <summary>Tests stall the disk or fill it through these two.</summary>
    internal Func<string, ISessionFile>? CreateFile { get; init; }

    internal Func<string, long?> FreeBytes { get; init; } = DiskSpace.FreeBytes;

    /// <summary>Finds a mistake now, not when the animal is in the booth.</summary>
    public void CheckAtStart()
    {
        if (Folder is not null && !Folder.Contains(TimePlaceholder, StringComparison.Ordinal))
        {
            string folder = FullPath(Folder, "--record");
            if (File.Exists(folder) || (Directory.Exists(folder) && Directory.EnumerateFileSystemEntries(folder).Any()))
            {
                throw new InputException($"--record {Folder}: it already holds data, which is never overwritten; name a new or empty folder.");
            }

            if (Root is not null
                && (FullPath(Root, "--record-root") + Path.DirectorySeparatorChar).StartsWith(folder + Path.DirectorySeparatorChar, StringComparison.Ordinal))
            {
                throw new InputException($"--record-root {Root} is within --record {Folder}, and one recording cannot hold another; choose another folder.");
            }
        }

        if (ChooseFirstFolder() is { } first)
        {
            CheckWritable(first, "--record");
        }

        if (Root is not null)
        {
            CheckWritable(FullPath(Root, "--record-root"), "--record-root");
        }
    }

    /// <summary>The folder for the recording that begins with the service, or null.</summary>
    public string? ChooseFirstFolder() => Folder switch
    {
        null => null,
        _ when Folder.Contains(TimePlaceholder, StringComparison.Ordinal) => Unused(Dated(Folder)),
        _ => FullPath(Folder, "--record"),
    };

    /// <summary>The folder for a recording that a client starts: in the root, or without one, beside the first recording.</summary>
    public string ChooseFolder(string? name)
    {
        if (string.IsNullOrEmpty(name))
        {
            string pattern = Root is not null ? Path.Combine(Root, TimePlaceholder)
                : Folder ?? throw new PipelineStateException("The service has nowhere to record; start it with --record-root DIR.");
            return Unused(Dated(pattern));
        }

        if (!PlainName().IsMatch(name) || ReservedOnWindows().IsMatch(name))
        {
            throw new InputException("A recording's name is one folder name, not a path: use up to 100 letters, digits, spaces and - _ . between them.");
        }

        string folder = Path.GetFullPath(
            Path.Combine(Root ?? throw new PipelineStateException("A named recording needs serve --record-root DIR; leave the name out."), name));
        return IsTaken(folder)
            ? throw new InputException($"There is already something named \"{name}\", which is never overwritten; choose another name.")
            : folder;
    }

    private static string FullPath(string path, string option) => string.IsNullOrWhiteSpace(path) || path.Contains('\0', StringComparison.Ordinal)
        ? throw new InputException($"{option} is not a path; name a folder.")
        : Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));

    private static string Dated(string pattern) =>
        FullPath(
            pattern.Replace(TimePlaceholder, DateTime.Now.ToString("yyyy-MM-dd_HH-mm-ss", CultureInfo.InvariantCulture), StringComparison.Ordinal), "--record");

    private static string Unused(string folder) =>
        Enumerable.Range(1, int.MaxValue).Select(n => n == 1 ? folder : $"{folder}-{n}").First(path => !IsTaken(path));

    // A link counts even when it points nowhere, since writing through it would leave the root.
    private static bool IsTaken(string path) => Path.Exists(path) || new FileInfo(path).LinkTarget is not null;

    /// <summary>Makes no folder: one made by an administrator's check would be closed to the service's own account.</summary>
    private static void CheckWritable(string folder, string option)
    {
        string nearest = folder;
        while (!Path.Exists(nearest) && Path.GetDirectoryName(nearest) is { } parent)
        {
            nearest = parent;
        }

        try
        {
            File.Create(Path.Combine(nearest, $".{Guid.NewGuid():N}"), 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            string cause = Directory.Exists(nearest) ? error.Message.TrimEnd('.') : $"{nearest} is not a folder";
            throw new InputException($"{option} {folder} cannot be written ({cause}); choose another folder.", error);
        }
    }

    [GeneratedRegex(@"\A[\p{L}\p{N}_]([\p{L}\p{M}\p{N}_. -]{0,98}[\p{L}\p{M}\p{N}_-])?\z")]
    private static partial Regex PlainName();

    [GeneratedRegex(@"\A(CON|PRN|AUX|NUL|COM\p{N}|LPT\p{N}) *(\.|\z)", RegexOptions.IgnoreCase)]
    private static partial Regex ReservedOnWindows();
}
