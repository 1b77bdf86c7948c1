using NeuroStream.Devices.Links;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Devices.SpikeGlx;

/// <summary>One stream of SpikeGLX, through its remote command server. It joins a run, and never starts, stops or sets anything.</summary>
internal sealed class GlxDevice : IDevice
{
    private readonly (string Host, int Port) _endpoint;
    private readonly GlxStream? _board;
    private readonly ChannelList? _channels;
    private readonly Action<string> _log;
    private GlxStream? _stream;
    private string? _serialNumber;
    private GlxRun? _run;
    private bool _hasConnected;

    public GlxDevice(DeviceAddress address, Action<string> log)
    {
        _log = log;
        _endpoint = address.Endpoint(4142);
        _stream = GlxStream.From(address, "stream");
        _board = GlxStream.From(address, "lines");
        _channels = address.Channels("channels");
        if (_board?.Kind == GlxStreamKind.Probe)
        {
            throw address.Refusal("a probe has no digital lines to lend; give lines=nidq or lines=obx0.");
        }
    }

    public static string[] Keys { get; } = ["stream", "channels", "lines", "wait"];

    public IDeviceLink Connect(CancellationToken cancellation)
    {
        var commands = new GlxCommands(_endpoint, cancellation);
        try
        {
            // Until a run has begun, most questions are errors, which SpikeGLX would show to its operator.
            if (commands.AskNumber("ISRUNNING", cancellation) == 0)
            {
                _run = null;
                throw new IOException("SpikeGLX is not acquiring; start a run there");
            }

            var link = Describe(commands, cancellation);
            _hasConnected = true;
            return link;
        }
        catch
        {
            commands.Dispose();
            throw;
        }
    }

    public void Dispose()
    {
    }

    private static void Require(GlxStream stream, List<GlxStream> all)
    {
        if (!all.Exists(other => other.Id == stream.Id))
        {
            throw new InputException($"SpikeGLX's run has no stream {stream.Name}; it has {Wording.List(all.Select(other => other.Name))}");
        }
    }

    /// <summary>The columns of one band of a probe, or all the analog ones of a board.</summary>
    private static int[] Signals(GlxStream stream, string[] names)
    {
        string band = stream.IsLf ? "LF" : "AP";
        bool IsSignal(string name) => stream.Kind == GlxStreamKind.Probe ? name[..2] == band : !GlxColumns.IsWord(name);
        int[] signals = [.. Enumerable.Range(0, names.Length).Where(column => IsSignal(names[column]))];
        return signals.Length > 0 ? signals : throw new InputException($"{stream.Name} has no analog channels; choose another with stream=");
    }

    private Link Describe(GlxCommands commands, CancellationToken cancellation)
    {
        var all = GlxStream.AskAll(commands, cancellation);
        var stream = _stream ?? all.FirstOrDefault() ?? throw new IOException("SpikeGLX's run has no streams");
        Require(stream, all);
        string[] names = stream.AskColumns(commands, cancellation);
        int[] signals = Signals(stream, names);
        string? probeType = stream.Kind == GlxStreamKind.Probe ? Identify(stream, commands, cancellation) : null;
        ChannelInfo[] channels = [.. signals.Select(column =>
            new ChannelInfo(names[column], 1e6 * commands.AskNumber($"GETSTREAMI16TOVOLTS {stream.Id} {column}", cancellation)))];
        List<string> warnings = [];
        if (stream.Kind == GlxStreamKind.Probe)
        {
            channels = GlxProbe.Place(channels, stream, probeType, commands.TryAsk($"GETGEOMMAP {stream.Number}", cancellation), warnings.Add);
        }

        int[] chosen = Choose(channels);
        double rateHz = commands.AskNumber($"GETSTREAMSAMPLERATE {stream.Id}", cancellation);
        var info = new StreamInfo(stream.Name, rateHz, [.. chosen.Select(index => channels[index])], SampleFormat.Integer16);
        var columns = new GlxColumns(stream, names, [.. chosen.Select(index => signals[index])]);
        var board = _board is null || _board.Id == stream.Id ? null : DescribeBoard(_board, all, commands, cancellation);
        if (!_hasConnected)
        {
            TellOfOthers(stream, all);
            warnings.ForEach(warning => _log($"warning: {warning}"));
        }

        _stream = stream;
        return new Link(this, commands, info, columns, board);
    }

    private static GlxColumns DescribeBoard(GlxStream board, List<GlxStream> all, GlxCommands commands, CancellationToken cancellation)
    {
        Require(board, all);
        var columns = new GlxColumns(board, board.AskColumns(commands, cancellation), []);
        return columns.Words.Contains("XD0")
            ? columns
            : throw new InputException($"{board.Name} acquires no digital lines; switch them on in SpikeGLX, or leave lines= out");
    }

    /// <summary>Probes are numbered afresh for each run, so imec0 may have become another probe with the very same settings.</summary>
    /// <returns>The probe's type.</returns>
    private string? Identify(GlxStream stream, GlxCommands commands, CancellationToken cancellation)
    {
        if (commands.TryAsk($"GETSTREAMSN {stream.Id}", cancellation)?.FirstOrDefault()?.Split(' ') is not [var serialNumber, var type])
        {
            return null;
        }

        if (_hasConnected && _serialNumber is not null && serialNumber != _serialNumber)
        {
            throw new InputException(
                $"refused: {stream.Name} is now probe {serialNumber}, but this session has probe {_serialNumber}; put it back, or start a new session");
        }

        _serialNumber = serialNumber;
        return type;
    }

    /// <summary>By default, a board that has neural channels gives only those.</summary>
    private int[] Choose(ChannelInfo[] channels)
    {
        int neural = channels.Count(channel => channel.Name.StartsWith("MN", StringComparison.Ordinal));
        return _channels?.In([.. channels.Select(channel => channel.Name)]) ?? [.. Enumerable.Range(0, neural > 0 ? neural : channels.Length)];
    }

    private void TellOfOthers(GlxStream stream, List<GlxStream> all)
    {
        if (_stream is null && all.Count > 1)
        {
            _log($"reading {stream.Name}; stream= chooses among {Wording.List(all.Select(other => other.Name))}.");
        }

        if (_board is null && all.Find(other => other.Kind != GlxStreamKind.Probe && other.Id != stream.Id) is { } board)
        {
            _log($"the digital lines of {board.Name} are not read; lines={board.Name} adds them.");
        }
    }

    private sealed class Link(GlxDevice device, GlxCommands commands, StreamInfo info, GlxColumns columns, GlxColumns? board) : IDeviceLink
    {
        public StreamInfo Info => info;

        public void Run(DeviceTimeline timeline, CancellationToken cancellation)
        {
            try
            {
                if (device._run?.GoesOn(commands, cancellation) != true)
                {
                    device._run = null;
                    timeline.Restart("SpikeGLX began a new run");
                    var lines = board is null ? null : new GlxBoardLines(board, columns.Stream, device._log);
                    device._run = new(columns, info.SampleRateHz, lines, commands.AskCount(columns.Stream, cancellation), device._log);
                }

                device._run.Follow(commands, timeline, cancellation);
            }
            catch (GlxRunEndedException)
            {
                device._run = null;
                throw;
            }
        }

        public void Dispose() => commands.Dispose();
    }
}
