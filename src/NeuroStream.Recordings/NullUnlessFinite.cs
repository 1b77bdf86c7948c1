using System.Numerics;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace NeuroStream.Recordings;

/// <summary>JSON has no NaN or infinity, so they are written as null, and null is read as NaN.</summary>
internal sealed class NullUnlessFinite<T> : JsonConverter<T>
    where T : struct, IFloatingPointIeee754<T>
{
    public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        reader.TokenType == JsonTokenType.Null ? T.NaN : T.CreateTruncating(reader.GetDouble());

    public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options)
    {
        if (!T.IsFinite(value))
        {
            writer.WriteNullValue();
        }
        else if (value is float single)
        {
            // As a double it would gain digits that mean nothing.
            writer.WriteNumberValue(single);
        }
        else
        {
            writer.WriteNumberValue(double.CreateTruncating(value));
        }
    }
}
