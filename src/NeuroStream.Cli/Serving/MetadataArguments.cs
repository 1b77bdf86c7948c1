using System.CommandLine;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>The options that say whose session it is.</summary>
internal sealed class MetadataArguments
{
    private readonly Option<string> _subject = new("--subject") { Description = "The animal, written into each recording.", HelpName = "ID" };
    private readonly Option<string> _experimenter = new("--experimenter") { Description = "Who runs the experiment.", HelpName = "NAME" };

    private readonly Option<string[]> _fields = new("--field")
    {
        Description = "Anything else to write into each recording, such as sex=F. Repeat for more.",
        HelpName = "KEY=VALUE",
    };

    public void AddTo(Command command) => command.AddOptions(_subject, _experimenter, _fields);

    public IReadOnlyDictionary<string, string> Metadata(ParseResult parsed)
    {
        List<KeyValuePair<string, string>> fields = [];
        Add(SessionMetadata.Subject, parsed.GetValue(_subject));
        Add(SessionMetadata.Experimenter, parsed.GetValue(_experimenter));
        foreach (string pair in parsed.GetValue(_fields) ?? [])
        {
            if (pair.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } key, var value])
            {
                throw new InputException($"{_fields.Name}: \"{pair}\" is not KEY=VALUE; write it as in sex=F.");
            }

            Add(key, value);
        }

        return SessionMetadata.Of(fields);

        void Add(string key, string? value)
        {
            if (fields.Exists(field => field.Key.Equals(key, StringComparison.OrdinalIgnoreCase)))
            {
                throw new InputException($"{_fields.Name}: {key} is given twice; give it once.");
            }

            if (value is not null)
            {
                fields.Add(new(key, value));
            }
        }
    }
}
