using System.CommandLine;
using System.Text.Json;
using NeuroStream.Pipeline;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>The options of every command that denoises.</summary>
internal sealed class ProfileArguments
{
    private readonly Option<string> _profile = new("--profile")
    {
        Description = "How to denoise: a built-in profile, or a JSON file of changes to one. default-1 and closed-loop-1 keep version 1 of the method. [default: a session's own, or default]",
        HelpName = "default|classic|closed-loop|FILE.json",
    };

    private readonly Option<double?> _lookAheadMs = new("--look-ahead-ms")
    {
        Description = "How far the filter looks ahead, 0 to 10; 0 is purely causal.",
        HelpName = "MS",
    };

    private readonly ChannelOption _badChannels = new("--bad-channels", "Channels to leave out of the reference and the detector.");
    private readonly Option<string> _blank = new("--blank")
    {
        Description = "Cut the stimulus artifact out at each edge of these digital lines, and at markers of these names.",
        HelpName = "TTL1,laser",
    };

    private readonly Option<double?> _blankMs = new("--blank-ms") { Description = "How much --blank cuts out each time. [default: 2]", HelpName = "MS" };
    private readonly Option<bool> _countEachSite = new("--count-each-site")
    {
        Description = "Count a spike on every site that sees it, as for multi-unit work, even where the geometry is known.",
    };

    private readonly Option<int?> _groupSize = new("--group-size") { Description = "Consecutive channels that share a reference; 0 for all.", HelpName = "N" };
    private readonly Option<int?> _block = new("--block") { Description = "Frames processed at a time. It never changes the result.", HelpName = "FRAMES" };

    private readonly RangeOption _window = new(
        "--window-ms", "When a trial's spikes are counted, from its start. By default 300-1300, or a window from the data if that cannot be right.");

    private string? _json;

    /// <summary>Part of <see cref="ReplayOptions"/> for the commands that add it.</summary>
    public UnitsOption Units { get; } = new();

    public void AddTo(Command command)
    {
        command.AddOptions(_profile, _lookAheadMs, _badChannels, _groupSize, _blank, _blankMs, _countEachSite, _block);

        // The threshold command has its own, which serves evoked potentials too.
        if (command.Options.All(option => option.Name != _window.Name))
        {
            command.Options.Add(_window);
        }

        ProbeOption.AddTo(command);
    }

    /// <exception cref="InputException">The profile cannot be read, or names a channel that the stream lacks.</exception>
    public DenoiserProfile Profile(ParseResult parsed, StreamInfo stream) => Choice(parsed).For(stream);

    /// <summary>The profile before a stream is open.</summary>
    /// <exception cref="InputException">The profile cannot be read. Whether it suits a stream is the denoiser's to say.</exception>
    public ProfileChoice Choice(ParseResult parsed)
    {
        var choice = Load(parsed.GetValue(_profile) ?? DenoiserProfile.Default.Name);
        return choice with { Settings = Overruled(parsed, choice.Settings), AlsoBad = _badChannels.List(parsed) };
    }

    /// <summary>A session's own settings, unless a profile is named. The other options apply on top of either.</summary>
    public SessionSettings Settings(ParseResult parsed, Recording recording)
    {
        var choice = Choice(parsed);
        var profile = choice.For(recording.Info);
        var named = new SessionSettings(profile, TrialWindows.Of(profile.Trials, NamesWindow(parsed)));
        if (parsed.GetValue(_profile) is not null)
        {
            const string Note = "Using --profile, and so none of the settings, bad channels and changes that the session was recorded with.";
            return named with { Notes = recording.DenoiserSteps.Count > 0 ? [Note] : [] };
        }

        DenoiserProfile Overrule(DenoiserProfile each) => (choice with { Settings = Overruled(parsed, each) }).For(recording.Info);
        if (SessionSettings.Logged(recording, Overrule) is not { } logged)
        {
            return named;
        }

        if (parsed.GetValue(Units) is not null)
        {
            logged = logged.WithoutLoggedUnits("Using --units, and so none of the units that the session was recorded with.");
        }

        return logged with
        {
            Windows = NamesWindow(parsed) ? new(logged.Profile.Trials, WindowOrigin.Named) : logged.Windows,
            Notes = Named(parsed) is [_, ..] options ? [$"{logged.Notes[0]} On top of them: {string.Join(", ", options)}.", .. logged.Notes.Skip(1)] : logged.Notes,
        };
    }

