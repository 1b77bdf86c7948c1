using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Tests.Tables;

internal static class TrialFile
{
    /// <summary>Reads a table that has starts, at one sample a millisecond.</summary>
    public static TrialTable Read(string path, TableSettings? settings = null)
    {
        using var table = TableReader.Open(path, settings);
        return TrialTable.Read(table, TrialTable.FindStart(table) ?? table.Require(TrialAttributes.Start), 1000);
    }
}
