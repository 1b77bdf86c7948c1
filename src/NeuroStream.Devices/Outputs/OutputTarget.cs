using NeuroStream.Devices.Links;
using NeuroStream.Signals.Outputs;

namespace NeuroStream.Devices.Outputs;

/// <summary>What a link may need besides its address.</summary>
/// <param name="Source">The adapter of the live source, if there is one.</param>
/// <param name="Log">Told what an operator should know that is no fault.</param>
/// <param name="Cancellation">Gives up connecting.</param>
internal sealed record OutputContext(IDevice? Source, Action<string> Log, CancellationToken Cancellation);

/// <summary>An output's address, understood.</summary>
/// <param name="Line">What the rules know of it.</param>
/// <param name="Device">The same for all lines that share a connection.</param>
/// <param name="Connect">Makes that connection.</param>
internal sealed record OutputTarget(OutputLine Line, string Device, Func<OutputContext, IOutputLink> Connect)
{
    /// <summary>The pin, output or key, as the device counts them.</summary>
    public int Number { get; init; }

    /// <summary>For a device that lets the host set the pulse's height.</summary>
    public double Volts { get; init; }

    /// <summary>True if the line stays high until the host drives it low.</summary>
    public bool IsHostTimed { get; init; }
}