    /// <summary>Those of the options that were given and can change a result.</summary>
    public string[] Named(ParseResult parsed) =>
    [
        .. new Option[] { _profile, _lookAheadMs, _badChannels, _groupSize, _blank, _blankMs, _countEachSite, _window }
            .Where(parsed.IsGiven).Select(option => option.Name),
    ];

    /// <summary>Whether the user stated a trial window, even if it is the default one. Ask after reading the profile.</summary>
    public bool NamesWindow(ParseResult parsed) => _window.Range(parsed) is not null || (_json is not null && StatesWindow(_json));

    private DenoiserProfile Overruled(ParseResult parsed, DenoiserProfile profile)
    {
        var before = profile;
        if (_window.Range(parsed) is var (fromMs, toMs))
        {
            profile = toMs - fromMs >= 1
                ? profile with { Trials = profile.Trials with { OffsetS = fromMs / 1000, WindowS = (toMs - fromMs) / 1000 } }
                : throw new InputException($"{_window.Name} is {fromMs}-{toMs}; give a window of 1 ms or more.");
        }

        if (parsed.GetValue(_lookAheadMs) is { } lookAheadMs)
        {
            profile = profile with { Filter = profile.Filter with { LookAheadMs = lookAheadMs } };
        }

        if (parsed.GetValue(_groupSize) is { } groupSize)
        {
            profile = profile with { Reference = profile.Reference with { GroupSize = groupSize } };
        }

        if (parsed.GetValue(_blank) is { } names)
        {
            profile = profile with { Blanking = profile.Blanking with { Markers = names.Split(',', StringSplitOptions.TrimEntries) } };
        }

        if (parsed.GetValue(_blankMs) is { } blankMs)
        {
            profile = profile.Blanking.Markers.Count > 0
                ? profile with { Blanking = profile.Blanking with { DurationMs = blankMs } }
                : throw new InputException("--blank-ms: nothing is named for blanking; give a line or a marker with --blank.");
        }

        if (parsed.GetValue(_countEachSite))
        {
            profile = profile with { Detection = profile.Detection with { CountEachSite = true } };
        }

        // Noise that a session froze under another filter would give the wrong thresholds.
        bool isStale = parsed.GetValue(_profile) is null && !ProfileCheck.SharesNoise(before, profile);
        return isStale ? ProfileCheck.WithFrozenNoise(profile, []) : profile;
    }

    public int? BlockFrames(ParseResult parsed) => parsed.GetValue(_block);

    public ReplayOptions ReplayOptions(ParseResult parsed) => new() { BlockFrames = BlockFrames(parsed), Units = Units.Read(parsed) };

    /// <summary>A profile that was saved whole states every key, and so says nothing by stating these.</summary>
    private static bool StatesWindow(string json)
    {
        static bool Is(JsonProperty property, string name) => property.Name.Equals(name, StringComparison.OrdinalIgnoreCase);
        using var document = JsonDocument.Parse(JsonText.Checked(json.TrimStart('\uFEFF')), JsonText.Lenient);
        var keys = document.RootElement.EnumerateObject().ToList();
        return !keys.Exists(key => Is(key, "hopMs"))
            && keys.Exists(key => Is(key, "trials") && key.Value.EnumerateObject().Any(inner => Is(inner, "offsetS") || Is(inner, "windowS")));
    }

    private ProfileChoice Load(string choice)
    {
        if (DenoiserProfile.Named(choice) is { } builtIn)
        {
            return new(builtIn);
        }

        if (!File.Exists(choice))
        {
            return choice.StartsWith('{')
                ? ProfileChoice.FromJson(_json = choice, echo: ChannelOption.Echo)
                : throw new InputException(
                    $"--profile: there is no profile or file \"{choice}\"; "
                    + $"use {DenoiserProfile.BuiltInNames} or a JSON file.");
        }

        // Read once, since it may be a pipe.
        string json = _json ??= SettingsFile.ReadText(choice);
        return InputErrors.About(choice, () => ProfileChoice.FromJson(json, echo: ChannelOption.Echo));
    }
}
