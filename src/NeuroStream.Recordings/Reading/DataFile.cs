using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;
using Microsoft.Win32.SafeHandles;
using NeuroStream.Signals;

namespace NeuroStream.Recordings;

/// <summary>A file read by position, which another program may still be writing.</summary>
internal sealed class DataFile : IDisposable
{
    private const int MaxTextBytes = 64 << 20;
    private const int MaxPeekedTextBytes = 4 << 20;

    private readonly SafeFileHandle _handle;

    public DataFile(string path)
    {
        Path = path;
        _handle = File.OpenHandle(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        Length = RandomAccess.GetLength(_handle);
    }

    public string Path { get; }

    /// <summary>The length when the file was opened.</summary>
    public long Length { get; }

    /// <summary>The length of a file, or of the one it links to.</summary>
    public static long LengthOf(string path) => ((FileInfo?)File.ResolveLinkTarget(path, returnFinalTarget: true) ?? new FileInfo(path)).Length;

    /// <summary>Up to so many bytes of a file; none if it is a folder, a pipe or unreadable.</summary>
    public static byte[] Peek(string path, int count, long position = 0)
    {
        try
        {
            if (!File.Exists(path) || LengthOf(path) <= position)
            {
                return [];
            }

            using var file = new DataFile(path);
            return file.ReadBytes(position, Math.Min(count, file.Length - position));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return [];
        }
    }

    /// <summary>A small file that may be anyone's, as text; empty if it cannot be read.</summary>
    public static string PeekText(string path) => Decode(Peek(path, MaxPeekedTextBytes));

    /// <summary>All of a header or log file.</summary>
    public static string ReadText(string path)
    {
        using var file = new DataFile(path);
        if (file.Length > MaxTextBytes)
        {
            throw new InputException($"{path} is over the limit of {MaxTextBytes >> 20} MiB for a text header; check that it is the right file.");
        }

        return Decode(file.ReadBytes(0, file.Length));
    }

    public void Read(long position, Span<byte> destination)
    {
        while (!destination.IsEmpty)
        {
            int count = position is >= 0 and < long.MaxValue / 2 ? RandomAccess.Read(_handle, destination, position) : 0;
            if (count == 0)
            {
                throw EndsEarly(position);
            }

            position += count;
            destination = destination[count..];
        }
    }

    public T Read<T>(long position)
        where T : unmanaged
    {
        T value = default;
        Read(position, MemoryMarshal.AsBytes(new Span<T>(ref value)));
        return value;
    }

    /// <summary>Allocates only for bytes that the file really holds.</summary>
    public byte[] ReadBytes(long position, long count)
    {
        if (position < 0 || count < 0 || count > Length - position || count > Array.MaxLength)
        {
            throw EndsEarly(position);
        }

        byte[] bytes = new byte[count];
        Read(position, bytes);
        return bytes;
    }

    public void Dispose() => _handle.Dispose();

    private static string Decode(byte[] bytes)
    {
        // A byte-order mark overrules either encoding.
        using var reader = new StreamReader(new MemoryStream(bytes), Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1);
        return reader.ReadToEnd();
    }

    private InputException EndsEarly(long position) =>
        new($"{Path} ends before the data expected at byte {position}; it is cut short or damaged, so copy it again.");
}
