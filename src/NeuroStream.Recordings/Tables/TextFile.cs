using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Unicode;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Tables;

/// <summary>Decodes text as Windows, spreadsheets and scripts save it.</summary>
internal static class TextFile
{
    private const int MaxWholeFileBytes = 64 << 20;

    /// <summary>Reads a small file, such as settings, without its byte-order mark.</summary>
    public static string ReadAllText(string path, string? encoding = null, Action<string>? warn = null)
    {
        using var stream = OpenBytes(path);
        if (stream.Length > MaxWholeFileBytes)
        {
            throw new InputException($"{path}: {stream.Length >> 20} MiB is over the limit of {MaxWholeFileBytes >> 20} MiB for this kind of file; check the path.");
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
            return Utf16WithoutMark(head) ?? throw new InputException($"{path}: this is not a text file; save it as text (UTF-8).");
        }

        if (IsUtf8(stream))
        {
            return Encoding.UTF8;
        }

        if (head is [0xEF, 0xBB, 0xBF, ..])
        {
            throw new InputException($"{path}: it is marked as UTF-8 but holds other bytes; save it again as UTF-8.");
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
    private static bool IsUtf8(Stream stream)
    {
        var (bytes, characters) = (new byte[1 << 15], new char[1 << 15]);
        stream.Position = 0;
        for (int held = 0; ;)
        {
            int read = stream.Read(bytes.AsSpan(held));
            var status = Utf8.ToUtf16(bytes.AsSpan(0, held + read), characters, out int used, out _, replaceInvalidSequences: false, isFinalBlock: read == 0);
            if (status == OperationStatus.InvalidData || read == 0)
            {
                return status == OperationStatus.Done;
            }

            held += read - used;
            bytes.AsSpan(used, held).CopyTo(bytes);
        }
    }
}
