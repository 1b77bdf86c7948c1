using System.Diagnostics;
using System.Globalization;
using System.Net.Sockets;
using NeuroStream.Devices.Links;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Intan;

internal sealed partial class RhxDevice
{
    /// <summary>One waveform connection. While samples flow it never waits for the command port, since RHX would be waiting for it.</summary>
    private sealed class Link(RhxDevice device, RhxController controller, StreamInfo info) : IDeviceLink
    {
        private const double SilenceS = 3;

        private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(50);
        private static readonly TimeSpan LookInterval = TimeSpan.FromSeconds(0.5);
        private static readonly TimeSpan ConfirmingTime = TimeSpan.FromSeconds(4);

        private readonly RhxCommands _commands = device._commands;
        private readonly RhxRun _run = device._run;
        private readonly RhxStimulation _stimulation = device.Stimulation;
        private Socket? _waveforms;
        private RhxLag? _lag;
        private string? _warning;
        private long _heardAt;
        private long _lookedAt;
        private long _askedAt;
        private bool _isStopped;
        private bool _saidStopped;

        public StreamInfo Info => info;

        private RhxDecoder Decoder => device._decoder!;

        private RhxLag Lag => _lag ??= new(info.SampleRateHz, WriteS, TimeProvider.System);

        private double WriteS => (double)device._outputs.BlocksPerWrite * RhxDecoder.FramesPerBlock / info.SampleRateHz;

        public void Start(CancellationToken cancellation)
        {
            device._port.CheckFree(cancellation);
            device._outputs.Select(controller, info, cancellation);
            _stimulation.Read(controller, cancellation);
            _waveforms = device._port.Connect(cancellation);
            _isStopped = _commands.RunMode == RhxRunMode.Stop;
            if (_isStopped)
            {
                // A run that began before RHX has accepted us would lose its first blocks.
                device._port.AwaitAccepted(cancellation);
            }

            _run.Decide(controller);
            if (device._decoder is null)
            {
                device._decoder = new(info.ChannelCount, controller.FirstLineNumber);
                _warning = RhxLoad.Warning(controller, info, wereChosen: device.Chosen(controller) is not null);
            }
        }

        public void Run(DeviceTimeline timeline, CancellationToken cancellation)
        {
            using var ending = cancellation.Register(() => _stimulation.HasEnded = true);
            if (_warning is not null)
            {
                timeline.Warn(_warning, device._log);
            }

            // Of the outputs that ended the last link, RHX may still have had one write on its way and one half made.
            int doubtfulBlocks = device._isRunUnconfirmed ? 2 * device._outputs.BlocksPerWrite : 0;
            if (device._isRunUnconfirmed)
            {
                // By now the new run's counter may have passed the old one's, and would look like a gap of known length.
                timeline.Restart("RHX began a new run");
            }

            device._isRunUnconfirmed = false;
            Decoder.BeginConnection(onNewRun: () => ConfirmNewRun(cancellation), doubtfulBlocks);
            if (_isStopped)
            {
                Decoder.ExpectRestart("RHX was stopped");
            }

            for (_heardAt = Stopwatch.GetTimestamp(); ; Watch())
            {
                if (_stimulation is { IsWanted: true, Stimuli: null } && _commands.IsUsable)
                {
                    AskBriefly("tell its stimulation settings", brief => _stimulation.Read(controller, brief), cancellation);
                    _heardAt = Stopwatch.GetTimestamp();
                }

                // Not before the samples are wanted: an option may yet be refused.
                if (_run.IsDue && timeline.HasReader && _run.Start(cancellation))
                {
                    _isStopped = false;
                    _heardAt = Stopwatch.GetTimestamp();
                }

                if (Sockets.WaitToRead(_waveforms!, Pause, cancellation))
                {
                    Receive(timeline, cancellation);
                }
                else
                {
                    ExplainSilence();
                }
            }
        }

        public void Dispose()
        {
            _stimulation.Forget();
            _waveforms?.Dispose();
        }

