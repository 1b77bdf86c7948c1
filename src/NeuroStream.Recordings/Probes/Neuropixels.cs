using System.Text.RegularExpressions;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Probes;

/// <summary>What follows from a Neuropixels probe's design. A channel here is the acquired one, whatever subset was saved.</summary>
internal static partial class Neuropixels
{
    /// <summary>Each converter of a 1.0 probe serves this many channels in turn, and then takes one LF sample.</summary>
    public const int SlotsOfFirstGeneration = 12;

    public const int SlotsOfSecondGeneration = 16;

    public const double ShankPitchUm = 250;

    /// <returns>Null for a part whose converters are not known to follow the usual order.</returns>
    public static int? SlotsOf(string partNumber) => partNumber switch
    {
        _ when FirstGeneration().IsMatch(partNumber) => SlotsOfFirstGeneration,
        _ when SecondGeneration().IsMatch(partNumber) => SlotsOfSecondGeneration,
        _ => null,
    };

    public static int UsualSlot(int channel, int slots) => channel / 2 % slots;

    /// <summary>In samples of the channel's own band.</summary>
    public static double Shift(int slot, int slots, bool isLf) => (double)slot / (slots == SlotsOfFirstGeneration && !isLf ? slots + 1 : slots);

    public static ProbeSite StaggeredSite(int column, int row) => new((row % 2 == 0 ? 27 : 11) + (32 * column), 20.0 * row, 0);

    public static ProbeSite AlignedSite(int shank, int column, int row) => new((shank * ShankPitchUm) + 27 + (32 * column), 15.0 * row, shank);

    [GeneratedRegex("^(PRB_1_|NP1(?!2[01]0)[0-9]{3})")]
    private static partial Regex FirstGeneration();

    [GeneratedRegex("^(PRB2_|NP2[0-9]{3})")]
    private static partial Regex SecondGeneration();
}
