using System.Runtime.InteropServices;
using NeuroStream.Signals;

namespace NeuroStream.Recordings;

/// <summary>A wrong count of columns scrambles the channels and shows nowhere but in the length, so lengths are compared.</summary>
internal static class LayoutCheck
{
    private const int ProbedBytes = 1 << 18;

    /// <summary>
    /// Compares a file of 16-bit columns with the length that another part of the recording states. A file that was merely cut
    /// can fit another count by chance, so it is refused only when its bytes speak against its own count too.
    /// </summary>
    /// <exception cref="InputException">The file has another count of columns.</exception>
    public static void Compare(string path, int columns, long statedFrames, string statedBy, ICollection<string> warnings)
    {
        long bytes = DataFile.LengthOf(path);
        if (statedFrames <= 0 || statedFrames > bytes || bytes % (statedFrames * sizeof(short)) != 0)
        {
            return;
        }

        long fitting = bytes / (statedFrames * sizeof(short));
        if (fitting == columns || fitting > StreamInfo.MaxChannels)
        {
            return;
        }

        string finding = $"has room for exactly {Wording.Count(fitting, "channel")} in the {statedFrames} frames that "
            + $"{statedBy} gives, and not {columns}";
        if (bytes % (columns * sizeof(short)) != 0 || IsSmootherAs(path, (int)fitting, columns))
        {
            throw new InputException($"{path} {finding}; restore its header, or move it to a folder of its own and "
                + $"give --channels {fitting} and --rate.");
        }

        warnings.Add($"{Path.GetFileName(path)} {finding}. If channels were added or removed, they are scrambled here.");
    }

    /// <summary>A sample is nearest to the one before it on its own channel.</summary>
    private static bool IsSmootherAs(string path, int columns, int rival)
    {
        byte[] start = DataFile.Peek(path, ProbedBytes);
        return Roughness(start, columns) < 0.7 * Roughness(start, rival) && rival % columns != 0;
    }

    private static double Roughness(byte[] bytes, int columns)
    {
        var samples = MemoryMarshal.Cast<byte, short>(bytes);
        double sum = 0;
        for (int i = columns; i < samples.Length; i++)
        {
            sum += Math.Abs(samples[i] - samples[i - columns]);
        }

        return samples.Length > columns ? sum / (samples.Length - columns) : double.NaN;
    }
}
