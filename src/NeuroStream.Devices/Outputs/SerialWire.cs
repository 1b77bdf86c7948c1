using System.IO.Ports;
using System.Net.Sockets;
using NeuroStream.Devices.Links;

namespace NeuroStream.Devices.Outputs;

/// <summary>Bytes to and from a serial device. Every failure is an <see cref="IOException"/>.</summary>
internal abstract class SerialWire : IDisposable
{
    protected const int WriteTimeoutMs = 1000;

    public void Write(ReadOnlySpan<byte> bytes)
    {
        try
        {
            Send(bytes);
        }
        catch (Exception error) when (IsTrouble(error))
        {
            throw Lost(error);
        }
    }

    /// <summary>Takes what has arrived, and never waits.</summary>
    public ReadOnlySpan<byte> Read()
    {
        try
        {
            return Arrived.AsSpan(0, Receive());
        }
        catch (Exception error) when (IsTrouble(error))
        {
            throw Lost(error);
        }
    }

    public abstract void Dispose();

    protected byte[] Arrived { get; } = new byte[4096];

    protected static bool IsTrouble(Exception error) => error
        is IOException or SocketException or TimeoutException or UnauthorizedAccessException
        or InvalidOperationException or OperationCanceledException or ArgumentException;

    protected abstract void Send(ReadOnlySpan<byte> bytes);

    protected abstract int Receive();

    private static IOException Lost(Exception error) =>
        new($"the port was lost ({error.Message.TrimEnd('.')}); check the cable", error);
}

internal sealed class PortWire : SerialWire
{
    private readonly SerialPort _port = new() { WriteTimeout = WriteTimeoutMs, ReadTimeout = WriteTimeoutMs };

    public PortWire(string name, int baud)
    {
        try
        {
            _port.PortName = name;
            _port.BaudRate = baud;
            _port.Open();
        }
        catch (Exception error) when (IsTrouble(error))
        {
            _port.Dispose();
            throw new IOException($"the port cannot be opened ({(error.InnerException ?? error).Message.TrimEnd('.')}); check its name, "
                + "that no other program has it, and on Linux that this user is in the group dialout", error);
        }

        try
        {
            // A board with USB of its own sends nothing without this.
            _port.DtrEnable = true;
        }
        catch (IOException)
        {
            // A virtual port has no such line.
        }
    }

    public override void Dispose()
    {
        try
        {
            // What a stalled device has not taken must not reach it later as a stale trigger.
            _port.DiscardOutBuffer();
        }
        catch (Exception error) when (IsTrouble(error))
        {
            // A port that is gone holds nothing.
        }

        try
        {
            _port.Dispose();
        }
        catch (Exception error) when (IsTrouble(error))
        {
            // It is closed all the same.
        }
    }

    protected override void Send(ReadOnlySpan<byte> bytes) => _port.BaseStream.Write(bytes);

    protected override int Receive() => _port.BytesToRead switch
    {
        0 => 0,
        < 0 => throw new IOException("the device hung up"),
        _ => _port.Read(Arrived, 0, Arrived.Length),
    };
}

/// <summary>A simulator's loopback port in place of a serial one, which not every system can make up.</summary>
internal sealed class SimulatorWire : SerialWire
{
    private readonly Socket _socket;

    public SimulatorWire(int port, CancellationToken cancellation)
    {
        _socket = Sockets.ConnectToSimulator(port, cancellation);
        _socket.SendTimeout = WriteTimeoutMs;
    }

    public override void Dispose() => _socket.Dispose();

    protected override void Send(ReadOnlySpan<byte> bytes) => _socket.Send(bytes);

    protected override int Receive()
    {
        if (!_socket.Poll(0, SelectMode.SelectRead))
        {
            return 0;
        }

        return _socket.Receive(Arrived) is > 0 and int count ? count : throw new IOException("the simulator hung up");
    }
}
