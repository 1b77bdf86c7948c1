using NeuroStream.Signals.Outputs;

namespace NeuroStream.Devices.Outputs;

/// <summary>
/// An Arduino that runs StandardFirmata. Whole ports of eight pins are written, because firmware before 2.5 silently ignores
/// the command for one pin.
/// </summary>
internal sealed class FirmataLink(SerialWire wire) : IOutputLink
{
    private const byte WritePort = 0x90;
    private const byte BeginSysex = 0xF0;
    private const byte SetPinMode = 0xF4;
    private const byte EndSysex = 0xF7;
    private const byte Version = 0xF9;
    private const byte PinQuery = 0x6D;
    private const byte PinReply = 0x6E;
    private const byte FirmwareName = 0x79;
    private const byte OutputMode = 1;
    private const int LedPin = 13;
    private const int LongestMessage = 256;

    /// <summary>Opening the port restarts many boards, whose boot loader must be left in peace until the firmware speaks.</summary>
    private static readonly TimeSpan QuietTime = TimeSpan.FromSeconds(2.5);

    private readonly Heartbeat _heartbeat = new("board");
    private readonly List<byte> _message = new(LongestMessage);
    private readonly byte[] _levels = new byte[16];
    private byte[]? _pinReply;
    private bool _awaitsVersion = true;
    private bool _isReady;

    public static OutputTarget Parse(DeviceAddress address)
    {
        var place = new SerialPlace(address);
        address.Require("pin", "the pin that is wired to the stimulator, such as 7");
        int pin = address.WholeNumber("pin", 0, 127)!.Value;
        if (pin is 0 or 1 or LedPin)
        {
            string cause = pin == LedPin ? "the firmware flashes pin 13 at every start" : $"pin {pin} carries the serial link";
            throw address.Refusal($"{cause}, which would fire a stimulator; wire it to another pin.");
        }

        int baud = address.WholeNumber("baud", 57_600, 2_000_000) ?? 57_600;
        var line = new OutputLine(place.NameWith($"pin={pin}")) { ShortestPulseMs = 1, RestMs = 1, Settings = $"baud={baud}" };
        return new(line, place.Name, context => Connect(place.Open(baud, context.Cancellation), context.Cancellation))
        {
            Number = pin,
            IsHostTimed = true,
        };
    }

    public void Claim(OutputTarget line)
    {
        // Asked first, because the firmware does not check a pin's number when it sets its mode.
        if (AskPin(line.Number).Length == 0)
        {
            throw new IOException($"the board has no pin {line.Number}; correct pin=");
        }

        Stop(line);
        wire.Write([SetPinMode, (byte)line.Number, OutputMode]);
        if (AskPin(line.Number) is not [OutputMode, 0])
        {
            throw new IOException($"the board did not make pin {line.Number} a low output; use another pin");
        }

        _isReady = true;
    }

    public void Start(OutputTarget line, in OutputTrigger trigger)
    {
        Listen();
        Write(line.Number, isHigh: true);
    }

    public void Stop(OutputTarget line) => Write(line.Number, isHigh: false);

    public void Confirm() => AskPin(LedPin);

    public void Watch()
    {
        Listen();
        if (_heartbeat.IsDue(_awaitsVersion))
        {
            _awaitsVersion = true;
            _heartbeat.NoteAsked();
            wire.Write([Version]);
        }
    }

    public void Dispose() => wire.Dispose();

    private static FirmataLink Connect(SerialWire wire, CancellationToken cancellation)
    {
        var link = new FirmataLink(wire);
        try
        {
            for (int asked = 0; !Heartbeat.WaitFor(link.HasSpoken, QuietTime, cancellation); asked++)
            {
                if (asked == 3)
                {
                    throw new IOException("nothing there speaks Firmata; load StandardFirmata onto the board, and check the port and baud=");
                }

                wire.Write([Version]);
            }

            return link;
        }
        catch
        {
            link.Dispose();
            throw;
        }
    }

    private bool HasSpoken()
    {
        Listen();
        return !_awaitsVersion;
    }

    private void Write(int pin, bool isHigh)
    {
        int port = pin / 8;
        int bit = 1 << (pin % 8);
        _levels[port] = (byte)(isHigh ? _levels[port] | bit : _levels[port] & ~bit);
        wire.Write([(byte)(WritePort + port), (byte)(_levels[port] & 0x7F), (byte)(_levels[port] >> 7)]);
    }

    /// <returns>The pin's mode and state, or nothing if the board has no such pin.</returns>
    private byte[] AskPin(int pin)
    {
        _pinReply = null;
        wire.Write([BeginSysex, PinQuery, (byte)pin, EndSysex]);
        _heartbeat.Await(() =>
        {
            Listen();
            return _pinReply?[0] == pin;
        });
        return _pinReply![1..];
    }

    /// <summary>Only a message's first byte has its top bit set, so whatever else the board reports is easily passed over.</summary>
    private void Listen()
    {
        foreach (byte next in wire.Read())
        {
            if ((next >= 0x80 && next != EndSysex) || _message.Count == LongestMessage)
            {
                _message.Clear();
            }

            _message.Add(next);
            switch (_message)
            {
                case [Version, 2, _]:
                    _awaitsVersion = false;
                    break;
                case [BeginSysex, PinReply, _, .., EndSysex]:
                    _pinReply = [.. _message[2..^1]];
                    break;
                case [BeginSysex, FirmwareName] when _isReady:
                    throw new IOException("the board has restarted; check its power and its cable");
            }
        }
    }
}
