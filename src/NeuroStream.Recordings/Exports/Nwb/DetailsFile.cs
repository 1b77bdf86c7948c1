using System.Text.Json;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Exports;

/// <summary>A small JSON file of a subject's and a session's details, which may be grouped in objects as NWB groups them.</summary>
internal static class DetailsFile
{
    /// <exception cref="InputException">It is not a JSON object, or gives a field twice.</exception>
    public static IReadOnlyDictionary<string, string> Parse(string path, string text)
    {
        var fields = new OrderedDictionary<string, string>();
        try
        {
            using var document = JsonDocument.Parse(JsonText.Checked(text), JsonText.Lenient);
            Add(document.RootElement.ValueKind == JsonValueKind.Object ? document.RootElement : throw new JsonException(), "");
            return fields;
        }
        catch (JsonException error)
        {
            string fault = error.LineNumber is { } line ? $"line {line + 1} is not valid JSON" : "it is not a JSON object";
            throw new InputException($"{path}: {fault}; write it as {{\"subject_id\": \"G14\", \"sex\": \"F\"}}.", error);
        }

        void Add(JsonElement holder, string group)
        {
            foreach (var member in holder.EnumerateObject())
            {
                string name = NwbDetails.KnownName($"{group}_{member.Name}") ?? NwbDetails.KnownName(member.Name) ?? $"{group} {member.Name}".Trim();
                if (member.Value.ValueKind == JsonValueKind.Object)
                {
                    Add(member.Value, member.Name);
                }
                else if (!fields.TryAdd(name, Text(member.Value)))
                {
                    throw new InputException($"{path}: {name} is given twice; give it once.");
                }
            }
        }
    }

    private static string Text(JsonElement value) =>
        value.ValueKind == JsonValueKind.Array ? string.Join("; ", value.EnumerateArray()) : value.ToString();
}
