using System.Buffers;
using System.Globalization;
using System.Text;
using NeuroStream.Recordings.Headerless;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Tables;

/// <summary>Decodes text as Windows, spreadsheets and scripts save it.</summary>
internal static class TextFile
{
    public const int MaxWholeFileBytes = 64 << 20;

    /// <summary>Reads a small file, such as settings, without its byte-order mark.</summary>
    public static string ReadAllText(string path, string? encoding = null, Action<string>? warn = null, int mostBytes = MaxWholeFileBytes)
    {
        using var stream = OpenBytes(path);
        if (stream.Length > mostBytes)
        {
            throw new InputException(
                $"{path}: {stream.Length >> 20} MiB is over the limit of {mostBytes >> 20} MiB for this kind of file; check the path.");
        }

        using var reader = Decode(stream, path, encoding, warn);
        return reader.ReadToEnd();
    }

    public static StreamReader Open(string path, string? encoding = null, Action<string>? warn = null)
    {
        var stream = OpenBytes(path);
        try
        {
            return Decode(stream, path, encoding, warn);
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    /// <summary>A stream that can seek, even if the path is a pipe or a spreadsheet has the file open.</summary>
    public static FileStream OpenBytes(string path)
    {
        if (!File.Exists(path))
        {
            throw new InputException(Directory.Exists(path) ? $"{path}: this is a folder; give a file." : $"{path}: no such file; check the path.");
        }

        var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        if (stream.CanSeek)
        {
            return stream;
        }

        using (stream)
        {
            var copy = new FileStream(Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.None, 4096, FileOptions.DeleteOnClose);
            stream.CopyTo(copy);
            copy.Position = 0;
            return copy;
        }
    }

    /// <summary>A byte-order mark wins over <paramref name="encoding"/>. The reader owns the stream.</summary>
    public static StreamReader Decode(Stream stream, string path, string? encoding, Action<string>? warn)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        var chosen = encoding is null ? Detect(stream, path, warn) : Named(encoding);
        stream.Position = 0;
        return new StreamReader(stream, chosen, detectEncodingFromByteOrderMarks: true, 1 << 16);
    }

    private static Encoding Named(string name)
    {
        try
        {
            string digits = name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? name[2..] : name;
            return int.TryParse(digits, CultureInfo.InvariantCulture, out int codePage) ? Encoding.GetEncoding(codePage) : Encoding.GetEncoding(name);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new InputException($"--encoding: \"{name}\" is unknown; use a name such as utf-8, windows-1250, macintosh or shift_jis.", error);
        }
    }

    private static Encoding Detect(Stream stream, string path, Action<string>? warn)
    {
        Span<byte> head = stackalloc byte[1024];
        stream.Position = 0;
        head = head[..stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)];
        if (head is [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..] or [0, 0, 0xFE, 0xFF, ..])
        {
            return Encoding.UTF8; // The reader switches at the mark.
        }

        if (head.Contains((byte)0))
        {
            bool mayBeSignal = HeaderlessFile.Endings.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase);
            return Utf16WithoutMark(head) ?? throw new InputException(
                $"{path}: line {head[..head.IndexOf((byte)0)].Count((byte)'\n') + 1} holds a zero byte, so the file is damaged or not text; "
                + (mayBeSignal ? "if it is a headerless recording, give --channels and --rate." : "save it as text (UTF-8)."));
        }

        var (firstBadLine, badSequences, goodSequences) = ScanAsUtf8(stream);
        if (badSequences == 0)
        {
            return Encoding.UTF8;
        }

        // No single encoding reads such a file right.
        if (head is [0xEF, 0xBB, 0xBF, ..] || goodSequences > badSequences)
        {
            throw new InputException($"{path}: most of it is UTF-8, but line {firstBadLine} is not; retype that line, or for a table name the code page with --encoding.");
        }

        warn?.Invoke($"{path}: not UTF-8, so read as Windows-1252; if letters look wrong, name the code page with --encoding.");
        return Encoding.GetEncoding(1252);
    }

    // Digits, delimiters and line ends have a zero high byte in any language.
    private static Encoding? Utf16WithoutMark(ReadOnlySpan<byte> head)
    {
        int little = 0, big = 0, pairs = head.Length / 2;
        for (int pair = 0; pair < pairs; pair++)
        {
            little += head.Slice(2 * pair, 2) is [>= 9 and < 127, 0] ? 1 : 0;
            big += head.Slice(2 * pair, 2) is [0, >= 9 and < 127] ? 1 : 0;
        }

        return 2 * little > pairs ? Encoding.Unicode : 2 * big > pairs ? Encoding.BigEndianUnicode : null;
    }

    // The only letter outside ASCII may be in the last row, so the whole file is read.
    private static (long FirstBadLine, long Bad, long Good) ScanAsUtf8(Stream stream)
    {
        byte[] bytes = new byte[1 << 16];
        long line = 1, bad = 0, good = 0;
        stream.Position = 0;
        for (int held = 0, read = -1; read != 0;)
        {
            read = stream.Read(bytes.AsSpan(held));
            var rest = bytes.AsSpan(0, held + read);
            while (true)
            {
                int ascii = rest.IndexOfAnyExceptInRange((byte)0, (byte)127) is >= 0 and int other ? other : rest.Length;
                line += bad == 0 ? rest[..ascii].Count((byte)'\n') : 0;
                rest = rest[ascii..];
                var status = Rune.DecodeFromUtf8(rest, out _, out int used);
                if (rest.IsEmpty || (status == OperationStatus.NeedMoreData && read > 0))
                {
                    break;
                }

                (good, bad) = status == OperationStatus.Done ? (good + 1, bad) : (good, bad + 1);
                rest = rest[used..];
            }

            rest.CopyTo(bytes);
            held = rest.Length;
        }

        return (line, bad, good);
    }
}
