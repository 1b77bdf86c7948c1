using System.Collections;
using System.Reflection;
using System.Text.Encodings.Web;
using System.Text.Json;
using NeuroStream.Analysis.Quality;
using NeuroStream.Signals;

namespace NeuroStream.Cli.Quality;

/// <summary>Writes a summary just as <see cref="JsonOutput"/> would, but without starting the serialiser, which is a large part of a short run.</summary>
internal static class SummaryJson
{
    public static void Save(string path, SessionSummary summary)
    {
        using var file = File.Create(path);
        using (var writer = new Utf8JsonWriter(file, new() { Indented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            Write(writer, summary, JsonNamingPolicy.SnakeCaseLower);
        }

        file.WriteByte((byte)'\n');
    }

    private static void Write(Utf8JsonWriter writer, object? value, JsonNamingPolicy names)
    {
        switch (value)
        {
            case null or double.NaN or double.PositiveInfinity or double.NegativeInfinity:
                writer.WriteNullValue();
                break;
            case string or Enum:
                writer.WriteStringValue(value as string ?? names.ConvertName(value.ToString()!));
                break;
            case bool flag:
                writer.WriteBooleanValue(flag);
                break;
            case int or long:
                writer.WriteNumberValue(value is int small ? small : (long)value);
                break;
            case double number:
                writer.WriteNumberValue(number);
                break;
            case float number:
                writer.WriteNumberValue(number);
                break;
            case IEnumerable items and not IDictionary:
                writer.WriteStartArray();
                foreach (object item in items)
                {
                    Write(writer, item, names);
                }

                writer.WriteEndArray();
                break;
            default:
                WriteObject(writer, value, value is DenoiserProfile ? JsonNamingPolicy.CamelCase : names);
                break;
        }
    }

    private static void WriteObject(Utf8JsonWriter writer, object value, JsonNamingPolicy names)
    {
        writer.WriteStartObject();
        if (value is IDictionary entries)
        {
            foreach (DictionaryEntry entry in entries)
            {
                writer.WritePropertyName((string)entry.Key);
                Write(writer, entry.Value, names);
            }
        }
        else
        {
            foreach (var property in value.GetType().GetProperties(BindingFlags.Public | BindingFlags.Instance))
            {
                writer.WritePropertyName(names.ConvertName(property.Name));
                Write(writer, property.GetValue(value), names);
            }
        }

        writer.WriteEndObject();
    }
}
