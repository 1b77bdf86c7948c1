using System.Text.Json;
using System.Text.Json.Nodes;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Rules;

/// <summary>Reads rules, from a file, a rig file, a client or a session's log. It guesses at nothing.</summary>
internal static class RuleReader
{
    private const int MostCharacters = 1 << 20;
    private const int MostRules = 32;
    private const int MostNameCharacters = 64;
    private const int MostAddressCharacters = 1000;
    private const double MinuteMs = 60_000;
    private const double HourMs = 60 * MinuteMs;

    /// <summary>Every whole number up to here survives a trip through a double.</summary>
    private const long LargestWhole = (1L << 53) - 1;

    /// <param name="json">The rules and their limits.</param>
    /// <param name="origin">The file's name, or another word for messages.</param>
    /// <param name="ceiling">Limits that hold where none are given, and that may be lowered but not raised.</param>
    /// <param name="echo">Is told which channels bare numbers stand for.</param>
    /// <exception cref="InputException">Anything is unknown, missing, out of range or past a limit.</exception>
    public static RuleSet Read(string json, string origin, TriggerLimits? ceiling = null, Action<string>? echo = null)
    {
        var root = Parse(json, origin);
        var file = new JsonFields(root, origin);
        var limits = ReadLimits(file.Section("limits"), ceiling);
        var listed = Items(file.Node("rules", null, "a list of rules in brackets"));
        if (listed.Length > MostRules)
        {
            throw file.Refusal("rules", $"lists {listed.Length}; the limit is {MostRules}.");
        }

        file.Finish();
        List<RuleSettings> rules = [];
        foreach (var node in listed)
        {
            var fields = new JsonFields(node, $"{origin}: rule {rules.Count + 1}");
            string name = fields.Text("name", MostNameCharacters);
            if (rules.Exists(other => other.Name.Equals(name, StringComparison.OrdinalIgnoreCase)))
            {
                throw fields.Wrong("name", "a name that no other rule has");
            }

            fields.Place = $"{origin}: rule \"{name}\"";
            rules.Add(ReadRule(fields, name, limits, echo));
        }

        return new(rules, limits, JsonFields.Write(root!));
    }

    private static JsonNode? Parse(string json, string origin)
    {
        if (json.Length > MostCharacters)
        {
            throw new InputException($"{origin}: the limit is {MostCharacters} characters.");
        }

        try
        {
            return JsonNode.Parse(JsonText.Checked(json.TrimStart('\uFEFF')), null, JsonText.LenientWithKeysOnce);
        }
        catch (JsonException error)
        {
            string where = error.LineNumber is { } line ? $" at line {line + 1}" : "";
            throw new InputException($"{origin}: not valid JSON{where}: {JsonText.Reason(error)}.", error);
        }
    }

    private static TriggerLimits ReadLimits(JsonFields fields, TriggerLimits? ceiling)
    {
        var usual = ceiling ?? new();
        var limits = new TriggerLimits
        {
            MaxPulseMs = UpTo("maxPulseMs", fields.Number("maxPulseMs", 0.001, MinuteMs, usual.MaxPulseMs), ceiling?.MaxPulseMs),
            MaxRateHz = UpTo("maxRateHz", fields.Number("maxRateHz", 0.0001, 1000, usual.MaxRateHz), ceiling?.MaxRateHz),
            MaxTotal = (long)UpTo("maxTotal", fields.Whole("maxTotal", 0, 1_000_000_000, usual.MaxTotal), ceiling?.MaxTotal),
            MaxAgeMs = UpTo("maxAgeMs", fields.Number("maxAgeMs", 1, MinuteMs, usual.MaxAgeMs), ceiling?.MaxAgeMs),
        };
        fields.Finish();
        return limits;

        double UpTo(string key, double value, double? most) => value > most
            ? throw fields.Refusal(key, $"is {value}, above the {most} that the service started with; only a restart can raise it.")
            : value;
    }

    private static RuleSettings ReadRule(JsonFields fields, string name, TriggerLimits limits, Action<string>? echo)
    {
        var when = ReadWhen(fields.Section("when"), echo);
        var usual = new RuleSettings(name, when, fields.Text("send", MostAddressCharacters));
        var rule = usual with
        {
            Gate = fields.Node("gate") is null ? usual.Gate : ReadGate(fields.Section("gate")),
            LockoutMs = fields.Number("lockoutMs", 0, HourMs, usual.LockoutMs),
            DelayMs = ReadDelay(fields),
            ShamShare = fields.Number("shamShare", 0, 1, usual.ShamShare),
            Seed = fields.Whole("seed", 0, LargestWhole, usual.Seed),
            PulseMs = fields.Number("pulseMs", 0.001, MinuteMs, usual.PulseMs),
            BlankMs = fields.Number("blankMs", 0, MinuteMs, usual.BlankMs),
            Repeats = when is WhenRate or WhenBandPower && fields.Switch("repeat", usual.Repeats),
            MaxArtifactScore = fields.Number("maxArtifactScore", 0, 10, usual.MaxArtifactScore),
        };
        fields.Finish();
        return rule.PulseMs <= limits.MaxPulseMs
            ? rule
            : throw fields.Refusal("pulseMs", $"is {rule.PulseMs}, above the limit of {limits.MaxPulseMs}; shorten it, or raise limits.maxPulseMs.");
    }

