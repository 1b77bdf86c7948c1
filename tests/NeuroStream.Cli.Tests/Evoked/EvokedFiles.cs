using System.Text.Json.Nodes;
using NeuroStream.Recordings.Tables;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests;

/// <summary>Small inputs and readers of results for the ffr and lfp commands.</summary>
internal static class EvokedFiles
{
    public static string Table(this TempFolder folder, string name, string header, IEnumerable<IEnumerable<double>> rows)
    {
        File.WriteAllLines(folder[name], rows.Select(row => string.Join(',', row)).Prepend(header));
        return folder[name];
    }

    public static async Task<JsonNode> Json(params object[] args) => JsonNode.Parse(await Command.Succeed([.. args, "--json"]))!;

    public static double[] Doubles(this JsonNode? array) => [.. array!.AsArray().Select(value => (double)value!)];

    public static List<Dictionary<string, string>> Rows(string folder, string name)
    {
        using var table = TableReader.Open(Path.Combine(folder, name), new() { HeaderRow = 1 });
        var rows = new List<Dictionary<string, string>>();
        while (table.Read())
        {
            rows.Add(table.Headers.Index().ToDictionary(header => header.Item, header => table[header.Index]));
        }

        return rows;
    }
}
