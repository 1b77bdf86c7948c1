using System.CommandLine;

namespace NeuroStream.Cli.Commands;

internal sealed class FfrCommand : ICliCommand
{
    public Command Create() => new("ffr", "Detect frequency-following responses, and calibrate their detection.")
    {
        new FfrDetectCommand().Command,
        new FfrCalibrateCommand().Command,
    };
}
