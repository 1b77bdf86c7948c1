using System.CommandLine;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using NeuroStream.Cli;
using NeuroStream.Pipeline;
using NeuroStream.Pipeline.Rules;
using NeuroStream.Server;
using NeuroStream.Signals;

namespace NeuroStream.Bench;

/// <summary>From a spike's trough to an OSC datagram having left: by a rule, and by a gRPC client in another process that does the same.</summary>
internal sealed class TriggerBench : ICliCommand
{
    public const double LockoutMs = 20;

    private readonly Option<double> _seconds = new("--seconds") { Description = "Measured for each row.", DefaultValueFactory = _ => 20 };
    private readonly Option<double> _warmUp =
        new("--warm-up-s") { Description = "Run first and not measured, while the code is compiled.", DefaultValueFactory = _ => 5 };
    private readonly Option<int> _block = new("--block") { Description = "Frames in a block.", DefaultValueFactory = _ => 8 };
    private readonly Option<string> _profile = new("--profile") { Description = "A built-in profile.", DefaultValueFactory = _ => "closed-loop" };

    private enum Sender
    {
        Rule,

        /// <summary>To a port on which no thread waits, so that the send wakes nothing, as with a receiver on another computer.</summary>
        RuleWakingNobody,

        /// <summary>The same datagram, sent as a serial port's command is: from the output's own thread.</summary>
        QueuedRule,
        Client,
    }

    public Command Create()
    {
        var command = new Command("trigger", "From a spike's trough, and from its verdict, to an OSC datagram leaving, against a gRPC client.")
        {
            _seconds, _warmUp, _block, _profile,
        };
        _profile.AcceptOnlyFromAmong([.. DenoiserProfile.BuiltIn.Select(profile => profile.Name)]);
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task<IReadOnlyList<Receipt>> SendAsync(
        Sender sender, LivePipeline pipeline, BenchDevice device, TimedOutputs outputs, string address, CancellationToken cancellation)
    {
        var rules = RuleReader.Read($$"""
            {"limits": {"maxRateHz": 1000, "maxTotal": 1000000000}, "rules": [
              {"name": "stim", "when": {"spikes": 1, "channels": "0-15"}, "lockoutMs": {{LockoutMs}}, "blankMs": 0, "send": "{{address}}"}]}
            """, "The benchmark");
        using var loop = sender == Sender.Client ? null : pipeline.CloseLoop(outputs, rules.Limits, _ => { });
        loop?.Use(rules, device.Info, cancellation);
        loop?.Arm();
        await using var host = await ServiceHost.StartAsync(pipeline, new() { GrpcPort = 0, WebPort = 0 });
        var running = pipeline.RunAsync(_ => device, cancellation);
        await pipeline.Ready;
        var client = sender == Sender.Client ? await TriggerClient.StartAsync(host.GrpcAddress, address) : null;
        device.SwitchOn();
        await running;
        return client is null ? outputs.Sent : (await client).Kept;
    }

    /// <summary>A receiver that waits for each datagram, since waking it is part of sending one.</summary>
    private static void Receive(Socket socket)
    {
        byte[] datagram = new byte[256];
        while (socket.Receive(datagram) > 1)
        {
            // A single byte ends it.
        }
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var settings = new LiveSettings { Profile = DenoiserProfile.Named(parsed.GetValue(_profile))!, BlockFrames = parsed.GetValue(_block) };
        using var receiver = new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp);
        receiver.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        using var unread = new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp) { ReceiveBufferSize = 4 << 20 };
        unread.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        var receiving = DedicatedThread.Run("receive", () => Receive(receiver));
        Console.WriteLine($"16 channels, {settings.Profile.Name}, blocks of {settings.BlockFrames} frames; milliseconds");
        Console.WriteLine($"{"",-12} {"from the trough",-23}   {"from the verdict",-23}   medians from the trough to");
        Console.WriteLine($"{"",-12} {"median",7} {"99th",7} {"most",7}   {"median",7} {"99th",7} {"most",7}   {"its block",9} {"verdict",7} {"sending",7}   triggers");
        (Sender, string)[] rows =
            [(Sender.Rule, "rule"), (Sender.RuleWakingNobody, "no waking"), (Sender.QueuedRule, "rule, queued"), (Sender.Client, "gRPC client")];
        foreach (var (sender, label) in rows)
        {
            using var device = new BenchDevice(BenchSignal.GroupSize, parsed.GetValue(_seconds) + parsed.GetValue(_warmUp));
            var pipeline = new LivePipeline(settings);
            var verdicts = new VerdictClock();
            pipeline.Attach(verdicts);
            var outputs = new TimedOutputs(isQueued: sender == Sender.QueuedRule);
            var target = sender == Sender.RuleWakingNobody ? unread : receiver;
            var sent = await SendAsync(sender, pipeline, device, outputs, $"osc://{target.LocalEndPoint}/stim", cancellation);
            Print(label, [.. sent.Where(one => one.Sample >= BenchSignal.Frames(parsed.GetValue(_warmUp)))], device, verdicts, outputs);
        }

        await receiver.SendToAsync(new byte[1], receiver.LocalEndPoint!, cancellation);
        await receiving;
        return 0;
    }

    private static void Print(string label, Receipt[] sent, BenchDevice device, VerdictClock verdicts, TimedOutputs outputs)
    {
        double MedianMs(Func<long, long> reachedAt) => sent.Select(one => reachedAt(one.Sample) - device.SampledAt(one.Sample))
            .Order().ElementAtOrDefault(sent.Length / 2) * 1000.0 / Stopwatch.Frequency;
        string sending = outputs.BeganAt.Count == 0 ? "" : $"{MedianMs(sample => outputs.BeganAt[sample]):F3}";
        Console.WriteLine($"{label,-12} {DelayBench.Percentiles(sent.Select(one => one.ReceivedAt - device.SampledAt(one.Sample)))}   "
            + $"{DelayBench.Percentiles(sent.Select(one => one.ReceivedAt - verdicts.Given[one.Sample].At))}   "
            + $"{MedianMs(sample => device.SampledAt(verdicts.Given[sample].BlockEnd)),9:F3} {MedianMs(sample => verdicts.Given[sample].At),7:F3} "
            + $"{sending,7}   {sent.Length,8}");
    }

    /// <summary>Attached first, it notes when the denoiser gave each verdict, and after which block.</summary>
    private sealed class VerdictClock : IStreamObserver
    {
        private long _blockEnd;

        public Dictionary<long, (long At, long BlockEnd)> Given { get; } = new(200_000);

        public void OnRaw(SignalBlock block) => _blockEnd = block.EndSample;

        public void OnOutput(DenoiserOutput output)
        {
            long now = Stopwatch.GetTimestamp();
            foreach (ref readonly var spike in output.Events)
            {
                Given[spike.Sample] = (now, _blockEnd);
            }
        }
    }
}
