using System.CommandLine;
using NeuroStream.Recordings.Probes;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary><c>--probe</c> and its wiring. Whatever opens a source applies them, if the command has them.</summary>
internal sealed class ProbeOption : Option<string>
{
    private readonly Option<string> _wiring = new("--probe-wiring")
    {
        Description = "The channel that records each of the probe's sites in turn, by name or counted from 0; -1 for a site that is not recorded.",
        HelpName = "8,7,9-12",
    };

    private ProbeOption()
        : base("--probe")
    {
        Description = "Where the electrodes are: a probeinterface, .prb or Kilosort file, or a layout. By default, what the recording says.";
        HelpName = "FILE|tetrodes|linear:UM|grid:RxC:UM|none";
    }

    public static void AddTo(Command command)
    {
        var option = new ProbeOption();
        command.Options.Add(option);
        command.Options.Add(option._wiring);
    }

    /// <exception cref="InputException">The probe cannot be read.</exception>
    public static Probe? Read(ParseResult parsed)
    {
        if (parsed.CommandResult.Command.Options.OfType<ProbeOption>().FirstOrDefault() is not { } option)
        {
            return null;
        }

        string? wiring = parsed.GetValue(option._wiring);
        if (parsed.GetValue(option) is { } choice)
        {
            return Probe.Load(choice, wiring);
        }

        return wiring is null ? null : throw new InputException("--probe-wiring needs a probe to wire; add --probe.");
    }
}
