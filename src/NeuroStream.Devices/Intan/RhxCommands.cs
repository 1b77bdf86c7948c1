using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.RegularExpressions;
using NeuroStream.Devices.Links;

namespace NeuroStream.Devices.Intan;

internal enum RhxRunMode
{
    Stop,
    Run,
    Record,
    Trigger,
}

/// <summary>
/// RHX's command port. Replies have no terminator and a success has no reply, so each exchange has a <c>get runmode</c>,
/// whose few possible answers mark the end of whatever came before. An exchange that is cancelled is finished by the next,
/// so that the connection can always be used to put RHX back.
/// </summary>
internal sealed partial class RhxCommands((string Host, int Port) endpoint) : IDisposable
{
    /// <summary>RHX parses each socket read on its own, so an exchange must fit in one TCP segment.</summary>
    public const int CommandsPerExchange = 30;

    private static readonly TimeSpan ReplyTimeout = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan CancelCheck = TimeSpan.FromMilliseconds(50);

    private readonly byte[] _reply = new byte[16_384];
    private volatile Socket? _socket;
    private int _replyBytes;
    private long _askedAt;

    public IPAddress Host { get; private set; } = IPAddress.None;

    /// <summary>As of the last exchange.</summary>
    public RhxRunMode RunMode { get; private set; }

    /// <summary>False until connected, and once an exchange has failed, after which replies can no longer be matched to commands.</summary>
    public bool IsUsable => _socket is not null;

    public bool AwaitsReply { get; private set; }

    /// <summary>How long the present exchange has waited. Any thread may ask.</summary>
    public TimeSpan Unanswered => AwaitsReply ? Stopwatch.GetElapsedTime(Volatile.Read(ref _askedAt)) : TimeSpan.Zero;

    private Socket Socket => _socket ?? throw Closed();

    public void Connect(CancellationToken cancellation)
    {
        try
        {
            Host = Sockets.Resolve(endpoint.Host, cancellation);
            _socket = Sockets.Connect(new IPEndPoint(Host, endpoint.Port), cancellation);
        }
        catch (SocketException error)
        {
            throw new IOException(
                $"RHX cannot be reached ({error.SocketErrorCode}); in RHX, choose Network > Remote TCP Control and press Connect", error);
        }
    }

    public RhxRunMode AskRunMode(CancellationToken cancellation)
    {
        Exchange([], cancellation);
        return RunMode;
    }

    /// <summary>A parameter's value, or null if RHX has no such parameter.</summary>
    public string? TryGet(string name, CancellationToken cancellation) =>
        Exchange([$"get {name}"], cancellation).Split(' ', 3) is ["Return:", _, var value] ? value : null;

    public string Get(string name, CancellationToken cancellation) =>
        TryGet(name, cancellation) ?? throw new IOException($"RHX does not know '{name}'; use RHX 3.0 or later");

    /// <summary>Each parameter's value, or null where RHX has no such parameter.</summary>
    public string?[] GetEach(IEnumerable<string> names, CancellationToken cancellation) =>
        [.. names.Chunk(CommandsPerExchange).SelectMany(batch => GetBatch(batch, cancellation))];

    /// <summary>Those of the switches that are on.</summary>
    public string[] TrueAmong(IEnumerable<string> names, CancellationToken cancellation) =>
    [
        .. names.Zip(GetEach(names, cancellation))
            .Where(pair => pair.Second?.StartsWith("True", StringComparison.OrdinalIgnoreCase) == true).Select(pair => pair.First),
    ];

    /// <summary>Sends a command that never has a reply, and so can come from any thread in the middle of an exchange.</summary>
    public void Interject(string command)
    {
        try
        {
            (_socket ?? throw new SocketException((int)SocketError.NotConnected)).Send(Encoding.ASCII.GetBytes(command));
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            throw new IOException("RHX's command port is closed; open it again under Network > Remote TCP Control", error);
        }
    }

