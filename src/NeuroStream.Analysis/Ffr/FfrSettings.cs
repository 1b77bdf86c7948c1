using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>How a frequency-following response is measured. The defaults are those of Molis et al.</summary>
public sealed record FfrSettings
{
    /// <summary>The number of equal windows that the stimulus is cut into.</summary>
    public int Windows { get; init; } = 3;

    /// <summary>The lower edge of the band-pass applied to the response.</summary>
    public double LowHz { get; init; } = 300;

    /// <summary>The upper edge of the band-pass applied to the response.</summary>
    public double HighHz { get; init; } = 800;

    /// <summary>The shortest delay from stimulus to response that is searched.</summary>
    public double MinLagMs { get; init; } = 2;

    /// <summary>The longest delay searched. A response should outlast its stimulus by this much.</summary>
    public double MaxLagMs { get; init; } = 22;

    /// <summary>Gives each window's score. Once it is set it gives the verdict too, which otherwise comes from the response's own noise.</summary>
    public FfrClassifier Classifier
    {
        get;
        init
        {
            field = value;
            UsesClassifier = true;
        }
    }
        = FfrClassifier.Vertical;

    internal bool UsesClassifier { get; init; }

    internal void Check(double responseRateHz)
    {
        if (Windows < 1)
        {
            throw new InputException($"FFR: {Windows} windows is too few; use 1 or more.");
        }

        if (!(LowHz >= 10 && HighHz > LowHz))
        {
            throw new InputException(
                $"FFR: the band {LowHz} to {HighHz} Hz is not usable; give a lower edge of at least 10 Hz and a higher upper edge.");
        }

        if (!(HighHz < responseRateHz / 2))
        {
            throw new InputException(
                $"FFR: a response at {responseRateHz} Hz holds nothing above {responseRateHz / 2} Hz; lower the band's upper edge of {HighHz} Hz.");
        }

        if (!(MinLagMs >= 0 && MaxLagMs >= MinLagMs && MaxLagMs <= 1000))
        {
            throw new InputException($"FFR: lags of {MinLagMs} to {MaxLagMs} ms are not usable; give a rising range within 0 to 1000 ms.");
        }
    }
}
