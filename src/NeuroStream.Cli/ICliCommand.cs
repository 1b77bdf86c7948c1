using System.CommandLine;

namespace NeuroStream.Cli;

/// <summary>One top-level command.</summary>
internal interface ICliCommand
{
    Command Create();
}
