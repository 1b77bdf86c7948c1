using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.RegularExpressions;

namespace NeuroStream.Devices.Intan;

internal enum RhxRunMode
{
    Stop,
    Run,
    Record,
    Trigger,
}

/// <summary>
/// RHX's command port. Replies have no terminator and a success has no reply, so each exchange ends with <c>get runmode</c>,
/// whose few possible answers mark the end of whatever came before.
/// </summary>
internal sealed partial class RhxCommands(Socket socket) : IDisposable
{
    /// <summary>RHX parses each socket read on its own, so an exchange must fit in one TCP segment.</summary>
    private const int CommandsPerExchange = 20;

    private static readonly TimeSpan ReplyTimeout = TimeSpan.FromSeconds(15);

    private readonly byte[] _reply = new byte[16_384];

    public IPAddress Host { get; } = ((IPEndPoint)socket.RemoteEndPoint!).Address;

    /// <summary>As of the last exchange.</summary>
    public RhxRunMode RunMode { get; private set; }

    /// <summary>False once an exchange has failed, after which replies can no longer be matched to commands.</summary>
    public bool IsUsable { get; private set; } = true;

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

    /// <summary>Goes alone and unconfirmed: RHX runs its acquisition loop inside this command, and would hold back any sent with it.</summary>
    public void StartRunning() => socket.Send("set runmode run;"u8);

    public void Dispose() => socket.Dispose();

    private string Exchange(string[] commands, CancellationToken cancellation)
    {
        IsUsable = false;
        socket.Send(Encoding.ASCII.GetBytes(string.Join(';', [.. commands, "get runmode;"])));

        // Cancelling is left until the reply is in, or the connection could not be used to stop the run afterwards.
        for (int length = 0, waitedSeconds = 0; length < _reply.Length;)
        {
            if (!socket.Poll(TimeSpan.FromSeconds(1), SelectMode.SelectRead))
            {
                cancellation.ThrowIfCancellationRequested();
                if (++waitedSeconds >= ReplyTimeout.TotalSeconds)
                {
                    break;
                }

                continue;
            }

            int received = socket.Receive(_reply.AsSpan(length));
            length += received > 0 ? received : throw new IOException("RHX closed its command port; open it again under Network > Remote TCP Control");
            string text = Encoding.Latin1.GetString(_reply, 0, length);
            if (RunModeReply().Match(text) is { Success: true } end)
            {
                RunMode = Enum.Parse<RhxRunMode>(end.Groups[1].ValueSpan);
                IsUsable = true;
                cancellation.ThrowIfCancellationRequested();
                return text[..end.Index];
            }
        }

        throw new IOException("the port does not answer as RHX does; give RHX's command port, not a data port");
    }

    [GeneratedRegex(@"Return: RunMode (Stop|Run|Record|Trigger)\z")]
    private static partial Regex RunModeReply();
}