    private static Interval ReadDelay(JsonFields fields)
    {
        if (fields.Node("delayMs") is JsonArray)
        {
            return fields.Range("delayMs", 0, MinuteMs);
        }

        double delayMs = fields.Number("delayMs", 0, MinuteMs, 0);
        return new(delayMs, delayMs);
    }

    private static GateSettings ReadGate(JsonFields fields)
    {
        string? line = fields.Node("line") is null ? null : fields.Text("line", MostAddressCharacters);
        string level = line is null ? "high" : fields.Text("level", MostNameCharacters, "high").ToLowerInvariant();
        var gate = new GateSettings
        {
            Line = line,
            OpensHigh = level is "high" or "low" ? level == "high" : throw fields.Wrong("level", "high or low"),
            TrialWindowMs = fields.Node("trialWindowMs") is null ? null : fields.Range("trialWindowMs", 0, HourMs),
        };
        fields.Finish();
        return gate is { Line: null, TrialWindowMs: null } ? throw new InputException($"{fields.Place} is empty; give line or trialWindowMs.") : gate;
    }

    private static When ReadWhen(JsonFields fields, Action<string>? echo)
    {
        string[] kinds = ["spikes", "rateAboveHz", "rateBelowHz", "powerAboveSd", "powerAboveUv", "phaseDeg", "contaminatedTrial"];
        if (Array.FindAll(kinds, fields.Has) is not [var kind])
        {
            throw new InputException($"{fields.Place} needs exactly one of {string.Join(", ", kinds)}.");
        }

        When when = kind switch
        {
            "spikes" => ReadSpikes(fields),
            "rateAboveHz" or "rateBelowHz" =>
                new WhenRate(fields.Number(kind, 0.001, 1e7), kind == "rateBelowHz", fields.Number("windowMs", 1, MinuteMs)),
            "powerAboveSd" or "powerAboveUv" => new WhenBandPower(
                fields.Range("bandHz", 0.1, 10_000),
                fields.Number(kind, 0.1, 1e6),
                kind == "powerAboveSd" ? fields.Number("baselineS", 0.1, 3600, 10) : null,
                fields.Number("windowMs", 1, 10_000, DefaultPowerWindowMs(fields)),
                fields.Number("forMs", 0, MinuteMs, 0)),
            "phaseDeg" => new WhenPhase(
                fields.Range("bandHz", 0.1, 100),
                fields.Number(kind, -360, 360),
                fields.Number("minAmplitudeUv", 0, 1e6, 20),
                fields.Number("leadMs", 0, 1000, 0)),
            _ => fields.Switch(kind) ? new WhenContaminated() : throw fields.Wrong(kind, "true"),
        };
        when = when is WhenContaminated ? when : WithSources(when, fields, echo);
        fields.Finish();
        return when;
    }

    private static WhenSpikes ReadSpikes(JsonFields fields)
    {
        int count = (int)fields.Whole("spikes", 1, 10_000);
        return new(count, fields.Number("withinMs", 0, MinuteMs, count == 1 ? 0 : null));
    }

    /// <summary>Two cycles of the band's centre, over which a steady wave's power hardly ripples.</summary>
    private static double DefaultPowerWindowMs(JsonFields fields)
    {
        var band = fields.Range("bandHz", 0.1, 10_000);
        return Math.Clamp(Math.Round(4000 / (band.From + band.To), 1), 1, 10_000);
    }

    private static When WithSources(When when, JsonFields fields, Action<string>? echo)
    {
        bool countsSpikes = when is WhenSpikes or WhenRate;
        when = when with { Channels = ReadChannels(fields, echo), Units = countsSpikes ? ReadUnits(fields) : null };
        if (when is { Channels: null, Units: null })
        {
            throw fields.Refusal("channels", $"is missing; give channels{(countsSpikes ? " or units" : "")}, such as [2] or [\"CH3\"].");
        }

        return when is WhenRate { IsBelow: true, Channels: null }
            ? throw fields.Refusal("channels", "is missing; give the units' channels too, so that a broken electrode cannot pass for a low rate.")
            : when;
    }

    private static ChannelList? ReadChannels(JsonFields fields, Action<string>? echo)
    {
        if (fields.Node("channels") is not { } node)
        {
            return null;
        }

        string?[] words = [.. Items(node).Select(item => item?.GetValueKind() == JsonValueKind.String
            ? item.ToString().Trim(' ', ',', ';')
            : JsonFields.WholeIn(item, 0, int.MaxValue)?.ToString(System.Globalization.CultureInfo.InvariantCulture))];
        return words.Length > 0 && !words.Any(string.IsNullOrWhiteSpace)
            ? new ChannelList(string.Join(',', words), $"{fields.Place}, channels", echo).Checked()
            : throw fields.Wrong("channels", "names, or numbers counted from 0, such as [2] or [\"CH3\"]");
    }

    private static int[]? ReadUnits(JsonFields fields)
    {
        if (fields.Node("units") is not { } node)
        {
            return null;
        }

        long?[] units = [.. Items(node).Select(item => JsonFields.WholeIn(item, 1, int.MaxValue))];
        return units.Length > 0 && !units.Contains(null)
            ? Array.ConvertAll(units, unit => (int)unit!.Value)
            : throw fields.Wrong("units", "the units' numbers, which begin at 1, such as [4]");
    }

    /// <summary>MATLAB writes a list of one as its item.</summary>
    private static JsonNode?[] Items(JsonNode node) => node is JsonArray items ? [.. items] : [node];
}
