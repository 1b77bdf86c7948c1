using System.Collections.Concurrent;
using System.Globalization;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Text;
using NeuroStream.Signals;

namespace NeuroStream.HardwareSim;

/// <summary>
/// SpikeGLX's remote command server, during a run with one probe and an NI device. The source is the probe's AP band. Its digital lines
/// are the NI device's, and the probe's sync input is high while any of them is.
/// </summary>
internal sealed class GlxSimulator : SimulatedDevice
{
    /// <summary>Real streams start a little apart, so their counts differ.</summary>
    private const int NiLeadFrames = 700;

    private const int MaxErrorsInARow = 5;
    private const int SilenceMs = 10_000;

    private readonly object _gate = new();
    private readonly ManualResetEventSlim _asked = new();
    private readonly GlxRing _ring;
    private readonly ManyClientPort _port;
    private bool _isRunning = true;
    private bool _isStopUntold;
    private FaultKind? _fault;
    private long _nextSample;
    private long _fetchedCount;

    public GlxSimulator(ISignalSource source, PlaybackOptions options, int port, double ringSeconds = 8)
        : base(source, options, Math.Max(1, source.Info.FramesIn(2)))
    {
        _ring = new(Info, ringSeconds);
        _port = new(port, Serve);
    }

    public override string Address => $"spikeglx://127.0.0.1:{_port.Port}";

    /// <summary>Each kind of command that was ever sent.</summary>
    public ConcurrentDictionary<string, bool> Heard { get; } = [];

    public override void Dispose() => _port.Dispose();

    protected override void WaitForStart(CancellationToken cancellation) => _asked.Wait(cancellation);

    protected override void Send(Packet packet, FaultKind? fault)
    {
        lock (_gate)
        {
            _fault = fault;
            _ring.AddMissed(packet.FirstSample - _nextSample);
            _ring.Add(packet, isLost: fault == FaultKind.Loss);
            _nextSample = packet.FirstSample + packet.FrameCount;
            Monitor.PulseAll(_gate);
        }
    }

    protected override void BeginFault(FaultKind kind)
    {
        _port.Cut(kind == FaultKind.Disconnect);
        lock (_gate)
        {
            _isRunning = kind != FaultKind.Restart;
            _isStopUntold |= !_isRunning;
        }
    }

    protected override void EndFault(FaultKind kind, long nextSample)
    {
        _port.Cut(false);
        lock (_gate)
        {
            if (!_isRunning)
            {
                _ring.BeginRun();
                _isRunning = true;
            }
        }
    }

    /// <summary>Gives a client time to fetch the end.</summary>
    protected override void Finish() => SpinWait.SpinUntil(() => Volatile.Read(ref _fetchedCount) >= _ring.Count, TimeSpan.FromSeconds(2));

    private static byte[] Text(string reply) => Encoding.ASCII.GetBytes(reply.StartsWith("ERROR", StringComparison.Ordinal) ? $"{reply}\n" : $"{reply}\nOK\n");

