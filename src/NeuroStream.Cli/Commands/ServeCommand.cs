using System.CommandLine;
using System.Runtime.InteropServices;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Cli.Commands;

internal sealed class ServeCommand : ICliCommand
{
    private readonly SourceArguments _source = new();
    private readonly ProfileArguments _profile = new();
    private readonly TrialTriggerArguments _trigger = new();
    private readonly SyncArguments _sync = new();
    private readonly MetadataArguments _metadata = new();
    private readonly ServerArguments _server = new();
    private readonly IServeFeature[] _features =
        [new ClosedLoopFeature(), new LiveAnswersFeature(), new PushSourceFeature(), new EphysSocketFeature(), new RzUdpFeature(), new LslFeature()];

    private readonly Option<string> _rig = new("--rig")
    {
        Description = "A JSON file that sets any of these options. The command line wins.",
        HelpName = "FILE",
    };

    private readonly Option<string> _record = new("--record")
    {
        Description = $"Record from the first sample into this new folder. {RecordingSettings.TimePlaceholder} stands for the date and time.",
        HelpName = "DIR",
    };

    private readonly Option<string> _recordRoot = new("--record-root")
    {
        Description = "Let clients start recordings, each a new folder in this one.",
        HelpName = "DIR",
    };

    private readonly Option<double> _lowDisk = new("--low-disk-minutes")
    {
        Description = "Warn when the disk has room for less than this.",
        HelpName = "MINUTES",
        DefaultValueFactory = _ => new RecordingSettings().LowDiskMinutes,
    };

    private readonly Option<double> _silence = new("--silence-ms")
    {
        Description = "A source that gives no samples for this long is at fault.",
        HelpName = "MS",
        DefaultValueFactory = _ => new LiveSettings().SilenceMs,
    };

    private readonly Option<bool> _stopped = new("--stopped") { Description = "Wait for a client to start acquisition." };
    private readonly Option<bool> _check = new("--check") { Description = "Check the settings, print those that are set, and exit." };

    public Command Create()
    {
        var command = new Command("serve", "Denoise a source, record it and serve its spikes over gRPC.") { _rig };
        _source.AddTo(command);
        command.AddOptions(_record, _recordRoot, _lowDisk, _silence, _stopped);
        _metadata.AddTo(command);
        _profile.AddTo(command);
        command.Options.Add(_profile.Units);
        _trigger.AddTo(command);
        _sync.AddTo(command);
        _server.AddTo(command);
        Array.ForEach(_features, feature => feature.AddOptions(command));
        command.Options.Add(_check);
        command.SetAction((typed, stop) => RunAsync(WithRigFile(typed), stop));
        return command;

        ParseResult WithRigFile(ParseResult typed) => typed.GetValue(_rig) is { } path ? new RigFile(path, command, _rig).Apply(typed) : typed;
    }

    private static double AtLeast(ParseResult parsed, Option<double> option, double least) => parsed.GetValue(option) is var value && value >= least
        ? value
        : throw new InputException($"{option.Name} is {value}; use {least} or more.");

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken interrupted)
    {
        var profile = _profile.Choice(parsed);
        var settings = new LiveSettings
        {
            Profile = profile.WithoutNames(),
            ProfileChoice = profile,
            Units = _profile.Units.Read(parsed),
            IsWindowNamed = _profile.NamesWindow(parsed),
            BlockFrames = _profile.BlockFrames(parsed),
            Speed = _source.Speed(parsed),
            StartStopped = parsed.GetValue(_stopped),
            SilenceMs = AtLeast(parsed, _silence, 100),
            Trigger = _trigger.Settings(parsed),
            Sync = _sync.Settings(parsed),
            SyncLog = BackgroundLog.Note,
            Recording = new()
            {
                Folder = parsed.GetValue(_record),
                Root = parsed.GetValue(_recordRoot),
                LowDiskMinutes = AtLeast(parsed, _lowDisk, 0),
                Metadata = _metadata.Metadata(parsed),
            },
        };
        var server = _server.Settings(parsed);
        using var suspending = new SuspendGuard();
        await using var service = new RunningService(new(parsed, new(settings), suspending), _features);
        var open = _source.Opener(service.Prepare(), _features);
        settings.Recording.CheckAtStart();
        if (parsed.GetValue(_check))
        {
            return Check(parsed, settings, _source.IsDevice(parsed) ? null : open);
        }

        // Closing the terminal must end a recording as cleanly as Ctrl-C does.
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(interrupted);
        using var hangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, signal =>
        {
            signal.Cancel = true;
            stop.Cancel();
            service.WaitForRecording();
        });

        if (_source.IsDevice(parsed))
        {
            suspending.Begin();
        }

        return await service.RunAsync(server, open, _source.IsDevice(parsed), stop.Token);
    }

    /// <summary>A device is not contacted, since another program may be using it.</summary>
    private int Check(ParseResult parsed, LiveSettings settings, Func<CancellationToken, ISignalSource>? open)
    {
        var profile = settings.Profile;
        if (open is not null)
        {
            using var source = open(CancellationToken.None);
            profile = settings.For(source.Info).Profile;
            settings.Units?.CheckFits(source.Info, profile);
            Array.ForEach(_features, feature => feature.Check(source.Info));
            settings.Sync?.Line?.Channel?.OneIn(source.Info);
            new Replay(source, profile, new() { BlockFrames = settings.BlockFrames, Trigger = settings.Trigger, Threads = 1 }).Dispose();
        }
        else if (settings.ProfileChoice is { HasNames: true })
        {
            Log.Note("note: channel names are looked up when the device connects, and the profile below leaves them out.");
        }

        foreach (var option in parsed.CommandResult.Command.Options.Except([_rig, _check]))
        {
            if (parsed.IsGiven(option) && option.Name != "--profile")
            {
                var values = parsed.GetResult(option)!.Tokens.Select(token => token.Value);
                Console.WriteLine(Log.Printable($"{option.Name} {string.Join(' ', values)}".TrimEnd()));
            }
        }

        Console.WriteLine($"--profile {profile.ToJson()}");
        return 0;
    }
}
