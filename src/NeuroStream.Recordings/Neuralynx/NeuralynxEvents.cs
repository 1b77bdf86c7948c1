using System.Text.RegularExpressions;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Neuralynx;

/// <summary>The .nev files beside the channels: changes of the digital ports, and messages.</summary>
internal static partial class NeuralynxEvents
{
    public const string Ending = ".nev";

    private const int RecordBytes = 184;

    public static void Read(string folder, Func<long, long?> sampleAtUs, StreamCatalog catalog)
    {
        Dictionary<string, DigitalPort> ports = [];
        foreach (string path in Folder.Files(folder, Ending))
        {
            if (!NeuralynxHeader.IsIn(path))
            {
                catalog.Warnings.Add($"The events of {Path.GetFileName(path)} are not used, since it has no Neuralynx header.");
                continue;
            }

            using var records = new RecordFile(path, NeuralynxHeader.Bytes, RecordBytes);
            if (records.IsCutShort)
            {
                catalog.Warnings.Add(Wording.EventsCutShort(Path.GetFileName(path)));
            }

            for (long i = 0; i < records.Count; i++)
            {
                var record = records[i];
                long sample = sampleAtUs(record.At<long>(6)) ?? -1;
                int word = record.At<ushort>(16);
                string text = record.Text(56, 128);
                if (PortOf(text, word) is { } name)
                {
                    ports.TryAdd(name, new(catalog.Markers, name));
                    ports[name].Set(sample, word);
                }
                else if (text.Length > 0 && text is not ("Starting Recording" or "Stopping Recording"))
                {
                    var note = new Marker(sample, MarkerKind.Note, text);
                    catalog.Markers.Add(word == 0 ? note : note with { Attributes = MarkerList.Value(word) });
                }
            }
        }
    }

    /// <summary>The start of the lines' names, as in TTL1. for port 1; null for a message.</summary>
    private static string? PortOf(string text, int word)
    {
        if (!PortChange().IsMatch(text) && (text.Length > 0 || word == 0))
        {
            return null;
        }

        string board = Board().Match(text) is { Success: true } other ? $"{other.Groups[1]}/" : "";
        string port = Port().Match(text) is { Success: true } named ? named.Groups[1].Value : "0";
        return $"{board}{(text.StartsWith("TTL Output", StringComparison.Ordinal) ? "OUT" : "TTL")}{port}.";
    }

    [GeneratedRegex("^TTL (Input|Output)|TTL Value", RegexOptions.IgnoreCase)]
    private static partial Regex PortChange();

    [GeneratedRegex("board ([1-9][0-9]?)")]
    private static partial Regex Board();

    [GeneratedRegex("port:? ([0-9]{1,2})", RegexOptions.IgnoreCase)]
    private static partial Regex Port();
}
