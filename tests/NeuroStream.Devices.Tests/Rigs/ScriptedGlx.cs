using System.Collections.Concurrent;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Text;
using NeuroStream.HardwareSim;

namespace NeuroStream.Devices.Tests;

/// <summary>A SpikeGLX whose every reply a test writes by hand. By default it has a 1.0 probe of four channels in each band.</summary>
internal sealed class ScriptedGlx : IDisposable
{
    private readonly ManyClientPort _port;
    private readonly Queue<byte[]?> _fetched = new();
    private readonly Queue<long> _counts = new();

    public ScriptedGlx() => _port = new(0, Serve);

    public string Address => $"spikeglx://127.0.0.1:{_port.Port}";

    public Dictionary<string, string> Replies { get; } = new()
    {
        ["ISRUNNING"] = "1",
        ["GETSTREAMNP 0"] = "0",
        ["GETSTREAMNP 1"] = "0",
        ["GETSTREAMNP 2"] = "1",
        ["GETSTREAMSN 2 0"] = "18005116811 0",
        ["GETSTREAMSAMPLERATE 2 0"] = "30000.612345",
        ["GETSTREAMACQCHANS 2 0"] = "4 4 1",
        ["GETSTREAMI16TOVOLTS 2 0 0"] = "2.34375e-06",
        ["GETSTREAMI16TOVOLTS 2 0 1"] = "2.34375e-06",
        ["GETSTREAMI16TOVOLTS 2 0 2"] = "1.17188e-06",
        ["GETSTREAMI16TOVOLTS 2 0 3"] = "2.34375e-06",
        ["GETGEOMMAP 0"] = "head_partNumber=PRB_1_4_0480_1\nhead_numShanks=2\nhead_shankPitch=250\nhead_shankWidth=70\n"
            + "ch0_s=0\nch0_x=27\nch0_z=0\nch0_u=1\nch1_s=0\nch1_x=59\nch1_z=0\nch1_u=0\n"
            + "ch2_s=1\nch2_x=11\nch2_z=20\nch2_u=1\nch3_s=1\nch3_x=43\nch3_z=20\nch3_u=1",
    };

    public ConcurrentQueue<string> Fetches { get; } = [];

    /// <summary>Each is given once, and the last for ever.</summary>
    public void Counts(params long[] counts) => Array.ForEach(counts, _counts.Enqueue);

    public void Frames(long first, params short[][] frames) => _fetched.Enqueue(
    [
        .. Encoding.ASCII.GetBytes($"BINARY_DATA {frames[0].Length} {frames.Length} uint64({first})\n"),
        .. MemoryMarshal.AsBytes<short>([.. frames.SelectMany(frame => frame)]),
        .. "OK\n"u8,
    ]);

    public void Line(string reply) => _fetched.Enqueue(Encoding.ASCII.GetBytes($"{reply}\n"));

    public void HangUp() => _fetched.Enqueue(null);

    public void Dispose() => _port.Dispose();

    private void Serve(Socket client, StreamReader lines)
    {
        while (lines.ReadLine() is { } line && Answer(line) is { } reply)
        {
            client.Send(reply);
        }
    }

    private byte[]? Answer(string line)
    {
        lock (Replies)
        {
            if (line.StartsWith("FETCH", StringComparison.Ordinal))
            {
                Fetches.Enqueue(line);
                return _fetched.Count > 0 ? _fetched.Dequeue() : [.. "BINARY_DATA 9 0 uint64(0)\nOK\n"u8];
            }

            string? reply = Replies.GetValueOrDefault(line);
            if (line.StartsWith("GETSTREAMSAMPLECOUNT", StringComparison.Ordinal))
            {
                reply = $"{(_counts.Count > 1 ? _counts.Dequeue() : _counts.Peek())}";
            }

            return Encoding.ASCII.GetBytes(reply is null ? "ERROR CmdWorker: Unknown command.\n" : $"{reply}\nOK\n");
        }
    }
}
