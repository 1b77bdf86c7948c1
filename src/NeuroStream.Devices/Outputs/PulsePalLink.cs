using System.Buffers.Binary;
using NeuroStream.Signals.Outputs;

namespace NeuroStream.Devices.Outputs;

/// <summary>
/// A Pulse Pal 2. It keeps whatever an earlier program or its own menu set, and checks nothing, so every parameter of an output
/// is set here, to a train of exactly one pulse.
/// </summary>
internal sealed class PulsePalLink(SerialWire wire) : IOutputLink
{
    private const byte Prefix = 0xD5;
    private const byte Handshake = 0x48;
    private const byte SetParameter = 0x4A;
    private const byte Trigger = 0x4D;
    private const byte Repeat = 0x52;
    private const byte Done = 0x01;
    private const byte HandshakeReply = 0x4B;
    private const int StepsPerMs = 20;
    private const uint FewestSteps = 2;

    private readonly Heartbeat _heartbeat = new("Pulse Pal");
    private readonly List<byte> _unsent = [];
    private readonly Queue<byte> _expected = [];
    private readonly uint[] _phaseSteps = new uint[5];
    private byte[] _greeting = [];

    private enum Parameter : byte
    {
        IsBiphasic = 1,
        FirstVolts = 2,
        SecondVolts = 3,
        FirstPhase = 4,
        BetweenPhases = 5,
        SecondPhase = 6,
        BetweenPulses = 7,
        Burst = 8,
        BetweenBursts = 9,
        Train = 10,
        Delay = 11,
        FollowsInput1 = 12,
        FollowsInput2 = 13,
        CustomTrain = 14,
        CustomTrainIsBursts = 15,
        RestingVolts = 17,
    }

    public static OutputTarget Parse(DeviceAddress address)
    {
        var place = new SerialPlace(address);
        address.Require("output", "1 to 4");
        address.Require("volts", "the pulse's height, such as 5 for a TTL input");
        int output = address.WholeNumber("output", 1, 4)!.Value;
        double volts = address.Number("volts", -10, 10)!.Value;
        string shape = address.Choice("shape", "monophasic", "biphasic");

        // A trigger that comes during a train is kept until its end, so the rest also covers the jitter of USB.
        var line = new OutputLine(place.NameWith($"output={output}"))
        {
            ShortestPulseMs = (double)FewestSteps / StepsPerMs,
            Phases = shape == "biphasic" ? 2 : 1,
            RestMs = 1,
            Settings = $"volts={volts}&shape={shape}",
        };
        return new(line, place.Name, context => Connect(place.Open(115_200, context.Cancellation))) { Number = output, Volts = volts };
    }

    public void Claim(OutputTarget line)
    {
        Set(line, Parameter.FollowsInput1, [0]);
        Set(line, Parameter.FollowsInput2, [0]);
        SetVolts(line, Parameter.RestingVolts, 0);
        Stop(line);
        Confirm();

        // The firmware decides on bursts when their length is set, by what these two are then.
        Set(line, Parameter.CustomTrain, [0]);
        Set(line, Parameter.CustomTrainIsBursts, [0]);
        SetTime(line, Parameter.Burst, 0);
        SetTime(line, Parameter.BetweenBursts, 0);
        SetTime(line, Parameter.Delay, 0);
        SetTime(line, Parameter.BetweenPhases, 0);
        SetTime(line, Parameter.BetweenPulses, 1000 * StepsPerMs);
        Set(line, Parameter.IsBiphasic, [(byte)(line.Line.Phases - 1)]);
        SetVolts(line, Parameter.FirstVolts, line.Volts);
        SetVolts(line, Parameter.SecondVolts, -line.Volts);
        SetLength(line, FewestSteps);
        Confirm();
    }

