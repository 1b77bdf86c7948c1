using NeuroStream.Recordings.Matlab;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Probes;

/// <summary>What the user says of the electrodes: a probe file or a shorthand, and perhaps its wiring.</summary>
internal sealed class Probe
{
    private readonly Func<int, ProbeMap>? _mapFor;
    private readonly ChannelList? _wiring;

    private Probe(string name, Func<int, ProbeMap>? mapFor, ChannelList? wiring)
    {
        Name = name;
        _mapFor = mapFor;
        _wiring = wiring;
    }

    public string Name { get; }

    /// <param name="choice">A shorthand or a file's path.</param>
    /// <param name="wiring">The channel of each site in turn, in place of the file's.</param>
    /// <exception cref="InputException">It cannot be read, or has no wiring.</exception>
    public static Probe Load(string choice, string? wiring = null)
    {
        var channels = wiring is null ? null : Wiring(wiring);
        if (ProbeShorthand.Is(choice))
        {
            var layout = ProbeShorthand.Parse(choice);
            return layout is null && channels is not null
                ? throw new InputException("--probe-wiring needs a probe to wire, and --probe is none; leave one out.")
                : new($"--probe {choice}", layout, channels);
        }

        if (!Path.Exists(choice))
        {
            throw new InputException($"--probe: there is no file \"{choice}\"; name a probe file, or use {ProbeShorthand.Examples}.");
        }

        var map = ReadFile(choice);
        if (channels is { HasNames: true })
        {
            return new(choice, _ => map, channels);
        }

        var wired = map.WiredBy(channels?.AsListed(names: null), choice);
        return new(choice, _ => wired, wiring: null);
    }

    /// <summary>The stream with this probe's sites in place of its own. Sample shifts belong to the converters, and stay.</summary>
    /// <exception cref="InputException">The probe does not fit the stream.</exception>
    public StreamInfo Fit(StreamInfo stream, Action<string> warn)
    {
        // The map explains a number that the stream lacks better than the list could.
        int[]? wiring = _wiring is { HasNames: true } ? _wiring.AsListed(stream) : _wiring?.AsListed(names: null);
        var channels = _mapFor is null
            ? [.. stream.Channels.Select(channel => channel with { Site = null, IsConnected = true })]
            : _mapFor(wiring?.Length ?? stream.ChannelCount).WiredBy(wiring, Name).Place(stream, Name, warn);
        return new(stream.Name, stream.SampleRateHz, channels, stream.Format);
    }

    /// <summary>The same source with this probe's sites. It is closed if the probe does not fit.</summary>
    public ISignalSource Fit(ISignalSource source, Action<string> warn)
    {
        try
        {
            return new DescribedSource(source, Fit(source.Info, warn));
        }
        catch
        {
            source.Dispose();
            throw;
        }
    }

    /// <summary>Text that changes whenever the probe does, for telling whether earlier results still hold.</summary>
    public string Fingerprint() => File.Exists(Name) && _mapFor is not null
        ? string.Join(' ', _mapFor(0).Contacts) + _wiring
        : $"{Name} {_wiring}";

    private static ChannelList Wiring(string text)
    {
        string list = text.Replace('[', ' ').Replace(']', ' ');
        return list.Any(char.IsLetterOrDigit)
            ? new ChannelList(list, "--probe-wiring") { IsWiring = true }.Checked()
            : throw new InputException("--probe-wiring is empty; list the channel of each site in turn.");
    }

    private static ProbeMap ReadFile(string path)
    {
        try
        {
            if (MatFile.Is(path) || Folder.HasEnding(path, ".mat"))
            {
                return KilosortMap.ReadMat(path);
            }

            string text = TextFile.ReadAllText(path);
            bool isPython = !text.AsSpan().TrimStart().StartsWith('{')
                && (Folder.HasEnding(path, ".prb") || text.Contains("channel_groups", StringComparison.Ordinal));
            return isPython ? PrbFile.Read(path, text) : ProbeJson.Read(path, text);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path} cannot be read: {error.Message}", error);
        }
    }
}
