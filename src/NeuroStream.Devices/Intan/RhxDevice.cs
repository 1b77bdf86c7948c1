using System.Diagnostics;
using System.Net.Sockets;
using NeuroStream.Devices.Links;
using NeuroStream.Recordings;

namespace NeuroStream.Devices.Intan;

/// <summary>
/// Intan RHX over TCP. The command connection outlives each data link, because RHX stops listening when its client leaves and only
/// the operator can make it listen again. Disposing puts back whatever was changed in RHX.
/// </summary>
internal sealed partial class RhxDevice : IDevice
{
    private static readonly TimeSpan RestoringTime = TimeSpan.FromSeconds(12);
    private static readonly TimeSpan ShortestRest = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan LongestRest = TimeSpan.FromMinutes(1);

    private readonly int[]? _chosen;
    private readonly ChannelList? _named;
    private readonly Action<string> _log;
    private readonly RhxCommands _commands;
    private readonly RhxWaveformPort _port;
    private readonly RhxOutputs _outputs;
    private readonly RhxRun _run;
    private RhxDecoder? _decoder;
    private bool _isRunUnconfirmed;
    private TimeSpan _rest;
    private long _letGoAt;

    public RhxDevice(DeviceAddress address, Action<string> log)
    {
        _log = log;
        _commands = new(address.Endpoint(5000));
        _chosen = address.Indices("channels", RhxController.MaxChannels);
        _named = address.Names("channels");
        _port = new(_commands);
        _outputs = new(_commands, log);
        _run = new(address, _commands, log);
        Stimulation = new(_commands);
    }

    public static string[] Keys { get; } = ["channels", "start", "wait"];

    public RhxStimulation Stimulation { get; }

    public IDeviceLink Connect(CancellationToken cancellation)
    {
        if (!_commands.IsUsable)
        {
            _run.BeginConnection();
            _commands.Connect(cancellation);
        }

        _port.Release(cancellation);
        if (_rest - Stopwatch.GetElapsedTime(_letGoAt) is { Ticks: > 0 } restLeft)
        {
            BackOff.Sleep(restLeft, cancellation);
        }

        var controller = RhxController.Ask(_commands, cancellation);
        _run.Observe();
        return new Link(this, controller, controller.Describe(Chosen(controller)));
    }

    private int[]? Chosen(RhxController controller) => _named?.In(controller.Amplifiers) ?? _chosen;

    public void Dispose()
    {
        if (_outputs.AreChanged)
        {
            using var brief = new CancellationTokenSource(RestoringTime);
            Undo(() => _run.StopIfOurs(brief.Token), "RHX could not be told to stop, and may still be running.");
            Undo(() => RestoreOutputs(brief.Token), "RHX's TCP outputs could not be put back; check them under Network > Remote TCP Control.");
        }

        _commands.Dispose();
    }

    private void RestoreOutputs(CancellationToken cancellation)
    {
        _port.Release(cancellation);
        if (!_port.HasAnotherReader(cancellation))
        {
            _port.Restore(cancellation);
            _outputs.Restore(cancellation);
        }
    }

    private void Undo(Action step, string otherwise)
    {
        try
        {
            step();
        }
        catch (Exception error) when (error is IOException or SocketException or OperationCanceledException)
        {
            _log(otherwise);
        }
    }

    /// <summary>RHX catches up at once when nobody reads. One that falls behind again and again is left alone for longer each time.</summary>
    private IOException LetGo(double behindS)
    {
        bool isRepeat = _rest > TimeSpan.Zero && Stopwatch.GetElapsedTime(_letGoAt) < _rest + LongestRest;
        _rest = isRepeat ? TimeSpan.FromTicks(Math.Min(2 * _rest.Ticks, LongestRest.Ticks)) : ShortestRest;
        _letGoAt = Stopwatch.GetTimestamp();
        return new($"RHX's samples came {behindS:0.0} s behind, so the link was let go for {_rest.TotalSeconds:0} s, before an overrun "
            + "could stop RHX's recording; ask for fewer with channels=, or close other programs");
    }
}
