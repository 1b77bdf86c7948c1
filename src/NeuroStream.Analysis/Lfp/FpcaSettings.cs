using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>How curves are smoothed and decomposed.</summary>
public sealed record FpcaSettings
{
    private const int MostSplines = 2000;
    private const int MostFourierFunctions = 501;
    private const int MostComponents = 20;

    /// <summary>The number of basis functions. More keep faster rhythms; see <see cref="FpcaResult.BandwidthHz"/>.</summary>
    public int Basis { get; init; } = 99;

    public int Components { get; init; } = 4;

    /// <summary>Use sines and cosines instead of cubic B-splines, for curves that cover one cycle. <see cref="Basis"/> must be odd.</summary>
    public bool Periodic { get; init; }

    /// <summary>The weight of roughness in the fit: of the second derivative, or of harmonic acceleration when <see cref="Periodic"/>.</summary>
    public double Penalty { get; init; }

    internal void Check()
    {
        if (Periodic ? Basis is < 3 or > MostFourierFunctions || Basis % 2 == 0 : Basis is < 4 or > MostSplines)
        {
            string allowed = Periodic ? $"an odd number from 3 to {MostFourierFunctions}" : $"4 to {MostSplines}";
            throw new InputException($"A basis of {Basis} functions is not possible; give --basis {allowed}.");
        }

        if (Components < 1 || Components > Math.Min(Basis, MostComponents))
        {
            throw new InputException($"{Components} components is not possible; give --components 1 to {Math.Min(Basis, MostComponents)}.");
        }

        if (!(Penalty >= 0 && double.IsFinite(Penalty)))
        {
            throw new InputException($"A penalty of {Penalty} is not possible; give --penalty 0 or more.");
        }
    }
}
