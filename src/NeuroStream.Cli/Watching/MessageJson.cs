using System.Collections;
using System.Text.Json;
using System.Text.Json.Nodes;
using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace NeuroStream.Cli;

/// <summary>
/// The API's messages as the commands' JSON. Protobuf's own mapping would quote sample numbers, leave zeros out and
/// spell a state as <c>STATE_RUNNING</c>.
/// </summary>
internal static class MessageJson
{
    public static JsonObject Of(IMessage message) => AddFields([], message);

    public static JsonObject AddFields(JsonObject json, IMessage message)
    {
        foreach (var field in message.Descriptor.Fields.InFieldNumberOrder())
        {
            json[field.Name] = field.HasPresence && !field.Accessor.HasValue(message) ? null : Node(field.Accessor.GetValue(message));
        }

        return json;
    }

    /// <summary>Such as <c>marked_bad</c>.</summary>
    public static string Word(Enum value) => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString());

    /// <summary>The set field of a message's only oneof.</summary>
    public static FieldDescriptor? Choice(IMessage message) => message.Descriptor.Oneofs[0].Accessor.GetCaseFieldDescriptor(message);

    private static JsonNode? Node(object? value) => value switch
    {
        string text => text,
        bool flag => flag,
        int number => number,
        long number => number,
        float number => float.IsFinite(number) ? number : null,
        double number => double.IsFinite(number) ? number : null,
        Enum member => Word(member),
        IMessage message => Of(message),
        IDictionary<string, string> map => new JsonObject(map.Select(pair => KeyValuePair.Create(pair.Key, (JsonNode?)pair.Value))),
        IDictionary<string, long> map => new JsonObject(map.Select(pair => KeyValuePair.Create(pair.Key, (JsonNode?)pair.Value))),
        IEnumerable items => new JsonArray([.. items.Cast<object>().Select(Node)]),
        _ => null,
    };
}
