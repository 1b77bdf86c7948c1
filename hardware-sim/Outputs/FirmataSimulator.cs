namespace NeuroStream.HardwareSim;

/// <summary>
/// An Uno with StandardFirmata 2.4, which has no command for a single pin. Opening the port does not restart it, as with the boards
/// that have USB of their own, so a pin that was left high stays so until the host drives it low.
/// </summary>
internal sealed class FirmataSimulator(int port, Action<string> tell) : SerialSimulator(port)
{
    private const int PinCount = 20;
    private const int DigitalPins = 0b11_1111_1111_1100;

    private readonly LineWatcher _pins = new("pin ", tell);
    private int _outputs = DigitalPins;

    public override string Address => $"firmata://?simulator={Port}&pin=7";

    public int Levels => _pins.Levels;

    /// <summary>Presses the reset button.</summary>
    public void Restart()
    {
        lock (_pins)
        {
            _outputs = DigitalPins;
            _pins.See(0);
            OnOpened();
        }
    }

    protected override void OnOpened() =>
        Reply([0xF9, 2, 4, 0xF0, 0x79, 2, 4, .. "StandardFirmata".SelectMany(letter => new[] { (byte)letter, (byte)0 }), 0xF7]);

    protected override void OnClosed() => _pins.SeeHostLeave();

    protected override int Obey(ReadOnlySpan<byte> bytes)
    {
        int length = bytes[0] switch
        {
            0xF0 => bytes.IndexOf((byte)0xF7) + 1,
            0xF4 or (>= 0x90 and <= 0x9F) => bytes.Length >= 3 ? 3 : 0,
            _ => 1,
        };
        lock (_pins)
        {
            Do(bytes[..length]);
        }

        return length;
    }

    private void Do(ReadOnlySpan<byte> command)
    {
        switch (command)
        {
            case [0xF9]:
                Reply([0xF9, 2, 4]);
                break;
            case [0xF4, < PinCount and var pin, var mode]:
                _outputs = mode == 1 ? _outputs | (1 << pin) : _outputs & ~(1 << pin);
                _pins.See(Levels & ~(1 << pin));
                break;
            case [>= 0x90 and <= 0x92 and var first, var low, var high]:
                int shift = 8 * (first - 0x90);
                int written = (0xFF << shift) & _outputs;
                _pins.See((Levels & ~written) | (((low | (high << 7)) << shift) & written));
                break;
            case [0xF0, 0x6D, < PinCount and var pin, 0xF7]:
                Reply([0xF0, 0x6E, pin, (byte)((_outputs >> pin) & 1), (byte)((Levels >> pin) & 1), 0xF7]);
                break;
            case [0xF0, 0x6D, var missing, 0xF7]:
                Reply([0xF0, 0x6E, missing, 0xF7]);
                break;
        }
    }
}
