using System.Text.RegularExpressions;

namespace NeuroStream.Recordings.Headerless;

/// <summary>
/// The params.py that Kilosort and other sorters write for Phy. It is never run. Only the few assignments that matter are picked out,
/// so that an import or an expression elsewhere in it does no harm.
/// </summary>
internal static partial class PhyParams
{
    public const string FileName = "params.py";

    /// <summary>Null if it is some other script of that name.</summary>
    public static FlatLayout? Read(string path)
    {
        Dictionary<string, string> values = [];
        foreach (Match line in Assignment().Matches(DataFile.PeekText(path).ReplaceLineEndings("\n")))
        {
            values[line.Groups["name"].Value] = line.Groups["value"].Value.Trim();
        }

        if (!values.TryGetValue("dat_path", out string? files))
        {
            return null;
        }

        string? fault = null;
        string? type = values.GetValueOrDefault("dtype");
        var layout = new FlatLayout(path, [.. Quoted().Matches(files).Select(text => text.Groups["text"].Value)])
        {
            Channels = (int?)Number("n_channels_dat", isWhole: true),
            SampleRateHz = Number("sample_rate", isWhole: false),
            HeaderBytes = (long?)Number("offset", isWhole: true),
            SampleType = type is not null && Quoted().Match(type) is { Success: true } quoted
                ? quoted.Groups["text"].Value
                : type,
            IsOneSignal = true,
        };
        return layout with { Fault = fault };

        double? Number(string name, bool isWhole)
        {
            if (!values.TryGetValue(name, out string? text))
            {
                return null;
            }

            if (MarkerList.Number(text.Replace("_", "")) is { } number && (!isWhole || double.IsInteger(number)))
            {
                return number;
            }

            fault ??= $"{name} is \"{text}\", which is not a plain {(isWhole ? "whole " : "")}number";
            return null;
        }
    }

    [GeneratedRegex("""^[ \t]*(?<name>\w+)[ \t]*=[ \t]*(?<value>\[(?>'[^'\n]*'|"[^"\n]*"|[^\]])*\]|(?>'[^'\n]*'|"[^"\n]*"|[^#\n])*)""",
        RegexOptions.Multiline)]
    private static partial Regex Assignment();

    [GeneratedRegex("""'(?<text>[^']*)'|"(?<text>[^"]*)" """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Quoted();
}
