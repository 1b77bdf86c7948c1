using System.Net;
using System.Net.Sockets;
using System.Text;
using NeuroStream.Recordings;

namespace NeuroStream.Devices.Lsl;

/// <summary>Follows the offset of an outlet's clock from ours. Of each wave of probes, the one that came back fastest is believed.</summary>
internal sealed class RemoteClock : IDisposable
{
    private const int ProbesInAWave = 8;

    /// <summary>Between two computers' crystals.</summary>
    private const double MostDrift = 100e-6;

    private static readonly TimeSpan WaveInterval = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan ReplyWait = TimeSpan.FromMilliseconds(100);

    private readonly CancellationTokenSource _closing = new();
    private readonly byte[] _buffer = new byte[LslNetwork.MaxDatagramBytes];
    private readonly IPEndPoint _service;
    private readonly Socket _socket;
    private readonly Thread _thread;
    private double _aheadS = double.NaN;
    private double _errorS = double.PositiveInfinity;
    private double _measuredAtS;
    private int _probe;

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
        double fastestS = double.PositiveInfinity, aheadS = 0;
        for (int probe = 0; probe < ProbesInAWave && !_closing.IsCancellationRequested; probe++)
        {
            if (Probe() is var (tripS, offsetS) && tripS < fastestS)
            {
                fastestS = tripS;
                aheadS = offsetS;
            }
        }

        // The truth is within half the round trip, so a wave that met a busy network may know less than the last one still does.
        double nowS = LslNetwork.NowS;
        if (double.IsFinite(fastestS) && fastestS / 2 <= _errorS + (MostDrift * (nowS - _measuredAtS)))
        {
            _errorS = Math.Max(0, fastestS / 2);
            _measuredAtS = nowS;

            // If the two clocks could be one, they mostly are.
            Volatile.Write(ref _aheadS, Math.Abs(aheadS) <= _errorS ? 0 : aheadS);
        }
    }

    /// <summary>Replies to earlier probes are passed over, or one delay would leave every later probe reading an old reply.</summary>
    private (double TripS, double AheadS)? Probe()
    {
        _probe++;
        double sentS = LslNetwork.NowS;
        LslNetwork.Send(_socket, Encoding.ASCII.GetBytes($"LSL:timedata\r\n{_probe} {sentS:R}\r\n"), _service);
        try
        {
            while (LslNetwork.NowS - sentS < ReplyWait.TotalSeconds
                && LslNetwork.Receive(_socket, _buffer, ReplyWait, out _, CancellationToken.None) is { Length: > 0 } reply)
            {
                double backS = LslNetwork.NowS;
                string[] words = Encoding.ASCII.GetString(reply).Split(' ', StringSplitOptions.RemoveEmptyEntries);
                if (Array.ConvertAll(words, MarkerList.Number) is [{ } probe, _, { } receivedS, { } answeredS] && probe == _probe)
                {
                    return (backS - sentS - (answeredS - receivedS), (receivedS - sentS + (answeredS - backS)) / 2);
                }
            }
        }
        catch (SocketException)
        {
            // It counts as a probe that was lost.
        }

        return null;
    }
}