        /// <summary>Samples are not read meanwhile, so RHX is given little time.</summary>
        private static void AskBriefly(string purpose, Action<CancellationToken> ask, CancellationToken cancellation)
        {
            using var brief = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
            brief.CancelAfter(ConfirmingTime);
            try
            {
                ask(brief.Token);
            }
            catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
            {
                throw new IOException($"RHX was too slow to {purpose}");
            }
        }

        private void Receive(DeviceTimeline timeline, CancellationToken cancellation)
        {
            int received = _waveforms!.Receive(Decoder.FreeSpace);
            if (received == 0)
            {
                throw new IOException("RHX closed the waveform connection");
            }

            if (_isStopped)
            {
                ConfirmNewRun(cancellation);
            }

            _stimulation.IsRunning = true;
            Decoder.Decode(received, timeline);
            if (Decoder.TakeUnexpectedRestart())
            {
                _run.Disown();
            }

            _heardAt = Stopwatch.GetTimestamp();
        }

        /// <summary>Between runs the operator can change headstages and outputs, and the stream does not say what it holds.</summary>
        private void ConfirmNewRun(CancellationToken cancellation)
        {
            _run.Disown();
            device._isRunUnconfirmed = true;
            _isStopped = false;
            _saidStopped = false;
            Lag.Reset();
            _stimulation.IsRunning = false;
            AskBriefly("tell which outputs its new run sends", ConfirmSettings, cancellation);
            _stimulation.IsRunning = true;
            device._isRunUnconfirmed = false;
        }

        private void ConfirmSettings(CancellationToken cancellation)
        {
            var present = RhxController.Ask(_commands, cancellation);
            if (StreamShape.Difference(info, present.Describe(device.Chosen(present))) is not null)
            {
                throw new IOException("RHX's channels changed");
            }

            device._outputs.Confirm(cancellation);
            _stimulation.Read(present, cancellation);
        }

        private void ExplainSilence()
        {
            bool isAnsweredSinceData = _commands.IsUsable && !_commands.AwaitsReply && _askedAt > _heardAt;
            if (isAnsweredSinceData && _commands.RunMode == RhxRunMode.Stop)
            {
                _heardAt = Stopwatch.GetTimestamp();
                if (!_run.IsDue && !_run.IsStarting && !_saidStopped)
                {
                    device._log("RHX is stopped; press Run or Record there to go on.");
                    Decoder.ExpectRestart("RHX was stopped");
                    _stimulation.IsRunning = false;
                    _isStopped = true;
                    _saidStopped = true;
                }
            }
            else if (Stopwatch.GetElapsedTime(_heardAt).TotalSeconds > SilenceS + WriteS)
            {
                bool isRunning = _commands.IsUsable && _commands.RunMode != RhxRunMode.Stop;
                throw new IOException(isRunning ? "RHX is running but sends nothing" : "RHX neither sends nor answers");
            }
        }

        private void Watch()
        {
            bool isTime = Stopwatch.GetElapsedTime(_lookedAt) >= LookInterval;
            try
            {
                if (_commands.AwaitsReply)
                {
                    TakeCount(_commands.TryFinish(TimeSpan.Zero));
                }
                else if (isTime && _commands.IsUsable)
                {
                    _commands.Begin(["get currenttimestamp"]);
                    _askedAt = Stopwatch.GetTimestamp();
                }
            }
            catch (IOException error)
            {
                // The samples have a connection of their own, and are good until the run ends.
                device._log($"{error.Message}.");
            }

            if (isTime)
            {
                _lookedAt = Stopwatch.GetTimestamp();
                if (Decoder.CounterInRun is { } received && Lag.IsDangerous(received))
                {
                    throw device.LetGo(Lag.BehindS);
                }
            }
        }

        private void TakeCount(string? reply)
        {
            if (reply is null)
            {
                return;
            }

            _run.Observe();
            if (_commands.RunMode == RhxRunMode.Stop)
            {
                Lag.Reset();
            }
            else if (Decoder.CounterInRun is { } received && reply.Split(' ') is ["Return:", .., var number]
                && long.TryParse(number, CultureInfo.InvariantCulture, out long acquired))
            {
                Lag.Correct((uint)acquired, received);
            }
        }
    }
}
