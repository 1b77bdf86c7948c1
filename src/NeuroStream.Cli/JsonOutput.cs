using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>JSON as every command writes it: snake_case keys and enum values, and null for a number that is not finite.</summary>
internal static class JsonOutput
{
    public static JsonSerializerOptions Options { get; } = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        WriteIndented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        Converters =
        {
            new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower),
            new NullUnlessFinite<double>(),
            new NullUnlessFinite<float>(),
            new Profile(),
        },
    };

    /// <summary>For reading back what was saved: a missing or null field is a damaged file.</summary>
    public static JsonSerializerOptions Strict => field ??= new(Options) { RespectNullableAnnotations = true, RespectRequiredConstructorParameters = true };

    // A console's code page may not be UTF-8, so what is printed is ASCII.
    private static JsonSerializerOptions Printed => field ??= new(Options) { Encoder = null };

    private static JsonSerializerOptions OneLine => field ??= new(Printed) { WriteIndented = false };

    public static string Format<T>(T value) => JsonSerializer.Serialize(value, Printed);

    public static string Line<T>(T value) => JsonSerializer.Serialize(value, OneLine);

    /// <summary>A summary with one more key at its end, unless there are no items for it.</summary>
    public static object WithList<T>(object summary, string key, IReadOnlyCollection<T> items)
    {
        if (items.Count == 0)
        {
            return summary;
        }

        var whole = JsonSerializer.SerializeToNode(summary, Options)!;
        whole[key] = JsonSerializer.SerializeToNode(items, Options);
        return whole;
    }

    public static void Print<T>(T value) => Console.Out.WriteLine(Format(value));

    public static void Save<T>(string path, T value)
    {
        using var file = File.Create(path);
        JsonSerializer.Serialize(file, value, Options);
        file.WriteByte((byte)'\n');
    }

    /// <summary>A profile keeps its own spelling, so that it can be copied into a file for --profile.</summary>
    private sealed class Profile : JsonConverter<DenoiserProfile>
    {
        public override DenoiserProfile Read(ref Utf8JsonReader reader, Type type, JsonSerializerOptions options) =>
            DenoiserProfile.FromLog(JsonElement.ParseValue(ref reader).GetRawText());

        public override void Write(Utf8JsonWriter writer, DenoiserProfile value, JsonSerializerOptions options) =>
            JsonElement.Parse(value.ToJson()).WriteTo(writer);
    }
}
