using NeuroStream.Signals;

namespace NeuroStream.HardwareSim;

/// <summary>Where the booth's electrodes are: a site for each channel.</summary>
internal sealed record BoothLayout(IReadOnlyList<ProbeSite> Sites)
{
    private const double ShankPitchUm = 500;

    /// <summary>Four wires on a square of 20 µm, for each tetrode.</summary>
    public static BoothLayout Tetrodes(int count) => Grid(2, 2, 20, shanks: count);

    public static BoothLayout Linear(int sites, double pitchUm, int shanks = 1) => Grid(sites, 1, pitchUm, shanks);

    /// <summary>Row by row on each shank. Two columns 20 µm apart make a dense probe.</summary>
    public static BoothLayout Grid(int rows, int columns, double pitchUm, int shanks = 1) => new(
    [
        .. from shank in Enumerable.Range(0, shanks)
           from row in Enumerable.Range(0, rows)
           from column in Enumerable.Range(0, columns)
           select new ProbeSite((shank * ShankPitchUm) + (column * pitchUm), row * pitchUm, shank),
    ]);

    /// <summary>The same sites wired in another order, as a real headstage has them.</summary>
    public BoothLayout Shuffled(int seed)
    {
        ProbeSite[] sites = [.. Sites];
        new BoothRandom(seed, "wiring").Shuffle(sites.AsSpan());
        return new(sites);
    }
}