    /// <summary>Sends <c>set</c> and <c>execute</c> commands, to which any reply is an error.</summary>
    public void Do(IEnumerable<string> commands, CancellationToken cancellation)
    {
        foreach (string[] batch in commands.Chunk(CommandsPerExchange))
        {
            if (Exchange(batch, cancellation) is { Length: > 0 } error)
            {
                throw new IOException($"RHX answered '{batch[0]}' with '{error[..Math.Min(error.Length, 120)]}'");
            }
        }
    }

    /// <summary>The replies to the commands, run together.</summary>
    public string Exchange(IEnumerable<string> commands, CancellationToken cancellation)
    {
        if (AwaitsReply)
        {
            Finish(cancellation);
        }

        cancellation.ThrowIfCancellationRequested();
        Begin(commands);
        return Finish(cancellation);
    }

    /// <summary>Begins an exchange without waiting for its reply.</summary>
    public void Begin(IEnumerable<string> commands) => Send(string.Join(';', [.. commands, "get runmode;"]));

    /// <summary>
    /// RHX acquires inside this command, and until the run ends holds back whatever it read after it, even the command to stop.
    /// So it goes last, and the reply ahead of it shows that RHX has read it and that the next may be sent.
    /// </summary>
    public void BeginRun() => Send("get runmode;set runmode run;");

    public string Finish(CancellationToken cancellation)
    {
        while (true)
        {
            if (TryFinish(CancelCheck) is { } replies)
            {
                return replies;
            }

            cancellation.ThrowIfCancellationRequested();
            if (Stopwatch.GetElapsedTime(_askedAt) > ReplyTimeout)
            {
                throw NotRhx();
            }
        }
    }

    /// <summary>The replies to the exchange that was begun, or null if they are not all in.</summary>
    public string? TryFinish(TimeSpan wait)
    {
        if (!Socket.Poll(wait, SelectMode.SelectRead))
        {
            return null;
        }

        int received = Socket.Receive(_reply.AsSpan(_replyBytes), SocketFlags.None, out _);
        _replyBytes += received > 0 ? received : throw Closed();
        string text = Encoding.Latin1.GetString(_reply, 0, _replyBytes);
        if (RunModeReply().Match(text) is not { Success: true } end)
        {
            return _replyBytes < _reply.Length ? null : throw NotRhx();
        }

        RunMode = Enum.Parse<RhxRunMode>(end.Groups[1].ValueSpan, ignoreCase: true);
        AwaitsReply = false;
        return text[..end.Index];
    }

    public void Dispose()
    {
        _socket?.Dispose();
        _socket = null;
        AwaitsReply = false;
    }

    private IEnumerable<string?> GetBatch(string[] names, CancellationToken cancellation)
    {
        var replies = ValueReply().Matches(Exchange(names.Select(name => $"get {name}"), cancellation));
        if (replies.Count == names.Length)
        {
            return replies.Select(reply => reply.Groups[1].Success ? reply.Groups[1].Value : null);
        }

        // A reply does not name its channel, so after an error in unknown words only asking singly tells which is which.
        return names.Length == 1 ? [null] : names.SelectMany(name => GetBatch([name], cancellation));
    }

    private void Send(string commands)
    {
        Socket.Send(Encoding.ASCII.GetBytes(commands), SocketFlags.None, out var outcome);
        if (outcome != SocketError.Success)
        {
            throw Closed();
        }

        _replyBytes = 0;
        Volatile.Write(ref _askedAt, Stopwatch.GetTimestamp());
        AwaitsReply = true;
    }

    private IOException Closed()
    {
        Dispose();
        return new("RHX closed its command port; open it again under Network > Remote TCP Control");
    }

    private IOException NotRhx()
    {
        Dispose();
        return new("the port does not answer as RHX does; give RHX's command port, not a data port");
    }

    [GeneratedRegex(@"Return: \S+ (.*?)(?=Return: |Unrecognized parameter|\z)|Unrecognized parameter")]
    private static partial Regex ValueReply();

    [GeneratedRegex("Return: RunMode (Stop|Run|Record|Trigger)", RegexOptions.IgnoreCase)]
    private static partial Regex RunModeReply();
}
