using System.Diagnostics;
using NeuroStream.Signals.Outputs;

namespace NeuroStream.Devices.Outputs;

internal sealed partial class OutputDevice
{
    /// <summary>One line and its latest pulse, which the device's lock guards.</summary>
    private sealed class Line(OutputDevice device, OutputTarget target, Action<string> onFault) : ITriggerOutput
    {
        private long _startedAt = Stopwatch.GetTimestamp();
        private double _freeAfterMs;
        private volatile bool _isClosed;

        public OutputTarget Target => target;

        public Action<string> OnFault => onFault;

        public double PulseMs { get; private set; }

        public double SinceStartMs => Stopwatch.GetElapsedTime(_startedAt).TotalMilliseconds;

        /// <summary>True while the host owes the line a command to go low.</summary>
        public bool IsHigh { get; private set; }

        /// <summary>Also true for a while after a pulse, since a device that falls silent may have missed the command to go low.</summary>
        public bool MayBeHigh =>
            IsHigh || (target.IsHostTimed && PulseMs > 0 && SinceStartMs < PulseMs + (2 * Heartbeat.Patience.TotalMilliseconds));

        public bool IsBusy => IsHigh || SinceStartMs < _freeAfterMs;

        public string? Fault => device._fault;

        public void Send(in OutputTrigger trigger)
        {
            if (device.Try((Line: this, Trigger: trigger), static sent => sent.Line.Start(sent.Trigger)) is { } cause)
            {
                throw new IOException(cause);
            }
        }

        public void DriveLow() => device.Try(this, static line => line.LowerIfOpen());

        public void NoteLow()
        {
            _freeAfterMs = IsHigh ? SinceStartMs + target.Line.RestMs : _freeAfterMs;
            IsHigh = false;
        }

        public void Dispose()
        {
            bool isLast;
            device.Try(this, static line => line.LowerForGood());
            lock (device._gate)
            {
                _isClosed = true;
                if (!device._lines.Remove(this))
                {
                    return;
                }

                isLast = device._lines.Count == 0;
            }

            if (IsHigh)
            {
                device._context.Log($"warning: {target.Line.Name} COULD NOT BE DRIVEN LOW; switch the stimulator off.");
            }

            if (isLast)
            {
                device.Dispose();
            }
        }

        private void Start(in OutputTrigger trigger)
        {
            // Whoever takes a datagram decides what to do with one that comes early.
            if (_isClosed || (target.Line.CanBlock && IsBusy) || trigger.IsStillWanted?.Invoke() == false)
            {
                throw new OutputBusyException();
            }

            // Noted first, since a command that fails may yet have arrived.
            IsHigh = target.IsHostTimed;
            PulseMs = trigger.PulseMs;
            _startedAt = Stopwatch.GetTimestamp();
            device._link.Start(target, trigger);

            // A device that times the pulse begins only once the command has left.
            _freeAfterMs = SinceStartMs + target.Line.BusyMs(PulseMs);
            if (IsHigh)
            {
                device._wake.Set();
            }
        }

        private void LowerIfOpen()
        {
            if (!_isClosed)
            {
                device.Lower(this);
            }
        }

        /// <summary>Closing a port may throw away what has not left yet, so the device must answer first.</summary>
        private void LowerForGood()
        {
            if (_isClosed)
            {
                return;
            }

            _isClosed = true;
            bool wasHigh = IsHigh;
            device.EndPulses(evenIfEarly: true);
            device._link.Stop(target);
            IsHigh = wasHigh;
            device._link.Confirm();
            IsHigh = false;
        }
    }
}
