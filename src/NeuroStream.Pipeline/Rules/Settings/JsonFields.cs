using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Rules;

/// <summary>
/// One object of a rules file. Reading a key that is left out writes its default in, and <see cref="Finish"/> refuses a key
/// that was never read, since a misspelt limit must not pass for the default one.
/// </summary>
internal sealed class JsonFields
{
    private const int MostQuoted = 60;

    private static readonly JsonSerializerOptions s_readable = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private readonly JsonObject _fields;
    private readonly List<string> _known = [];

    /// <param name="node">Must be an object.</param>
    /// <param name="place">Where it stands, for messages.</param>
    public JsonFields(JsonNode? node, string place)
    {
        Place = place;
        _fields = node as JsonObject ?? throw new InputException($"{place} is {Quote(node)}; use an object in braces.");
        if (_fields.CountBy(field => field.Key, StringComparer.OrdinalIgnoreCase).FirstOrDefault(key => key.Value > 1).Key is { } twice)
        {
            throw Refusal(twice, "is given twice; keep one.");
        }
    }

    public string Place { get; set; }

    public bool Has(string key) => _fields.Any(field => Is(field.Key, key));

    /// <summary>Null only if the key is left out.</summary>
    public JsonNode? Node(string key)
    {
        _known.Add(key);
        return Has(key)
            ? _fields.First(field => Is(field.Key, key)).Value ?? throw Refusal(key, "is null; give a value, or leave it out.")
            : null;
    }

    public JsonNode Node(string key, JsonNode? usual, string expected) =>
        Node(key) ?? (_fields[key] = usual ?? throw Refusal(key, $"is missing; give {expected}."));

    public JsonFields Section(string key) => new(Node(key, new JsonObject(), ""), $"{Place}, {key}");

    public double Number(string key, double least, double most, double? usual = null)
    {
        string expected = $"a number from {least:0.####} to {most:0.####}";
        return NumberIn(Node(key, usual, expected), least, most) ?? throw WrongNumber(key, expected);
    }

    public long Whole(string key, long least, long most, long? usual = null)
    {
        string expected = $"a whole number from {least} to {most}";
        return WholeIn(Node(key, (double?)usual, expected), least, most) ?? throw WrongNumber(key, expected);
    }

    public bool Switch(string key, bool? usual = null) => Node(key, usual, "true or false").GetValueKind() switch
    {
        JsonValueKind.True => true,
        JsonValueKind.False => false,
        _ => throw Wrong(key, "true or false"),
    };

    public string Text(string key, int mostCharacters, string? usual = null)
    {
        string expected = $"text in quotes, of 1 to {mostCharacters} characters";
        var node = Node(key, usual, expected);
        string text = node.GetValueKind() == JsonValueKind.String ? node.ToString().Trim() : "";
        return text.Length > 0 && text.Length <= mostCharacters && !text.Any(char.IsControl) ? text : throw Wrong(key, expected);
    }

    public Interval Range(string key, double least, double most)
    {
        string expected = $"two rising numbers in brackets, from {least:0.####} to {most:0.####}";
        return Node(key, null, expected) is JsonArray and [var first, var second]
            && NumberIn(first, least, most) is { } from && NumberIn(second, least, most) is { } to && from < to
            ? new(from, to)
            : throw Wrong(key, expected);
    }

    public void Finish()
    {
        if (_fields.FirstOrDefault(field => !_known.Exists(key => Is(field.Key, key))).Key is { } unknown)
        {
            throw Refusal(unknown, $"is not a setting here; use {string.Join(", ", _known.Distinct())}.");
        }
    }

    public InputException Wrong(string key, string expected) => Refusal(key, $"is {Quote(Node(key))}; use {expected}.");

    public InputException Refusal(string key, string problem) => new($"{Place}: {Quote(key)} {problem}");

    /// <summary>With its letters as they were typed, since people read it.</summary>
    public static string Write(JsonNode node) => node.ToJsonString(s_readable);

    /// <summary>Scripts write whole numbers as 2.0.</summary>
    public static long? WholeIn(JsonNode? node, long least, long most) =>
        NumberIn(node, least, most) is { } number && double.IsInteger(number) ? (long)number : null;

    private InputException WrongNumber(string key, string expected) =>
        Wrong(key, Node(key)?.GetValueKind() == JsonValueKind.String ? $"{expected}, without quotes" : expected);

    private static double? NumberIn(JsonNode? node, double least, double most) =>
        node is JsonValue value && value.TryGetValue(out double number) && number >= least && number <= most ? number : null;

    private static bool Is(string given, string key) => given.Equals(key, StringComparison.OrdinalIgnoreCase);

    private static string Quote(JsonNode? node)
    {
        string text = node is null ? "null" : Write(node);
        return text.Length > MostQuoted ? $"{text[..MostQuoted]}..." : text;
    }
}
