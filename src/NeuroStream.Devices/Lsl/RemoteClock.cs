using System.Net;
using System.Net.Sockets;
using System.Text;
using NeuroStream.Recordings;

namespace NeuroStream.Devices.Lsl;

/// <summary>Follows the offset of an outlet's clock from ours. Of each wave of probes, the one that came back fastest is believed.</summary>
internal sealed class RemoteClock : IDisposable
{
    private const int ProbesInAWave = 8;

    private static readonly TimeSpan WaveInterval = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan ReplyWait = TimeSpan.FromMilliseconds(100);

    private readonly CancellationTokenSource _closing = new();
    private readonly byte[] _buffer = new byte[LslNetwork.MaxDatagramBytes];
    private readonly IPEndPoint _service;
    private readonly Socket _socket;
    private readonly Thread _thread;
    private double _aheadS = double.NaN;
    private int _wave;

    /// <summary>Returns after the first wave.</summary>
    public RemoteClock(IPEndPoint service)
    {
        _service = service;
        _socket = LslNetwork.OpenAsker(IPAddress.IsLoopback(service.Address));
        Measure();
        _thread = new(Follow) { Name = "lsl-clock", IsBackground = true };
        _thread.Start();
    }

    /// <summary>A stamp of the outlet's on our clock; null while no probe has been answered.</summary>
    public double? ToLocalS(double stampS) => Volatile.Read(ref _aheadS) is var aheadS && double.IsFinite(aheadS) ? stampS - aheadS : null;

    public void Dispose()
    {
        _closing.Cancel();
        _thread.Join();
        _socket.Dispose();
        _closing.Dispose();
    }

    private void Follow()
    {
        while (!_closing.Token.WaitHandle.WaitOne(WaveInterval))
        {
            Measure();
        }
    }

    private void Measure()
    {
        _wave++;
        double fastestS = double.PositiveInfinity, aheadS = 0;
        for (int probe = 0; probe < ProbesInAWave && !_closing.IsCancellationRequested; probe++)
        {
            if (Probe() is var (tripS, offsetS) && tripS < fastestS)
            {
                fastestS = tripS;
                aheadS = offsetS;
            }
        }

        // The truth is within half the round trip of the measurement. If that allows the two clocks to be one, they mostly are.
        if (double.IsFinite(fastestS))
        {
            Volatile.Write(ref _aheadS, Math.Abs(aheadS) <= fastestS / 2 ? 0 : aheadS);
        }
    }

    private (double TripS, double AheadS)? Probe()
    {
        ReadOnlySpan<byte> reply;
        LslNetwork.Send(_socket, Encoding.ASCII.GetBytes($"LSL:timedata\r\n{_wave} {LslNetwork.NowS:R}\r\n"), _service);
        try
        {
            reply = LslNetwork.Receive(_socket, _buffer, ReplyWait, out _, CancellationToken.None);
        }
        catch (SocketException)
        {
            return null;
        }

        double backS = LslNetwork.NowS;
        double?[] numbers = Array.ConvertAll(Encoding.ASCII.GetString(reply).Split(' ', StringSplitOptions.RemoveEmptyEntries), MarkerList.Number);
        return numbers is [not null, { } sentS, { } receivedS, { } answeredS]
            ? (backS - sentS - (answeredS - receivedS), (receivedS - sentS + (answeredS - backS)) / 2)
            : null;
    }
}
