using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Abr;

/// <summary>One averaged brainstem response.</summary>
/// <param name="Series">Tells ears, animals or channels of one file apart; empty if there is only one.</param>
/// <param name="FrequencyHz">Null for a click, or where the file does not say.</param>
/// <param name="LevelDb">The stimulus level.</param>
/// <param name="Microvolts">The waveform.</param>
internal sealed record AbrRecord(string Series, double? FrequencyHz, double LevelDb, double[] Microvolts);

/// <summary>A file of averaged brainstem responses, as an acquisition program wrote it.</summary>
/// <param name="Records">All of one length.</param>
/// <param name="RateHz">Null if the file does not say.</param>
/// <param name="StartMs">The time of each record's first value.</param>
internal sealed record AbrFile(IReadOnlyList<AbrRecord> Records, double? RateHz, double StartMs = 0)
{
    public const int MostValues = 20_000_000;

    /// <summary>What was assumed or left out.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>How much of a record is the response, where the program keeps something else after it.</summary>
    public double? ResponseMs { get; init; }

    /// <summary>Reads one of the formats that are no table; null for any other file.</summary>
    /// <exception cref="InputException">The file is of such a format, and damaged.</exception>
    public static AbrFile? Read(string path)
    {
        // A pipe can be read only once, and is left to the table reader.
        if (!File.Exists(path) || new FileInfo(path).Length == 0)
        {
            return null;
        }

        using var stream = TextFile.OpenBytes(path);
        byte[] head = new byte[Math.Min(stream.Length, 4096)];
        stream.ReadExactly(head);
        return ArfFile.Recognises(head, path) ? ArfFile.Read(stream, path) : CftsFile.Recognises(head) ? CftsFile.Read(path) : null;
    }
}
