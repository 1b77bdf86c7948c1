using System.Text;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Neuralynx;

/// <summary>The text that every Neuralynx file begins with: a line <c>-Key value</c> for each setting.</summary>
internal sealed class NeuralynxHeader
{
    public const int Bytes = 16384;

    private readonly Dictionary<string, string> _values = new(StringComparer.OrdinalIgnoreCase);

    public NeuralynxHeader(string path)
    {
        byte[] bytes = DataFile.Peek(path, Bytes);
        if (bytes.Length < Bytes || !IsIn(path))
        {
            throw new InputException(
                $"{path} has no whole Neuralynx header; restore it, or move it aside to read the other channels.");
        }

        foreach (string line in Encoding.Latin1.GetString(bytes)
            .Split(['\r', '\n', '\0'], StringSplitOptions.RemoveEmptyEntries))
        {
            if (line.Split([' ', '\t'], 2, StringSplitOptions.RemoveEmptyEntries) is [['-', .. var key], var value])
            {
                _values[key] = value.Trim().Trim('"');
            }
        }
    }

    public static bool IsIn(string path) =>
        DataFile.Peek(path, 64) is [(byte)'#', ..] start && start.AsSpan().IndexOf("Neuralynx"u8) >= 0;

    public string? Text(string key) => _values.GetValueOrDefault(key) is { Length: > 0 } text ? text : null;

    /// <summary>Computers set to some languages write a decimal comma.</summary>
    public double? Number(string key) => MarkerList.Number(Text(key)?.Replace(',', '.'));

    /// <summary>For a key whose ending, such as µs, depends on the computer's code page.</summary>
    public double? NumberStarting(string start) =>
        _values.Keys.FirstOrDefault(key => key.StartsWith(start, StringComparison.OrdinalIgnoreCase)) is { } key
            ? Number(key)
            : null;

    public bool Says(string key, string value) => value.Equals(Text(key), StringComparison.OrdinalIgnoreCase);
}
