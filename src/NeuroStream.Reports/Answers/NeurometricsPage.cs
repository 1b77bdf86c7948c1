using NeuroStream.Analysis;

namespace NeuroStream.Reports;

/// <summary>The report of <c>neurometrics</c>.</summary>
internal static class NeurometricsPage
{
    public const string Level = "Target-to-masker ratio (dB)";

    public static ReportPage Of(NeurometricResult result, NeurometricSettings settings)
    {
        var fits = result.Sessions.SelectMany(session => session.Maskers).ToArray();
        string[] maskers = [.. fits.Select(fit => fit.Masker).Distinct().Order(StringComparer.Ordinal)];
        var (kind, thresholds) = result.IsBehaviourOnly
            ? ("Behavioural", fits.Select(fit => fit.Behaviour?.Threshold ?? fit.Threshold).ToArray())
            : ("Neural", [.. fits.Select(fit => fit.Threshold)]);
        int found = thresholds.Count(threshold => threshold.Db is not null);
        string headline = (result.Groups, thresholds) switch
        {
            ([{ Releases: [{ NeuralDb: { } db }] }], _) => $"Neural masking release of {db:F1} dB",
            (_, [var only]) => $"{kind} threshold {only.Summary}",
            _ => $"{kind} thresholds found for {found} of {fits.Length} curves",
        };
        var page = new ReportPage("Neurometrics", result.Sessions is [var one] ? one.Name : $"{result.Sessions.Count} sessions")
            .Banner(found == fits.Length ? Tone.Pass : Tone.Warn, headline, result.Notes);
        AddThresholds(page, result, settings);
        if (result.Sessions.Count > 1)
        {
            AddGroups(page, result, maskers, settings);
        }

        foreach (var session in result.Sessions)
        {
            page.Section(result.Sessions.Count > 1 ? session.Name : "Curves").Figures(Curves(session, maskers, settings));
            if (HasRates(session))
            {
                page.Folded("Z-scores by channel", folded => folded.Figures(session.Maskers.Select(ChannelCurves)));
            }

            UnitNeurometricSection.Add(page, [.. result.Units.Where(unit => unit.Session == session.Name)], maskers, settings);
        }

        return page;
    }

    public static string Name(string masker) => masker.Length > 0 ? masker : "all trials";

    public static string Name(GroupResult group) => $"{(group.Group.Length > 0 ? group.Group : "mean")} (n = {group.Subjects})";

    public static string LeftOut(SessionResult session) =>
        string.Join(", ", session.LeftOutChannels.Select(channel => session.ChannelNames.ElementAtOrDefault(channel) ?? $"channel {channel}"));

    public static string Words(MaskingRelease release) =>
        $"masking release, {Name(release.Masker)} against {Name(release.Reference)}: neural {(release.NeuralDb is { } db ? $"{db:F1} dB" : "unknown")}"
        + (release.BehaviouralDb is { } behavioural ? $"; behavioural {behavioural:F1} dB" : "");

    public static string Words(AnovaEffect effect) => double.IsNaN(effect.F)
        ? $"{effect.Name}: cannot be tested, since the subjects do not vary"
        : $"{effect.Name}: F({effect.Df},{effect.ErrorDf}) = {effect.F:F2}, p {(effect.P < 0.001 ? "< 0.001" : $"= {effect.P:F3}")}";

    public static Cell Crossing(CriterionCrossing? crossing) =>
        crossing is { Db: null } ? new(crossing.Summary, Tone.Warn) { IsNumber = true } : Cell.Number(crossing?.Db, "0.0");

    public static string Interval(CriterionCrossing crossing)
    {
        static string End(double? db, string beyond) => db is null ? beyond : $"{db:F1}";
        return crossing.Db is null ? Numbers.Missing : $"{End(crossing.CiLowDb, "lower")} to {End(crossing.CiHighDb, "higher")}";
    }

    private static void AddThresholds(ReportPage page, NeurometricResult result, NeurometricSettings settings)
    {
        page.Section("Thresholds").Table(
            [
                "Session", "Masker", $"Neural, z = {settings.ZCriterion} (dB)", "90 % interval (dB)", "Release (dB)",
                $"Behavioural, d′ = {settings.DPrimeCriterion} (dB)", "Release (dB)", "Left out",
            ],
            from session in result.Sessions
            from fit in session.Maskers
            let release = session.Releases.FirstOrDefault(other => other.Masker == fit.Masker)
            select new Cell[]
            {
                session.Group.Length > 0 ? $"{session.Name} ({session.Group})" : session.Name,
                Name(fit.Masker),
                Crossing(fit.Threshold),
                Interval(fit.Threshold),
                Cell.Number(release?.NeuralDb, "0.0"),
                Crossing(fit.Behaviour?.Threshold),
                Cell.Number(release?.BehaviouralDb, "0.0"),
                LeftOut(session),
            })
            .Note("Each channel's rate is scored against the mean and standard deviation of "
                + $"{(settings.Baseline == RateBaseline.NoGo ? "its no-go trials" : "all its trials")} "
                + "under the same masker, and the scores are averaged over channels. Release is the reference masker's threshold minus this one's. "
                + "A threshold is given only where shuffling the levels shows that they matter (p of at most 0.01).");
    }

