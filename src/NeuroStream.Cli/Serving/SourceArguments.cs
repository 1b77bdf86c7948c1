using System.CommandLine;
using System.Globalization;
using NeuroStream.Devices;
using NeuroStream.HardwareSim;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>What the service reads, and how fast.</summary>
internal sealed class SourceArguments
{
    private const double MinSpeed = 0.001;

    private readonly RecordingArguments _recording = new();

    private readonly Option<string> _source = new("--source")
    {
        Description = "A recording, or a device such as intan-rhx://host:5000 (see devices). By default, the synthetic booth.",
        HelpName = "SRC",
    };

    private readonly Option<string> _speed = new("--speed")
    {
        Description = "Play a file or the booth this many times as fast as real time. [default: 1]",
        HelpName = "X|max",
    };
    private readonly Option<bool> _loop = new("--loop") { Description = "Play a file again and again; sample numbers keep rising." };

    public void AddTo(Command command)
    {
        command.AddOptions(_source, _speed, _loop);
        _recording.AddOptionsTo(command);
    }

    public bool IsDevice(ParseResult parsed) => parsed.GetValue(_source) is { } source && DeviceAddress.IsDevice(source);

    public double Speed(ParseResult parsed) => parsed.GetValue(_speed) switch
    {
        null => 1,
        var text when text.Equals("max", StringComparison.OrdinalIgnoreCase) => double.PositiveInfinity,
        var text when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double speed) && speed >= MinSpeed => speed,
        var text => throw new InputException($"--speed is {text}; use a number from {MinSpeed} up, with a decimal point, or max."),
    };

    /// <summary>Checks a file or an address now. A device is opened by the function returned, since it may keep the service waiting.</summary>
    public Func<CancellationToken, ISignalSource> Opener(ServeContext context, IServeFeature[] features)
    {
        var (parsed, booth) = (context.Parsed, context.Booth);
        var layout = _recording.Options(parsed);
        if (parsed.GetValue(_source) is not { } source)
        {
            Refuse(layout.Stream is not null || layout.MicrovoltsPerStep is not null, "--stream and --uv-per-step describe a file; name it with --source.");
            booth = booth with { Channels = layout.Channels ?? booth.Channels, SampleRateHz = layout.SampleRateHz ?? booth.SampleRateHz };
            return _ => Fit(new SyntheticBooth(booth));
        }

        if (IsDevice(parsed))
        {
            Refuse(Speed(parsed) != 1 || parsed.GetValue(_loop), "--speed and --loop are for files, and a device keeps its own time; leave them out.");
            Refuse(layout with { Probe = null } != new Recordings.RecordingOptions(),
                "--stream, --channels, --rate and --uv-per-step describe a file; a device's settings go in its address.");
            DeviceSources.Check(source);
            return cancellation =>
                Fit(DeviceSources.Open(source, Tell, device => Array.ForEach(features, feature => feature.DeviceCreated(device)), cancellation));
        }

        var recording = _recording.Open(parsed, source);
        return parsed.GetValue(_loop) ? _ => new LoopingSource(recording.OpenSource) : _ => recording.OpenSource();

        ISignalSource Fit(ISignalSource opened) => layout.Probe?.Fit(opened, Log.Warning) ?? opened;

        void Tell(string news)
        {
            BackgroundLog.Note(news);
            context.Pipeline.NoteFromSource(news);
        }
    }

    private static void Refuse(bool isWrong, string message)
    {
        if (isWrong)
        {
            throw new InputException(message);
        }
    }
}
