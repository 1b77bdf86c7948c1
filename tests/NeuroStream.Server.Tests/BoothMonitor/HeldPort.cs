using System.Net;
using System.Net.Sockets;

namespace NeuroStream.Server.Tests.BoothMonitor;

/// <summary>A loopback TCP port that servers can take in turn, and that is given to nobody else while none has it.</summary>
internal sealed class HeldPort : IDisposable
{
    private readonly Socket _holder = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);

    public HeldPort()
    {
        _holder.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        Number = ((IPEndPoint)_holder.LocalEndPoint!).Port;
        if (!OperatingSystem.IsLinux())
        {
            // Only Linux lets a server listen beside a socket that is merely bound.
            _holder.Dispose();
        }
    }

    public int Number { get; }

    public void Dispose() => _holder.Dispose();
}
