using System.CommandLine;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Headerless;

namespace NeuroStream.Cli;

/// <summary>The REC argument and the options that say how to read it.</summary>
internal sealed class RecordingArguments
{
    private readonly Option<string?> _stream = new("--stream")
    {
        Description = "The stream to read, as listed by info. By default, the electrode stream of the highest rate.",
        HelpName = "NAME",
    };

    private readonly Option<int?> _channels = new("--channels") { Description = "The channel count of a headerless file.", HelpName = "N" };

    private readonly Option<double?> _rate = new("--rate") { Description = "The sample rate of a headerless file.", HelpName = "HZ" };

    private readonly Option<double?> _scale = new("--uv-per-step")
    {
        Description = "Microvolts for one step of a file that stores no unit (headerless, TDT, WAV).",
        HelpName = "UV",
    };

    private readonly Option<double?> _overrulingScale = new("--overrule-uv-per-step")
    {
        Description = "Microvolts for one step, in place of a wrong scale that the file stores.",
        HelpName = "UV",
    };

    private readonly Option<string?> _sampleType = new("--sample-type")
    {
        Description = $"The samples of a headerless file: {SampleTypes.Names}. [default: int16]",
        HelpName = "TYPE",
    };

    private readonly Option<long?> _headerBytes = new("--header-bytes")
    {
        Description = "Bytes to skip before the first frame of a headerless file.",
        HelpName = "N",
    };

    /// <summary>The positional argument. Set its arity to make it optional.</summary>
    public Argument<string> Path { get; } = new("REC") { Description = "A recording's file or folder. The format is recognised by content." };

    /// <summary>Adds REC and the options.</summary>
    public void AddTo(Command command)
    {
        command.Arguments.Add(Path);
        AddOptionsTo(command);
    }

    /// <summary>Adds the options alone, for a command that takes its path another way.</summary>
    public void AddOptionsTo(Command command, bool takesTables = false)
    {
        _rate.Description = takesTables ? "The sample rate of a table with no time column, or of a headerless file." : _rate.Description;
        command.AddOptions(_stream, _channels, _rate, _sampleType, _headerBytes, _scale, _overrulingScale);
    }

    public RecordingOptions Options(ParseResult parsed) => new()
    {
        Stream = parsed.GetValue(_stream),
        Channels = parsed.GetValue(_channels),
        SampleRateHz = parsed.GetValue(_rate),
        MicrovoltsPerStep = parsed.GetValue(_scale),
        OverrulingMicrovoltsPerStep = parsed.GetValue(_overrulingScale),
        SampleType = parsed.GetValue(_sampleType),
        HeaderBytes = parsed.GetValue(_headerBytes),
        Probe = ProbeOption.Read(parsed),
    };

    /// <summary>Opens REC and prints its warnings.</summary>
    public Recording Open(ParseResult parsed) => Open(parsed, parsed.GetRequiredValue(Path));

    /// <summary>Opens a recording and prints its warnings.</summary>
    public Recording Open(ParseResult parsed, string path) => Open(path, Options(parsed));

    /// <summary>The same for a recording that has options of its own.</summary>
    public static Recording Open(string path, RecordingOptions options)
    {
        var recording = Recording.Open(path, options);
        foreach (string warning in recording.Warnings)
        {
            Log.Warning($"{path}: {warning}");
        }

        return recording;
    }
}
