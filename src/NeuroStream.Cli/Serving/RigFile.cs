using System.CommandLine;
using System.Globalization;
using System.Text.Json;
using NeuroStream.Devices;
using NeuroStream.Pipeline;
using NeuroStream.Pipeline.Rules;
using NeuroStream.Recordings.Probes;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>A rig's settings: a JSON object whose keys are the command's options. The command line wins over it.</summary>
internal sealed class RigFile(string path, Command command, Option self)
{
    private static readonly ParserConfiguration s_plain = new() { ResponseFileTokenReplacer = null };

    /// <summary>The command line as if the file's settings had been typed after it.</summary>
    public ParseResult Apply(ParseResult typed)
    {
        using var document = Read();
        var seen = new HashSet<Option>();
        var arguments = typed.Tokens.Select(token => token.Value).ToList();
        foreach (var setting in document.RootElement.EnumerateObject())
        {
            var option = Find(setting.Name);
            if (!seen.Add(option))
            {
                throw Refusal(setting.Name, "is given twice; keep one.");
            }

            string[] added = Arguments(setting, option);
            if (command.Parse(added, s_plain).Errors.Count > 0)
            {
                throw Refusal(setting.Name, $"is {setting.Value.GetRawText()}; use {Expected(option)}.");
            }

            arguments.AddRange(typed.IsGiven(option) ? [] : added);
        }

        var merged = typed.RootCommandResult.Command.Parse(arguments, s_plain);
        return merged.Errors.Count == 0 ? merged : throw new InputException($"{path}: {merged.Errors[0].Message}");
    }

    private static string Key(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    private static Type TypeOf(Option option) => Nullable.GetUnderlyingType(option.ValueType) ?? option.ValueType;

    private static string Expected(Option option) => Type.GetTypeCode(TypeOf(option)) switch
    {
        TypeCode.Boolean => "true or false",
        TypeCode.Int32 => "a whole number",
        TypeCode.Double => "a number, with a decimal point",
        _ => $"a value such as {option.Name} takes{(option.HelpName is null ? "" : $" ({option.HelpName})")}",
    };

    private JsonDocument Read()
    {
        try
        {
            var document = JsonDocument.Parse(JsonText.Checked(SettingsFile.ReadText(path)), JsonText.Lenient);
            return document.RootElement.ValueKind == JsonValueKind.Object
                ? document
                : throw new InputException($"{path}: expected a JSON object, such as {{\"source\": \"intan-rhx://127.0.0.1\"}}.");
        }
        catch (JsonException error)
        {
            throw new InputException(
                $"{path}: line {error.LineNumber + 1} is not valid JSON; check its quotes, commas and braces, and write \\ in a path as /.", error);
        }
    }

    private Option Find(string key)
    {
        var options = command.Options.Where(option => option != self).ToList();
        return options.Find(option => Key(option.Name) == Key(key))
            ?? throw Refusal(key, $"is not a setting; use {string.Join(", ", options.Select(option => option.Name.TrimStart('-')))}.");
    }

    private string[] Arguments(JsonProperty setting, Option option)
    {
        var value = setting.Value;
        bool isList = value.ValueKind == JsonValueKind.Array;
        string[] texts = value.ValueKind switch
        {
            JsonValueKind.Null => [],
            JsonValueKind.Object when option.Name == "--profile" => [CheckProfile(value.GetRawText())],
            JsonValueKind.Object when option.Name == RulesOption.OptionName => [CheckRules(value.GetRawText())],
            JsonValueKind.Array when option.Name == RulesOption.OptionName => [CheckRules($"{{\"rules\": {value.GetRawText()}}}")],
            JsonValueKind.True when option.Name == "--arm" =>
                throw Refusal(setting.Name, "would stimulate at every start; leave it out, and type --arm when it is meant."),
            _ when isList => [.. value.EnumerateArray().Select(item => Text(item, setting, option))],
            _ => [Text(value, setting, option)],
        };
        if (isList && texts.Length > 0 && option.Name != RulesOption.OptionName && option.Arity.MaximumNumberOfValues == 1)
        {
            texts = TypeOf(option) == typeof(string) && !IsPath(option, texts[0])
                ? [string.Join(',', texts)]
                : throw Refusal(setting.Name, $"is a list; use {Expected(option)}.");
        }

        return TypeOf(option) == typeof(bool) && texts is ["false"] ? [] : [.. texts.Select(text => $"{option.Name}={text}")];
    }

    private string Text(JsonElement value, JsonProperty setting, Option option)
    {
        bool isSwitch = value.ValueKind is JsonValueKind.True or JsonValueKind.False;
        string text = value.ValueKind switch
        {
            JsonValueKind.String => value.GetString()!.Trim(),

            // Scripts write whole numbers as 6001.0.
            JsonValueKind.Number when value.TryGetDouble(out double number) => number.ToString(CultureInfo.InvariantCulture),
            _ => isSwitch ? value.GetRawText() : "",
        };
        if (text.Any(char.IsControl))
        {
            // In "D:\recordings\today", JSON reads \r and \t as control characters.
            throw Refusal(setting.Name, "holds a control character; write \\ in a path as / or \\\\.");
        }

        // The command line would read 0,5 as 5.
        if (text.Length == 0 || isSwitch != (TypeOf(option) == typeof(bool)) || (TypeOf(option).IsPrimitive && text.Contains(',')))
        {
            throw Refusal(setting.Name, $"is {value.GetRawText()}; use {Expected(option)}.");
        }

        return IsPath(option, text) ? Path.GetFullPath(text, Path.GetDirectoryName(Path.GetFullPath(path))!) : text;
    }

    private static bool IsPath(Option option, string text) => option.Name switch
    {
        "--source" => !DeviceAddress.IsDevice(text),
        "--units" => UnitsOption.IsPath(text),
        "--probe" => !ProbeShorthand.Is(text),
        "--profile" => DenoiserProfile.Named(text) is null,

        // A help name such as vertical|horizontal|FILE lists words that are no paths.
        _ => option.HelpName?.Split('|') is [.. var words, "FILE" or "DIR"] && !words.Contains(text, StringComparer.OrdinalIgnoreCase),
    };

    private string CheckProfile(string json) =>
        InputErrors.About(path, () => ProfileChoice.FromJson(json) is { Bad: null, Good: null } plain ? plain.Settings.ToJson() : json);

    private string CheckRules(string json) => RuleReader.Read(json, path).Json;

    private InputException Refusal(string key, string problem) => new($"{path}: \"{key}\" {problem}");
}
