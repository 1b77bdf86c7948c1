using System.Collections;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>
/// Writes plain records as <see cref="JsonOutput"/> does, byte for byte. The serializer compiles code for every type and property that
/// it meets, which takes longer than processing a short recording.
/// </summary>
internal sealed class QuickJson
{
    private readonly Dictionary<Type, Member[]> _members = [];
    private readonly Utf8JsonWriter _writer;
    private readonly JsonNamingPolicy _naming;

    private QuickJson(Utf8JsonWriter writer, JsonNamingPolicy naming)
    {
        _writer = writer;
        _naming = naming;
    }

    /// <summary>As <see cref="JsonOutput.Save"/>.</summary>
    public static void Save(string path, object value)
    {
        using var file = File.Create(path);
        Write(file, value, new() { Indented = true, NewLine = "\n", Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
    }

    /// <summary>As <see cref="JsonOutput.Line"/>, with the end of the line.</summary>
    public static void WriteLine(Stream stream, object value) => Write(stream, value, default);

    private static void Write(Stream stream, object value, JsonWriterOptions options)
    {
        using (var writer = new Utf8JsonWriter(stream, options))
        {
            new QuickJson(writer, JsonNamingPolicy.SnakeCaseLower).WriteValue(value);
        }

        stream.WriteByte((byte)'\n');
    }

    private void WriteValue(object? value)
    {
        switch (value)
        {
            case string text:
                _writer.WriteStringValue(text);
                break;
            case bool flag:
                _writer.WriteBooleanValue(flag);
                break;
            case int number:
                _writer.WriteNumberValue(number);
                break;
            case long number:
                _writer.WriteNumberValue(number);
                break;
            case double number when double.IsFinite(number):
                _writer.WriteNumberValue(number);
                break;
            case float number when float.IsFinite(number):
                _writer.WriteNumberValue(number);
                break;
            case null or double or float:
                _writer.WriteNullValue();
                break;
            case Enum choice:
                _writer.WriteStringValue(_naming.ConvertName(choice.ToString()));
                break;
            case IDictionary entries:
                WriteEntries(entries);
                break;
            case IEnumerable items:
                WriteItems(items);
                break;
            case DenoiserProfile:
                new QuickJson(_writer, JsonNamingPolicy.CamelCase).WriteMembers(value);
                break;
            default:
                WriteMembers(value);
                break;
        }
    }

    private void WriteEntries(IDictionary entries)
    {
        _writer.WriteStartObject();
        foreach (DictionaryEntry entry in entries)
        {
            _writer.WritePropertyName((string)entry.Key);
            WriteValue(entry.Value);
        }

        _writer.WriteEndObject();
    }

    private void WriteItems(IEnumerable items)
    {
        _writer.WriteStartArray();
        foreach (object? item in items)
        {
            WriteValue(item);
        }

        _writer.WriteEndArray();
    }

    private void WriteMembers(object record)
    {
        _writer.WriteStartObject();
        foreach (var member in MembersOf(record.GetType()))
        {
            object? value = member.Property.GetValue(record);
            if (value is not null || !member.IsOptional)
            {
                _writer.WritePropertyName(member.Key);
                WriteValue(value);
            }
        }

        _writer.WriteEndObject();
    }

    private Member[] MembersOf(Type type)
    {
        if (!_members.TryGetValue(type, out var members))
        {
            _members[type] = members = type.Namespace?.StartsWith("System", StringComparison.Ordinal) == true
                ? throw new NotSupportedException($"{type} is not a plain record; write it with {nameof(JsonOutput)}.")
                : Array.ConvertAll(type.GetProperties(BindingFlags.Public | BindingFlags.Instance), Describe);
        }

        return members;
    }

    private Member Describe(PropertyInfo property) =>
        new(property, _naming.ConvertName(property.Name), property.IsDefined(typeof(JsonIgnoreAttribute)));

    /// <summary>One that is optional is left out when it is null.</summary>
    private sealed record Member(PropertyInfo Property, string Key, bool IsOptional);
}