    private static long? Whole(string text) => long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out long value) ? value : null;

    private void Serve(Socket client, StreamReader lines)
    {
        client.ReceiveTimeout = SilenceMs;
        for (int errors = 0; errors < MaxErrorsInARow && lines.ReadLine() is { } line;)
        {
            if (line.ToUpperInvariant().Split(' ', StringSplitOptions.RemoveEmptyEntries) is not [var command, ..] words)
            {
                continue;
            }

            Heard[command] = true;
            byte[] reply;
            int cut;
            lock (_gate)
            {
                reply = words switch
                {
                    ["NOOP"] => [.. "OK\n"u8],
                    ["FETCH", "2" or "0", "0", var first, var most, .. var rest] => Fetch(words[1] == "0", Whole(first), Whole(most), rest),
                    _ => Text(Answer(words)),
                };
                cut = _fault == FaultKind.Split ? Random.Next(reply.Length) : 0;
            }

            errors = reply.AsSpan().StartsWith("ERROR"u8) ? errors + 1 : 0;
            if (cut > 0)
            {
                client.Send(reply.AsSpan(0, cut));
                Thread.Sleep(1);
            }

            client.Send(reply.AsSpan(cut));
        }
    }

    private string Answer(string[] words) => words switch
    {
        ["GETVERSION"] => "SpikeGLX v20260709 api v4.1.3",
        ["ISINITIALIZED"] => "1",
        ["ISSAVING"] => "0",
        ["ISRUNNING"] => _isRunning ? "1" : "0",
        ["GETSTREAMNP", var kind] => kind == "1" ? "0" : "1",
        ["GETPROBELIST"] => $"(0,{ShankCount},{PartNumber})",
        ["GETSTREAMSN", "2", "0"] => $"1000000001 {PartNumber switch { "NP1000" => 0, "NP2003" => 2003, "NP2013" => 2013, _ => -1 }}",
        ["GETSTREAMSAMPLERATE", "2" or "0", "0"] => $"{Info.SampleRateHz:F6}",
        ["GETSTREAMACQCHANS", "2", "0"] => $"{Info.ChannelCount} 0 1",
        ["GETSTREAMACQCHANS", "0", "0"] => "0 0 0 1",
        ["GETSTREAMI16TOVOLTS", "2", "0", var channel] when Whole(channel) is { } index && index < Info.ChannelCount =>
            $"{_ring.StepsUv[index] / 1e6:g6}",
        ["GETIMECCHANGAINS", "0", var channel] when Whole(channel) is { } index && index < Info.ChannelCount => Gains(_ring.StepsUv[index]),
        ["GETGEOMMAP", "0"] => GeometryMap(),
        ["GETSTREAMSAMPLECOUNT", "2" or "0", "0"] => $"{Count(isNi: words[1] == "0")}",
        ["MAPSAMPLE", "2" or "0", "0", var sample, "2" or "0", "0"] when Whole(sample) is { } count =>
            $"{Math.Max(0, count - Lead(words[4] == "0") + Lead(words[1] == "0"))}",
        _ => $"ERROR {words[0]}: The simulator has no such command or stream.",
    };

    private int ShankCount => Info.Channels.Max(channel => channel.Site?.Shank ?? 0) + 1;

    /// <summary>Sample shifts are not sent, so the probe is called one that has the source's.</summary>
    private string PartNumber => field ??= this switch
    {
        _ when HasShifts(12, 13) => "NP1000",
        _ when HasShifts(16, 16) => ShankCount > 1 ? "NP2013" : "NP2003",
        _ => "SIMULATED",
    };

    private static int Lead(bool isNi) => isNi ? NiLeadFrames : 0;

    private bool HasShifts(int slots, double cycles) => Info.ChannelCount > 2
        && Info.Channels.Index().All(pair => Math.Abs(pair.Item.SampleShift - (pair.Index / 2 % slots / cycles)) < 1e-9);

    /// <summary>The gain at which the probe's converter would have this step.</summary>
    private string Gains(double stepUv)
    {
        double fullStepUv = PartNumber.StartsWith("NP2", StringComparison.Ordinal) ? 0.62e6 / 2048 : 0.6e6 / 512;
        return $"{fullStepUv / stepUv:g6} {fullStepUv / stepUv:g6}";
    }

    private long Count(bool isNi)
    {
        _asked.Set();
        return _isRunning ? _ring.Count + Lead(isNi) : 0;
    }

    private string GeometryMap()
    {
        const double ShankPitchUm = 250;
        if (Info.Channels.All(channel => channel.Site is null))
        {
            return "ERROR GETGEOMMAP: The recording has no geometry.";
        }

        var map = new StringBuilder($"head_partNumber={PartNumber}\nhead_numShanks={ShankCount}\nhead_shankPitch={ShankPitchUm}\nhead_shankWidth=70");
        foreach (var (index, channel) in Info.Channels.Index())
        {
            var site = channel.Site ?? default;
            map.Append(CultureInfo.InvariantCulture, $"\nch{index}_s={site.Shank}\nch{index}_x={site.XUm - (site.Shank * ShankPitchUm)}");
            map.Append(CultureInfo.InvariantCulture, $"\nch{index}_z={site.YUm}\nch{index}_u={(channel.IsConnected ? 1 : 0)}");
        }

        return map.ToString();
    }

    private byte[] Fetch(bool isNi, long? asked, long? most, string[] rest)
    {
        _asked.Set();
        int width = isNi ? 1 : Info.ChannelCount + 1;
        long?[] listed = rest is [] or ["-1#" or "-2#", ..] ? [] : [.. rest[0].Split('#', StringSplitOptions.RemoveEmptyEntries).Select(Whole)];
        if (asked is null || most is null || rest is [_, not "1", ..] || listed.Any(column => !(column < width)))
        {
            return Text("ERROR FETCH: The simulator takes listed channels of the stream, and no downsampling.");
        }

        long first = asked.Value - Lead(isNi);
        if (first >= _ring.Count)
        {
            Monitor.Wait(_gate, 6);
        }

        // A real restart takes seconds, which no client misses. This one may fall between two fetches.
        if (!_isRunning || _isStopUntold)
        {
            _isStopUntold = false;
            return Text("ERROR FETCH: Not running or stream not enabled.");
        }

        if (first < _ring.Oldest)
        {
            return Text("ERROR FETCH: Too late.");
        }

        int[] columns = [.. listed.Select(column => (int)column!).Distinct().Order()];
        int frames = (int)Math.Clamp(_ring.Count - first, 0, most.Value);
        int sent = frames > 0 && columns.Length > 0 ? columns.Length : width;
        byte[] header = Encoding.ASCII.GetBytes($"BINARY_DATA {sent} {(_fault == FaultKind.Malformed ? "?" : frames)} uint64({asked})\n");
        short[] values = new short[frames * sent];
        for (int frame = 0; frame < frames; frame++)
        {
            var stored = isNi ? _ring[first + frame][^1..] : _ring[first + frame][..^1];
            Pick(stored, columns, values.AsSpan(frame * sent, sent));
        }

        _fetchedCount = isNi ? _fetchedCount : first + frames;
        return [.. header, .. MemoryMarshal.AsBytes(values.AsSpan()), .. "OK\n"u8];
    }

    private static void Pick(ReadOnlySpan<short> frame, int[] columns, Span<short> picked)
    {
        if (picked.Length == frame.Length)
        {
            frame.CopyTo(picked);
            return;
        }

        for (int i = 0; i < columns.Length; i++)
        {
            picked[i] = frame[columns[i]];
        }
    }
}
