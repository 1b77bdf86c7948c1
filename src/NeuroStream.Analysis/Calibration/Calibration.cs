using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>
/// Chooses rejection criteria from labelled trials. It compares the artifact score with amplitude rejection (AR), inter-electrode
/// correlation (IEC) and one after the other, each with and without the virtual reference (VR).
/// </summary>
public static class Calibration
{
    internal const string DefaultVariant = "default";

    /// <summary>The published method, set to report each event's amplitude and correlated electrodes.</summary>
    /// <param name="referenced">Whether the mean of the other electrodes is subtracted.</param>
    /// <param name="basis">Gives the bad channels, the channel groups and the trial window.</param>
    public static DenoiserProfile ScoringProfile(bool referenced, DenoiserProfile basis) => DenoiserProfile.Classic with
    {
        Reference = DenoiserProfile.Classic.Reference with
        {
            Method = referenced ? ReferenceMethod.Mean : ReferenceMethod.None,
            GroupSize = basis.Reference.GroupSize,
        },
        Channels = DenoiserProfile.Classic.Channels with { Bad = basis.Channels.Bad },
        Trials = basis.Trials,
    };

    /// <param name="sessions">The labelled trials of each session.</param>
    /// <param name="basis">The profile that gave the artifact scores; by default <see cref="DenoiserProfile.Default"/>.</param>
    /// <exception cref="InputException">The labels are all of one class.</exception>
    public static CalibrationResult Run(IReadOnlyList<IReadOnlyList<CalibrationTrial>> sessions, DenoiserProfile? basis = null)
    {
        basis ??= DenoiserProfile.Default;
        bool[] labels = [.. sessions.SelectMany(session => session).Select(trial => trial.IsContaminated)];
        CheckLabels(labels);
        List<CalibrationVariant> variants =
        [
            Variant(DefaultVariant, "artifact score", sessions, trial => trial.ArtifactScore, basis, (profile, criterion) =>
                profile with { Trials = profile.Trials with { MaxArtifactScore = Round(criterion) } }),
        ];
        foreach (bool vr in (bool[])[true, false])
        {
            string suffix = vr ? "_vr" : "";
            var classic = ScoringProfile(vr, basis);
            var ar = Variant(
                $"ar{suffix}", "SD", sessions, trial => trial.LargestSd(vr), classic with { CorrelationRejection = new() }, WithAmplitudeLimit);
            double limitSd = ar.Profile.AmplitudeRejection.Enabled ? ar.Profile.AmplitudeRejection.LimitSd : double.PositiveInfinity;
            var both = ar.Profile with { CorrelationRejection = classic.CorrelationRejection };
            variants.Add(
                Variant($"iec{suffix}", "electrodes", sessions, trial => trial.MostElectrodes(vr, double.PositiveInfinity), classic, WithElectrodes));
            variants.Add(Variant($"ar_iec{suffix}", "electrodes", sessions, trial => trial.MostElectrodes(vr, limitSd), both, WithElectrodes));
            variants.Add(ar);
        }

        // The sort is stable, so a tie goes to the default and then to the simpler of the published variants.
        variants = [.. variants.OrderByDescending(variant => Math.Round(variant.Pooled.Auc, 9))];
        var comparisons = variants.SelectMany((first, i) => variants.Skip(i + 1).Select(second => new VariantComparison(
            first.Name, second.Name, AucDifference.HanleyMcNeil(first.Pooled, second.Pooled), AucDifference.DeLong(labels, first.Scores, second.Scores))));
        return new(variants, [.. comparisons]) { ChannelKnees = [.. ChannelKnees(sessions)] };
    }

    internal static void CheckLabels(IReadOnlyCollection<bool> labels)
    {
        if (labels.Distinct().Count() < 2)
        {
            string found = labels.Count == 0
                ? "No trial is labelled"
                : $"All {labels.Count} labelled trials are {(labels.First() ? "contaminated" : "clean")}";
            throw new InputException($"{found}, and an ROC curve needs both classes; mark trials 1 and 0 in a column named contaminated.");
        }
    }

    /// <summary>A session in which a channel had no event, as when it was broken, does not count for that channel.</summary>
    private static IEnumerable<ChannelKnee> ChannelKnees(IReadOnlyList<IReadOnlyList<CalibrationTrial>> sessions)
    {
        var byChannel = sessions
            .SelectMany(session => session.SelectMany(trial => trial.Channels).Distinct(), (session, channel) => (session, channel))
            .GroupBy(pair => pair.channel, pair => pair.session).OrderBy(channel => channel.Key)
            .Where(channel => channel.SelectMany(session => session).DistinctBy(trial => trial.IsContaminated).Count() == 2);
        foreach (var (channel, referenced) in byChannel.SelectMany(_ => (bool[])[false, true], ValueTuple.Create))
        {
            IReadOnlyList<double> Scores(IEnumerable<CalibrationTrial> trials, bool contaminated) =>
                [.. trials.Where(trial => trial.IsContaminated == contaminated).Select(trial => trial.LargestSd(referenced, channel.Key))];

            var curve = RocCurve.Average([.. channel.Select(session => (Scores(session, true), Scores(session, false)))]);
            yield return new(channel.Key, referenced, curve.Auc, curve.Knee());
        }
    }

    private static CalibrationVariant Variant(
        string name,
        string unit,
        IReadOnlyList<IReadOnlyList<CalibrationTrial>> sessions,
        Func<CalibrationTrial, double> score,
        DenoiserProfile profile,
        Func<DenoiserProfile, double, DenoiserProfile> withCriterion)
    {
        (IReadOnlyList<double> Positives, IReadOnlyList<double> Negatives) Split(IEnumerable<CalibrationTrial> trials) =>
            ([.. trials.Where(trial => trial.IsContaminated).Select(score)], [.. trials.Where(trial => !trial.IsContaminated).Select(score)]);

        var all = sessions.SelectMany(session => session);
        var classes = sessions.Select(Split).ToArray();
        var averaged = RocCurve.Average(classes);
        var knee = averaged.Knee();
        return new(
            name,
            unit,
            RocCurve.Average([Split(all)]),
            averaged,
            [.. classes.Select(session => session.Positives.Count > 0 && session.Negatives.Count > 0 ? RocCurve.Average([session]).Auc : double.NaN)],
            knee,
            (knee is { } point ? withCriterion(profile, point.Criterion) : profile) with { Name = $"calibrated-{name}" },
            [.. all.Select(score)]);
    }

    /// <summary>A limit at or below the detection threshold would reject every event.</summary>
    private static DenoiserProfile WithAmplitudeLimit(DenoiserProfile profile, double criterion) =>
        profile with { AmplitudeRejection = new() { Enabled = true, LimitSd = Round(Math.Max(criterion, profile.Detection.ThresholdSigma + 1)) } };

    private static DenoiserProfile WithElectrodes(DenoiserProfile profile, double criterion) =>
        profile with { CorrelationRejection = profile.CorrelationRejection with { Electrodes = Math.Max(2, (int)criterion + 1) } };

    private static double Round(double criterion) => Math.Round(criterion, 5);
}