    public void Start(OutputTarget line, in OutputTrigger trigger)
    {
        Listen();

        // Rounded down, so that no pulse is longer than the rule's limits were told.
        uint steps = Math.Max(FewestSteps, (uint)((trigger.PulseMs * StepsPerMs) + 1e-6));
        if (steps != _phaseSteps[line.Number])
        {
            SetLength(line, steps);
        }

        Add([Trigger, (byte)(1 << (line.Number - 1))], answer: []);
        Flush();
    }

    /// <summary>Switching repetition off ends that output's train. A trigger just ahead starts one cycle later, hence twice.</summary>
    public void Stop(OutputTarget line)
    {
        Add([Repeat, (byte)line.Number, 0], answer: [Done]);
        Add([Repeat, (byte)line.Number, 0], answer: [Done]);
        Flush();
    }

    public void Confirm()
    {
        Flush();
        _heartbeat.Await(() =>
        {
            Listen();
            return _expected.Count == 0;
        });
    }

    public void Watch()
    {
        Listen();
        if (_heartbeat.IsDue(awaitsAnswer: _expected.Count > 0))
        {
            Add([Handshake], _greeting);
            Flush();
        }
    }

    public void Dispose() => wire.Dispose();

    private static PulsePalLink Connect(SerialWire wire)
    {
        var link = new PulsePalLink(wire);
        try
        {
            link.Greet();
            return link;
        }
        catch
        {
            link.Dispose();
            throw;
        }
    }

    private void Greet()
    {
        // Answers that an earlier connection left unread come first.
        var heard = new List<byte>();
        wire.Read();
        wire.Write([Prefix, Handshake]);
        _heartbeat.Await(() =>
        {
            heard.AddRange(wire.Read());
            return heard is [.., HandshakeReply, _, _, _, _];
        });
        _greeting = [.. heard[^5..]];

        // Other models count volts or time otherwise, and would take these commands for different ones.
        uint firmware = BinaryPrimitives.ReadUInt32LittleEndian(_greeting.AsSpan(1));
        if (firmware is < 20 or > 29)
        {
            throw new IOException($"its firmware is version {firmware}; use a Pulse Pal 2, with version 20 to 29");
        }
    }

    private void SetLength(OutputTarget line, uint steps)
    {
        SetTime(line, Parameter.FirstPhase, steps);
        SetTime(line, Parameter.SecondPhase, steps);
        SetTime(line, Parameter.Train, steps * (uint)line.Line.Phases);
        _phaseSteps[line.Number] = steps;
    }

    private void SetTime(OutputTarget line, Parameter parameter, uint steps) =>
        Set(line, parameter, [(byte)steps, (byte)(steps >> 8), (byte)(steps >> 16), (byte)(steps >> 24)]);

    private void SetVolts(OutputTarget line, Parameter parameter, double volts)
    {
        int code = (int)Math.Ceiling((volts + 10) / 20 * ushort.MaxValue);
        Set(line, parameter, [(byte)code, (byte)(code >> 8)]);
    }

    private void Set(OutputTarget line, Parameter parameter, ReadOnlySpan<byte> value) =>
        Add([SetParameter, (byte)parameter, (byte)line.Number, .. value], answer: [Done]);

    private void Add(ReadOnlySpan<byte> command, ReadOnlySpan<byte> answer)
    {
        if (_expected.Count == 0 && !answer.IsEmpty)
        {
            _heartbeat.NoteAsked();
        }

        _unsent.Add(Prefix);
        _unsent.AddRange(command);
        foreach (byte next in answer)
        {
            _expected.Enqueue(next);
        }
    }

    /// <summary>Commands go whole, since the firmware waits for the rest of one with its clock stopped.</summary>
    private void Flush()
    {
        byte[] commands = [.. _unsent];
        _unsent.Clear();
        if (commands.Length > 0)
        {
            wire.Write(commands);
        }
    }

    private void Listen()
    {
        foreach (byte next in wire.Read())
        {
            if (!_expected.TryDequeue(out byte expected) || next != expected)
            {
                throw new IOException("the Pulse Pal gave an answer that was not asked for; check that no other program uses it");
            }

            _heartbeat.NoteAsked();
        }
    }
}
