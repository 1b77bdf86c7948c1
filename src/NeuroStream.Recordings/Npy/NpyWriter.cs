using System.Runtime.InteropServices;
using System.Text;

namespace NeuroStream.Recordings;

/// <summary>Writes a NumPy array of any length. Its header says that it is empty until <see cref="Finish"/>.</summary>
internal sealed class NpyWriter<T> : IDisposable
    where T : unmanaged
{
    private readonly FileStream _file;
    private readonly int[] _rowShape;

    /// <param name="path">A new file.</param>
    /// <param name="rowShape">The dimensions after the first.</param>
    public NpyWriter(string path, params int[] rowShape)
    {
        _rowShape = rowShape;
        _file = new(path, FileMode.Create, FileAccess.Write, FileShare.None, 1 << 16);
        _file.Write(NpyHeaderBlock.Of(Type, 0, rowShape));
    }

    private static string Type => default(T) switch
    {
        bool => "|b1",
        int => "<i4",
        uint => "<u4",
        ulong => "<u8",
        float => "<f4",
        double => "<f8",
        _ => throw new NotSupportedException(typeof(T).Name),
    };

    public void Add(params ReadOnlySpan<T> values) => _file.Write(MemoryMarshal.AsBytes(values));

    public void Finish()
    {
        int rowBytes = _rowShape.Aggregate(MemoryMarshal.AsBytes<T>([default]).Length, (bytes, length) => bytes * length);
        long rows = (_file.Position - NpyHeaderBlock.Length) / rowBytes;
        _file.Position = 0;
        _file.Write(NpyHeaderBlock.Of(Type, rows, _rowShape));
        _file.Dispose();
    }

    public void Dispose() => _file.Dispose();
}

/// <summary>Small NumPy arrays, written at once.</summary>
internal static class NpyWriter
{
    public static void Save<T>(string path, IEnumerable<T> values, params int[] rowShape)
        where T : unmanaged
    {
        using var writer = new NpyWriter<T>(path, rowShape);
        writer.Add(values.ToArray());
        writer.Finish();
    }

    /// <summary>For words of plain ASCII.</summary>
    public static void SaveWords(string path, IReadOnlyList<string> words)
    {
        int width = words.Max(word => word.Length);
        string cells = string.Concat(words.Select(word => word.PadRight(width, '\0')));
        File.WriteAllBytes(path, [.. NpyHeaderBlock.Of($"<U{width}", words.Count), .. Encoding.UTF32.GetBytes(cells)]);
    }
}
