using System.Globalization;
using System.Text.RegularExpressions;
using NeuroStream.Signals;
using PureHDF;

namespace NeuroStream.Recordings.Exports;

/// <summary>Who was recorded, by whom and when, from fields of text. A field that NWB has no place for is kept in its notes.</summary>
internal sealed partial class NwbDetails
{
    public const string StartKey = "session_start_time";

    private const string SubjectId = "subject_id";
    private const string BirthKey = "date_of_birth";

    private static readonly string[] s_ofSubject = [SubjectId, "species", "sex", "age", "strain", "genotype", "weight", "subject_description"];
    private static readonly string[] s_ofSession = ["institution", "lab", "experiment_description", "session_id", "protocol", "surgery", "pharmacology"];
    private static readonly string[] s_lists = ["experimenter", "keywords", "related_publications"];
    private static readonly string[] s_known =
        [.. s_ofSubject, .. s_ofSession, .. s_lists, StartKey, BirthKey, "session_description", "location", "device", "notes"];

    private readonly OrderedDictionary<string, string> _fields = [];
    private readonly DateTimeOffset? _birth;
    private readonly string _defaultDescription;

    /// <param name="fields">A later one replaces an earlier of its name.</param>
    /// <param name="start">When the recording began, unless a field says.</param>
    /// <param name="defaultDescription">Of the session, unless a field gives one.</param>
    /// <exception cref="InputException">A date cannot be read.</exception>
    public NwbDetails(IEnumerable<KeyValuePair<string, string>> fields, DateTimeOffset start, string defaultDescription)
    {
        foreach (var (key, value) in fields.Where(pair => !string.IsNullOrWhiteSpace(pair.Value)))
        {
            string name = KnownName(key) ?? key;
            _fields[name] = InNwbForm(name, value.Trim());
        }

        Start = Date(StartKey) ?? start;
        _birth = Date(BirthKey);
        _defaultDescription = defaultDescription;
    }

    public DateTimeOffset Start { get; }

    public bool IsStartGiven => _fields.ContainsKey(StartKey);

    public string Location => _fields.GetValueOrDefault("location", "unknown");

    public string Device => _fields.GetValueOrDefault("device", "The amplifier that made the recording.");

    /// <summary>NWB's name for a field, however its words are joined; null if NWB has no place for it.</summary>
    public static string? KnownName(string key) => ColumnName.Fold(key) switch
    {
        "subject" or "animal" => SubjectId,
        "description" => "session_description",
        var folded => Array.Find(s_known, name => ColumnName.Fold(name) == folded),
    };

    /// <summary>What DANDI requires and the fields do not give, in words for the user.</summary>
    public List<string> LackedByDandi()
    {
        List<string> lacked = [];
        Require(SubjectId, id => !id.Contains('/'), "with no slash");
        Require("species", Species().IsMatch, "in Latin, such as Meriones unguiculatus");
        Require("sex", sex => sex is "M" or "F" or "U" or "O", "M, F, U or O");
        if (_birth is null || _fields.ContainsKey("age"))
        {
            Require("age", age => age.Length > 1 && age.Split('/').All(end => end == "" || Duration().IsMatch(end)), "such as P90D, or date_of_birth");
        }

        if (Start > DateTimeOffset.Now)
        {
            lacked.Add($"a {StartKey} that is not in the future");
        }

        return lacked;

        void Require(string key, Func<string, bool> isRight, string form)
        {
            if (!_fields.TryGetValue(key, out string? value))
            {
                lacked.Add(key == SubjectId ? key : $"{key} ({form})");
            }
            else if (!isRight(value))
            {
                lacked.Add($"{key} ({form}; it is \"{value}\")");
            }
        }
    }

    public void AddTo(H5Group root, H5Group general)
    {
        root["session_description"] = NwbNode.Text(_fields.GetValueOrDefault("session_description", _defaultDescription));
        root[StartKey] = NwbNode.Time(Start);
        root["timestamps_reference_time"] = NwbNode.Time(Start);
        var subject = new H5Group().Typed("Subject");
        List<string> notes = [];
        foreach (var (key, value) in _fields)
        {
            if (s_ofSubject.Contains(key))
            {
                subject[key == "subject_description" ? "description" : key] = NwbNode.Text(value);
            }
            else if (s_ofSession.Contains(key))
            {
                general[key] = NwbNode.Text(value);
            }
            else if (s_lists.Contains(key))
            {
                general[key] = NwbNode.Texts(value.Split(';', StringSplitOptions.TrimEntries));
            }
            else if (key == "notes" || !s_known.Contains(key))
            {
                notes.Add(key == "notes" ? value : $"{key}: {value}");
            }
        }

        if (_birth is { } birth)
        {
            subject[BirthKey] = NwbNode.Time(birth);
        }

        if (subject.Count > 0)
        {
            general["subject"] = subject;
        }

        if (notes.Count > 0)
        {
            general["notes"] = NwbNode.Text(string.Join('\n', notes));
        }
    }

    /// <summary>Rewrites only what can mean one thing.</summary>
    private static string InNwbForm(string name, string value) => (name, value.ToLowerInvariant()) switch
    {
        ("sex", "m" or "male" or "f" or "female" or "u" or "unknown" or "o" or "other") => value[..1].ToUpperInvariant(),
        ("age", var age) when SpokenAge().Match(age) is { Success: true } spoken =>
            $"P{spoken.Groups["count"].Value}{char.ToUpperInvariant(spoken.Groups["unit"].Value[0])}",
        _ => value,
    };

    [GeneratedRegex(@"^(?<count>[0-9]+(\.[0-9]+)?) *(?<unit>d|days?|w|weeks?|months?|y|years?)$")]
    private static partial Regex SpokenAge();

    [GeneratedRegex(@"^P(?!$)([0-9.]+Y)?([0-9.]+M)?([0-9.]+W)?([0-9.]+D)?(T([0-9.]+[HMS])+)?$")]
    private static partial Regex Duration();

    [GeneratedRegex(@"^([A-Z][a-z]+( [a-z]+)+|http://purl\.obolibrary\.org/obo/NCBITaxon_[0-9]+)$")]
    private static partial Regex Species();

    /// <summary>Only with the year first, since 01/02/2024 is two different days. With no zone it is this computer's.</summary>
    private DateTimeOffset? Date(string key)
    {
        if (!_fields.TryGetValue(key, out string? text))
        {
            return null;
        }

        return text is [_, _, _, _, '-', _, _, '-', _, _, ..]
            && DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeLocal, out var time)
            ? time
            : throw new InputException($"{key} is \"{text}\"; write it as 2026-03-14, or with a time as 2026-03-14T09:30:00+01:00.");
    }
}
