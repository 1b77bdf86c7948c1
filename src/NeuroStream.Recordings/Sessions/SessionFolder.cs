using System.IO.Hashing;
using System.Security.Cryptography;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Sessions;

/// <summary>Creates a session's files, and never one that was there before.</summary>
internal sealed partial class SessionFolder(string path, Func<string, ISessionFile> createFile) : IDisposable
{
    private const int ReserveBytes = 1 << 20;

    private readonly List<AppendFile> _growing = [];
    private readonly Dictionary<string, byte[]> _wholeBytes = [];

    /// <summary>Where the folder was last seen.</summary>
    public string Path { get; private set; } = System.IO.Path.GetFullPath(path);

    public IReadOnlyList<AppendFile> Growing => _growing;

    /// <summary>The files that were written in one piece.</summary>
    public Dictionary<string, FileChecksum> Whole { get; } = [];

    /// <summary>Of two writers that race for a folder, only one can create the manifest.</summary>
    public void Claim(SessionManifest manifest)
    {
        if (File.Exists(Path) || (Directory.Exists(Path) && Directory.EnumerateFileSystemEntries(Path).Any()))
        {
            throw new InputException($"{Path}: it already holds data, which is never overwritten; record to a new or empty folder.");
        }

        WriteWhole(SessionLayout.Manifest, manifest.ToBytes());
    }

    /// <summary>A file whose length is always a multiple of <paramref name="frameBytes"/>.</summary>
    public AppendFile Create(string name, int frameBytes = 1)
    {
        _growing.Add(new(WholeFrameFile.Around(createFile(Prepare(name)), frameBytes), name));
        return _growing[^1];
    }

    /// <summary>The file appears complete or not at all. One that this session wrote earlier is replaced.</summary>
    public void WriteWhole(string name, ReadOnlySpan<byte> bytes)
    {
        FollowRenaming();
        string target = Prepare(name), draft = target + ".part";
        var file = createFile(draft);
        try
        {
            using (file)
            {
                file.Write(bytes, 0);
                file.Sync();
            }

            File.Move(draft, target, overwrite: Whole.ContainsKey(name));
        }
        catch
        {
            File.Delete(draft);
            throw;
        }

        _wholeBytes[name] = bytes.ToArray();
        Whole[name] = new(bytes.Length, Crc32.HashToUInt32(bytes));
    }

    /// <summary>The bytes are random, since zeros take no room on a disk that compresses.</summary>
    public void HoldReserve()
    {
        using var reserve = createFile(Prepare(SessionLayout.Reserve));
        reserve.Write(RandomNumberGenerator.GetBytes(ReserveBytes), 0);
    }

    public void ReleaseReserve() => File.Delete(System.IO.Path.Combine(Path, SessionLayout.Reserve));

    /// <summary>Undoes a start that failed, so that the folder can be used again. It holds no samples yet.</summary>
    public void Abandon()
    {
        Dispose();
        if (!Whole.ContainsKey(SessionLayout.Manifest))
        {
            return;
        }

        ReleaseReserve();
        foreach (string name in _growing.Select(file => file.Name).Concat(Whole.Keys))
        {
            File.Delete(System.IO.Path.Combine(Path, name));
        }

        foreach (string folder in Directory.GetDirectories(Path, "*", SearchOption.AllDirectories).OrderDescending(StringComparer.Ordinal))
        {
            Directory.Delete(folder);
        }
    }

    public void Dispose() => _growing.ForEach(file => file.File.Dispose());

    private string Prepare(string name)
    {
        string full = System.IO.Path.GetFullPath(name, Path);
        Directory.CreateDirectory(System.IO.Path.GetDirectoryName(full)!);
        return full;
    }
}
