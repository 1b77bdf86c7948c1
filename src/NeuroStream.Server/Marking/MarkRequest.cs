using System.Globalization;
using System.Net;
using System.Text;
using System.Text.Json;
using NeuroStream.Pipeline;
using NeuroStream.Pipeline.Clocks;
using NeuroStream.Signals;

namespace NeuroStream.Server.Marking;

/// <summary>A trial, a note or a sync edge as a list of fields, whichever way it came. All but a few reserved fields are its attributes.</summary>
internal sealed class MarkRequest
{
    public const int MaxBytes = 1 << 15;

    private static readonly UTF8Encoding s_strict = new(encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: true);

    private readonly Dictionary<string, string> _fields = new(StringComparer.OrdinalIgnoreCase);
    private readonly MarkerKind _kind;

    /// <param name="kind">"trial", "note" or "sync".</param>
    public MarkRequest(string kind) => _kind = kind.ToLowerInvariant() switch
    {
        "trial" => MarkerKind.Trial,
        "note" => MarkerKind.Note,
        LiveClock.EdgeName => MarkerKind.TtlRise,
        _ => throw new InputException("Only a trial or a note can be marked, or a sync edge; begin with \"trial\", \"note\" or \"sync\"."),
    };

    /// <summary>It is never among the attributes, which are stored and sent to every client.</summary>
    public string? Token { get; private set; }

    public static string Decode(ReadOnlySpan<byte> text)
    {
        try
        {
            return s_strict.GetString(text).TrimStart('\uFEFF');
        }
        catch (DecoderFallbackException error)
        {
            throw new InputException("The text is not UTF-8; send it as that.", error);
        }
    }

    public bool Has(string name) => _fields.ContainsKey(name);

    public void Add(string name, string value)
    {
        name = name.Trim();
        if (name.Equals("token", StringComparison.OrdinalIgnoreCase))
        {
            Token = value.Trim();
        }
        else if (!_fields.TryAdd(name, value))
        {
            throw new InputException($"The field \"{name}\" is given twice; keep one.");
        }
    }

    /// <summary>Reads a JSON object or a form. The text decides which, since curl and others call JSON a form.</summary>
    public void AddText(string text)
    {
        text = text.Trim();
        if (text is ['{' or '[', ..])
        {
            AddJson(text);
            return;
        }

        foreach (string field in text.Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            // With "level=60 type=go", the level would be stored as text and the trial would have none.
            if (field.Split('=') is not [var name, var value])
            {
                throw new InputException("The fields cannot be read; write level=60&type=go, or a JSON object.");
            }

            Add(WebUtility.UrlDecode(name), WebUtility.UrlDecode(value));
        }
    }

    /// <returns>Its sample, or null if it waits for the next trigger.</returns>
    /// <exception cref="InputException">A field is not valid.</exception>
    /// <exception cref="PipelineStateException">The service cannot take a marker now.</exception>
    public long? Mark(LivePipeline pipeline)
    {
        long? sample = Take("sample") is { } given ? Sample(given) : null;
        var attachTo = Take("attach_to")?.ToLowerInvariant() switch
        {
            null => AttachTo.Nearest,
            "next" => AttachTo.Next,
            "last" => AttachTo.Last,
            _ => throw new InputException("attach_to is not known; use next or last."),
        };
        string name = _kind switch
        {
            MarkerKind.Trial => Take("name") ?? "",
            MarkerKind.Note => Take("text") ?? throw new InputException("A note needs the field \"text\"."),
            _ when pipeline.Settings.Sync is null => throw new InputException("The service has no sync line; start it with --sync-ttl or --sync-channel."),
            _ => LiveClock.EdgeName,
        };

        // Fields are named in any case, and attributes in one.
        if (pipeline.Settings.Sync is not null && _fields.Remove(ClockPair.TimeKey, out string? time))
        {
            _fields[ClockPair.TimeKey] = time;
        }

        return pipeline.Mark(_kind, name, _fields, sample, attachTo);
    }

    /// <summary>MATLAB has only doubles, and writes large ones with an exponent.</summary>
    private static long Sample(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double sample) && double.IsInteger(sample) && Math.Abs(sample) < 1e15
            ? (long)sample
            : throw new InputException("sample is not a whole number; give a sample number, or leave it out to mean now.");

    private string? Take(string name) => _fields.Remove(name, out string? value) && !string.IsNullOrWhiteSpace(value) ? value.Trim() : null;

    private void AddJson(string text)
    {
        try
        {
            using var document = JsonDocument.Parse(JsonText.Checked(text));
            if (document.RootElement.ValueKind != JsonValueKind.Object)
            {
                throw new InputException("Send one JSON object for each trial, such as {\"level\": 60}.");
            }

            foreach (var field in document.RootElement.EnumerateObject())
            {
                Add(field.Name, field.Value.ValueKind switch
                {
                    JsonValueKind.String => field.Value.GetString()!,
                    JsonValueKind.Null => "",
                    _ => field.Value.GetRawText(),
                });
            }
        }
        catch (JsonException error)
        {
            throw new InputException("The JSON is not valid; write an object such as {\"level\": 60, \"type\": \"go\"}.", error);
        }
    }
}