    private static void AddGroups(ReportPage page, NeurometricResult result, string[] maskers, NeurometricSettings settings)
    {
        page.Section("Across sessions").Figures(result.Sessions.Where(HasRates).GroupBy(session => session.Group).Select(group =>
        {
            var plot = new Plot(group.Key.Length > 0 ? group.Key : "All sessions", Level, "z-score")
            {
                Caption = "Thin lines are sessions, and thick ones their mean.",
            };
            foreach (var masker in group.SelectMany(session => session.Maskers).GroupBy(fit => fit.Masker))
            {
                var ink = Ink.Series(Array.IndexOf(maskers, masker.Key));
                masker.ToList().ForEach(fit => plot.Line(Levels(fit), Go(fit).Select(level => level.Z), ink: ink, width: 1, opacity: 0.4));
                var levels = masker.SelectMany(Go).Where(level => double.IsFinite(level.Z))
                    .GroupBy(level => level.LevelDb!.Value).OrderBy(level => level.Key).ToArray();
                plot.Line(levels.Select(level => level.Key), levels.Select(level => level.Average(one => one.Z)), Name(masker.Key), ink, width: 2.6);
            }

            return plot.HorizontalLine(settings.ZCriterion, "criterion", Ink.Grey);
        }));
        page.Subsection("Means of the subjects").Table(
            ["Group", "Masker", "Neural threshold (dB)", "Neural release (dB)", "Behavioural release (dB)"],
            from means in result.Groups
            from masker in maskers
            let release = means.Releases.FirstOrDefault(other => other.Masker == masker)
            select new Cell[]
            {
                Name(means),
                Name(masker),
                Cell.Number(means.MeanThresholdsDb[masker], "0.0"),
                Cell.Number(release?.NeuralDb, "0.0"),
                Cell.Number(release?.BehaviouralDb, "0.0"),
            });
        if (result.Anova.Count > 0)
        {
            page.Subsection($"Repeated-measures ANOVA of the {(result.IsBehaviourOnly ? "behavioural" : "neural")} thresholds")
                .List(result.Anova.Concat(result.SimpleEffects).Select(Words));
        }
    }

    private static Plot[] Curves(SessionResult session, string[] maskers, NeurometricSettings settings)
    {
        bool hasBehaviour = session.Maskers.Any(fit => fit.Behaviour is not null);
        var rates = new Plot("Spike rate", Level, "Mean of the channels (Hz)") { Caption = "Dashed lines are the no-go rates." };
        var scores = new Plot("Neurometric function", Level, "z-score") { Caption = "Thresholds are lines, and their intervals shaded." };
        var hits = new Plot("Psychometric function", Level, "Hit rate")
        {
            YRange = (-0.03, 1.03),
            Caption = "Curves are logistic fits, and dashed lines the false-alarm rates.",
        };
        var dPrime = new Plot("Sensitivity", Level, "d′") { Caption = "Vertical lines are the thresholds of the fitted curves." };
        foreach (var fit in session.Maskers)
        {
            var (ink, name) = (Ink.Series(Array.IndexOf(maskers, fit.Masker)), Name(fit.Masker));
            Plot Joined(Plot plot, double[] x, double[] y, CriterionCrossing? threshold) =>
                (threshold?.Db is { } db ? plot.VerticalLine(db, ink: ink, dashed: false) : plot).Curve(x, y, name, ink);

            Joined(rates, Levels(fit), [.. Go(fit).Select(level => level.RateHz)], null)
                .HorizontalLine(fit.Levels.FirstOrDefault(level => level.LevelDb is null)?.RateHz ?? double.NaN, ink: ink);
            if (fit.Threshold.Db is not null)
            {
                scores.Shade([(fit.Threshold.CiLowDb ?? Levels(fit)[0], fit.Threshold.CiHighDb ?? Levels(fit)[^1])], ink: ink, opacity: 0.12);
            }

            Joined(scores, Levels(fit), [.. Go(fit).Select(level => level.Z)], fit.Threshold);
            if (fit.Behaviour is { } behaviour)
            {
                double[] x = [.. behaviour.Levels.Select(level => level.LevelDb)], fine = Plot.Steps(x[0], (x[^1] - x[0]) / 200, 201);
                hits.Line(fine, fine.Select(behaviour.HitRate), name, ink).HorizontalLine(behaviour.FalseAlarmRate, ink: ink)
                    .Points(x, behaviour.Levels.Select(level => (double)level.Hits / level.Trials), ink: ink);
                Joined(dPrime, x, [.. behaviour.Levels.Select(level => level.DPrime)], behaviour.Threshold);
            }
        }

        scores.HorizontalLine(settings.ZCriterion, "criterion", Ink.Grey);
        Plot[] neural = HasRates(session) ? [rates, scores] : [];
        return hasBehaviour ? [.. neural, hits, dPrime.HorizontalLine(settings.DPrimeCriterion, "criterion", Ink.Grey)] : neural;
    }

    private static bool HasRates(SessionResult session) => session.Maskers[0].Levels[0].ChannelZ.Count > 0;

    private static Plot ChannelCurves(MaskerResult fit)
    {
        const int MostLines = 64;
        int channels = fit.Levels[0].ChannelZ.Count, step = (channels + MostLines - 1) / MostLines;
        var plot = new Plot(Name(fit.Masker), Level, "z-score")
        {
            Caption = $"One line for {(step > 1 ? $"each channel in {step}" : "each channel")}, from dark for the first to light.",
        };
        for (int channel = 0; channel < channels; channel += step)
        {
            plot.Line(Levels(fit), Go(fit).Select(level => level.ChannelZ[channel]), ink: Ink.Ordered(channel, channels), width: 1.1);
        }

        return plot;
    }

    public static IEnumerable<LevelRates> Go(MaskerResult fit) => fit.Levels.Where(level => level.LevelDb is not null);

    public static double[] Levels(MaskerResult fit) => [.. Go(fit).Select(level => level.LevelDb!.Value)];
}
