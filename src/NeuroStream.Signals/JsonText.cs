using System.Text;
using System.Text.Json;

namespace NeuroStream.Signals;

internal static class JsonText
{
    private static readonly UTF8Encoding s_strict = new(encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: true);

    /// <summary>For what people type: comments and trailing commas are allowed.</summary>
    public static JsonDocumentOptions Lenient => new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };

    /// <summary>The same for settings, where a key that is given twice is a mistake.</summary>
    public static JsonDocumentOptions LenientWithKeysOnce => Lenient with { AllowDuplicateProperties = false };

    /// <summary>For files that people read, with the same bytes on every system.</summary>
    public static JsonSerializerOptions Indented { get; } = new() { WriteIndented = true, NewLine = "\n" };

    /// <summary>What the parser found wrong, without its position in bytes.</summary>
    public static string Reason(Exception error) => error.Message.Split(" LineNumber:")[0].TrimEnd('.');

    /// <summary>
    /// Call this before parsing a user's JSON. The parser lets half of a surrogate pair through, such as <c>"\ud800"</c>,
    /// and then throws something other than a <see cref="JsonException"/> when the text is used.
    /// </summary>
    /// <returns>The same text.</returns>
    /// <exception cref="JsonException">It is not JSON, even with comments and trailing commas, or holds half a character.</exception>
    public static string Checked(string json)
    {
        byte[] bytes = [];
        var reader = default(Utf8JsonReader);
        try
        {
            bytes = s_strict.GetBytes(json);
            reader = new(bytes, new JsonReaderOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
            while (reader.Read())
            {
                _ = reader.ValueIsEscaped ? reader.GetString() : null;
            }

            return json;
        }
        catch (Exception error) when (error is EncoderFallbackException or InvalidOperationException)
        {
            int line = error is EncoderFallbackException raw
                ? json.AsSpan(0, raw.Index).Count('\n')
                : bytes.AsSpan(0, (int)reader.TokenStartIndex).Count((byte)'\n');
            throw new JsonException("it holds half of a character (a lone surrogate); remove that.", null, line, null, error);
        }
    }
}
