namespace NeuroStream.Devices.Usb;

/// <summary>
/// The USB-1608G's eight digital lines, which outputs drive from their own threads while the source reads samples. The lines that
/// were claimed go low before each connection closes and as soon as the next opens. The others are left as they are.
/// </summary>
internal sealed class MccDigitalPort
{
    private const byte Direction = 0x00;
    private const byte Pins = 0x01;
    private const byte Latch = 0x02;

    private readonly Lock _gate = new();
    private IUsbTransport? _usb;
    private int _claimed;
    private int _latch;
    private volatile int _connection;
    private volatile bool _hasEnded;

    /// <summary>Changes whenever the device is lost or found.</summary>
    public int Connection => _connection;

    /// <summary>True once the source is being closed, which is no fault.</summary>
    public bool HasEnded { get => _hasEnded; set => _hasEnded = value; }

    private IUsbTransport Usb => _usb ?? throw new IOException("the USB-1608G is not connected; check the cable");

    public void Attach(IUsbTransport usb)
    {
        lock (_gate)
        {
            if (_claimed != 0)
            {
                MakeLowOutputs(usb, _claimed);
            }

            _usb = usb;
            _connection++;
        }
    }

    public void Detach()
    {
        lock (_gate)
        {
            try
            {
                if (_claimed != 0)
                {
                    Write(Usb, _latch & ~_claimed);
                }
            }
            catch (IOException)
            {
                // The latch still shows a line that may be high, so lowering it stays an error.
            }

            _usb = null;
            _connection++;
        }
    }

    public void Claim(int line)
    {
        lock (_gate)
        {
            MakeLowOutputs(Usb, 1 << line);
            _claimed |= 1 << line;
            if ((Read(Usb, Pins) & (1 << line)) != 0)
            {
                throw new IOException($"DIO{line} stays high when it is driven low; check that nothing else drives it");
            }
        }
    }

    public void Raise(int line)
    {
        lock (_gate)
        {
            // Noted first, since a request that fails may yet have arrived.
            var usb = Usb;
            _latch |= 1 << line;
            Write(usb, _latch);
        }
    }

    public void Lower(int line)
    {
        lock (_gate)
        {
            if (_usb is not null || (_latch & (1 << line)) != 0)
            {
                Write(Usb, _latch & ~(1 << line));
            }
        }
    }

    private static int Read(IUsbTransport usb, byte request)
    {
        Span<byte> reply = [0];
        usb.ControlIn(request, reply);
        return reply[0];
    }

    /// <summary>The levels go first, or a line would show the latch's old level on becoming an output.</summary>
    private void MakeLowOutputs(IUsbTransport usb, int lines)
    {
        Write(usb, Read(usb, Latch) & ~lines);
        usb.ControlOut(Direction, (ushort)(Read(usb, Direction) & ~lines));
    }

    private void Write(IUsbTransport usb, int levels)
    {
        usb.ControlOut(Latch, (ushort)levels);
        _latch = levels;
    }
}
