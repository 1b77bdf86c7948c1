using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>Applies <see cref="WindowFit"/> to a running service's first trials. The denoiser's thread calls it.</summary>
internal sealed class LiveWindow(StreamInfo stream, TrialWindows windows)
{
    private const int LeastTrials = 4;
    private const int MostTrials = 1000;

    /// <summary>Two stray marks make this many windows overlap, which among the first trials is well over a tenth.</summary>
    private const int MostStrayOverlaps = 4;

    private int _nextLook = LeastTrials;
    private volatile TrialWindows _windows = windows;

    /// <summary>Null once enough trials have been seen.</summary>
    public TrialSurvey? Survey { get; private set; } = new(stream);

    public TrialWindows Windows => _windows;

    /// <summary>The time between trials when the window was last fitted.</summary>
    public double IntervalS { get; private set; } = double.PositiveInfinity;

    /// <summary>That a named window overlaps the next trials.</summary>
    public string? Warning { get; private set; }

    /// <summary>Hears each profile. A window that differs from the one in use is the user's.</summary>
    public void Use(TrialSettings settings)
    {
        if (!TrialWindows.AreAlike(settings, _windows.Usual))
        {
            _windows = new(settings, WindowOrigin.Named);
            Warning = null;
        }
    }

    /// <returns>True if there is a new window or a new warning.</returns>
    public bool Look()
    {
        if (Survey is not { } survey || survey.Trials.Count < _nextLook)
        {
            return false;
        }

        // Ever more seldom, since each look costs time and gives chance another try.
        _nextLook = survey.Trials.Count + 1 + (survey.Trials.Count / 4);
        Survey = survey.Trials.Count < MostTrials ? survey : null;
        int overlaps = survey.Overlapping(_windows);
        bool isOnNearlyAll = 4 * overlaps >= 3 * (survey.Trials.Count - 1);
        if (overlaps <= MostStrayOverlaps && !isOnNearlyAll && WindowFit.MostlyOverlaps(_windows, survey))
        {
            return false;
        }

        if (WindowFit.Refit(_windows, survey) is { } better)
        {
            // A profile holds one window for all trials.
            IntervalS = survey.IntervalS();
            _windows = better with { Own = null, Origin = WindowOrigin.Fitted };
            return true;
        }

        if (Warning is not null || !WindowFit.MostlyOverlaps(_windows, survey))
        {
            return false;
        }

        Warning = WindowFit.OverlapWarning(_windows, survey);
        return true;
    }
}
