using System.IO.Hashing;
using System.Text.Json;

namespace NeuroStream.Cli;

/// <summary>A result as a command wrote it.</summary>
internal sealed record WrittenResult(string File, string Command, long Bytes, string Fingerprint);

/// <summary>
/// The list, in a folder, of the results that commands have written there. It only grows, and a line is added before
/// its file is moved into place, so that a kill never leaves a result that looks like a user's file.
/// </summary>
internal sealed class ResultLedger(string folder)
{
    public const string FileName = ".neurostream-results.jsonl";

    private const long MaxHashedBytes = 256 << 20;
    private const int Attempts = 200;

    private readonly string _path = Path.Combine(folder, FileName);

    public bool Exists => File.Exists(_path);

    /// <summary>A file too large to read again is known by the time of its last change.</summary>
    /// <param name="file">The file.</param>
    /// <param name="hash">Of all that it holds, if that is known.</param>
    public static string FingerprintOf(FileInfo file, XxHash128? hash = null)
    {
        if (file.Length > MaxHashedBytes)
        {
            return $"changed at {file.LastWriteTimeUtc:O}";
        }

        if (hash is null)
        {
            using var stream = new FileStream(file.FullName, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, 1 << 16);
            hash = new();
            hash.Append(stream);
        }

        return Convert.ToHexStringLower(hash.GetCurrentHash());
    }

    /// <summary>Oldest first. A damaged line vouches for nothing.</summary>
    public List<WrittenResult> Read()
    {
        List<WrittenResult> results = [];
        using var reader = new StreamReader(Exists ? Open(FileMode.Open, FileAccess.Read) : Stream.Null);
        while (reader.ReadLine() is { } line)
        {
            if (Parse(line) is { } result)
            {
                results.Add(result);
            }
        }

        return results;
    }

    public void Add(IEnumerable<WrittenResult> results)
    {
        WrittenResult[] unlisted = [.. results.Except(Read())];
        if (unlisted.Length == 0)
        {
            return;
        }

        using var stream = Open(FileMode.OpenOrCreate, FileAccess.ReadWrite);
        stream.Position = Math.Max(0, stream.Length - 1);
        if (stream.ReadByte() is not (-1 or '\n'))
        {
            stream.WriteByte((byte)'\n');
        }

        foreach (var result in unlisted)
        {
            QuickJson.WriteLine(stream, result);
        }
    }

    // Not with the serializer, for the reason that QuickJson gives.
    private static WrittenResult? Parse(string line)
    {
        try
        {
            var entry = JsonElement.Parse(line);
            return new(Text("file"), Text("command"), entry.GetProperty("bytes").GetInt64(), Text("fingerprint"));

            string Text(string key) => entry.GetProperty(key).GetString() ?? throw new JsonException();
        }
        catch (Exception error) when (error is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            return null;
        }
    }

    /// <summary>Commands that write to one folder at once take turns.</summary>
    private FileStream Open(FileMode mode, FileAccess access)
    {
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                return new(_path, mode, access, access == FileAccess.Read ? FileShare.Read : FileShare.None);
            }
            catch (IOException) when (attempt < Attempts && Exists)
            {
                Thread.Sleep(25);
            }
        }
    }
}
