using System.CommandLine;

namespace NeuroStream.Cli.Commands;

internal sealed class LfpCommand : ICliCommand
{
    public Command Create() => new("lfp", "Analyse field potentials around behaviour.")
    {
        new BoutsCommand().Command,
        CurveCommands.Fpca(),
        CurveCommands.Wavelet(),
        CurveCommands.Coherence(),
        CurveCommands.Compare(),
    };
}
