using System.Collections.Concurrent;
using NeuroStream.Signals;
using NeuroStream.Signals.Outputs;

namespace NeuroStream.Tests;

/// <summary>Outputs that keep what they are sent. An address is its line's name, with any settings after a question mark.</summary>
internal sealed class FakeOutputs : ITriggerOutputs
{
    private readonly ConcurrentDictionary<string, FakeOutput> _opened = new();

    public FakeOutput this[string name] => _opened[name];

    public OutputLine Check(string address) => new(address.Split('?')[0]) { CanBlock = !address.StartsWith("udp", StringComparison.Ordinal) };

    public ITriggerOutput Open(string address, Action<string> onFault, CancellationToken cancellation) =>
        address == "unplugged" ? throw new InputException("it is unplugged.") : _opened[Check(address).Name] = new(onFault);
}

internal sealed class FakeOutput(Action<string> onFault) : ITriggerOutput
{
    private readonly List<long> _sent = new(10_000);
    private volatile TaskCompletionSource? _stall;
    private volatile bool _isStuck;
    private volatile bool _isHigh;

    public string? Fault { get; private set; }

    /// <summary>From a trigger until it is driven low.</summary>
    public bool IsHigh => _isHigh;

    public bool IsStuck => _isStuck;

    public bool IsClosed { get; private set; }

    /// <summary>Whether a stall is a wait for the device, and not one in the middle of the command.</summary>
    public bool StallsBeforeCommand { get; set; }

    public long[] Sent
    {
        get
        {
            lock (_sent)
            {
                return [.. _sent];
            }
        }
    }

    public void Stall() => _stall = new();

    public void Resume() => _stall?.TrySetResult();

    public void Break(string? cause)
    {
        Fault = cause;
        if (cause is not null)
        {
            onFault(cause);
        }
    }

    public void Send(in OutputTrigger trigger)
    {
        _isStuck = _stall is { Task.IsCompleted: false };
        _stall?.Task.Wait();
        _isStuck = false;
        if (StallsBeforeCommand && trigger.IsStillWanted?.Invoke() == false)
        {
            throw new OutputBusyException();
        }

        _isHigh = true;
        lock (_sent)
        {
            _sent.Add(trigger.Sample);
        }
    }

    public void DriveLow() => _isHigh = false;

    public void Dispose()
    {
        Resume();
        IsClosed = true;
    }
}
