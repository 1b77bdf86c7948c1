using NeuroStream.Signals;

namespace NeuroStream.Analysis.Tests;

public sealed class CalibrationTests
{
    [Fact]
    public void EachVariantScoresItsOwnEventsAndGetsItsKnee()
    {
        // With the reference: a large event on 12 electrodes or a small one on 8 in contaminated trials. Without it, all trials look alike.
        CalibrationTrial[] trials =
        [
            Trial(true, 2, (30, 12)), Trial(true, 3, (40, 12), (5, 8)), Trial(true, 0.1, (50, 12), (6, 8)),
            Trial(false, 0.2, (8, 2)), Trial(false, 0, (9, 1)), Trial(false, 0, (10, 3)),
        ];

        var result = Calibration.Run([trials[..4], trials[4..]]);
        var variants = result.Variants.ToDictionary(variant => variant.Name);

        Assert.Equal(["iec_vr", "ar_vr", "default", "ar_iec_vr", "iec", "ar_iec", "ar"], result.Variants.Select(variant => variant.Name));
        Assert.Equal(21, result.Comparisons.Count);
        Assert.Equal("default", result.Chosen.Name);
        Assert.Equal(8, variants["iec_vr"].Profile.CorrelationRejection.Electrodes);
        Assert.Equal(new AmplitudeRejectionSettings { Enabled = true, LimitSd = 20 }, variants["ar_vr"].Profile.AmplitudeRejection);
        Assert.False(variants["ar_vr"].Profile.CorrelationRejection.Enabled);
        Assert.Equal([0, 8, 8, 2, 1, 3], variants["ar_iec_vr"].Scores);
        Assert.Equal([2 / 3.0, double.NaN], variants["default"].SessionAucs);
        Assert.Null(variants["ar"].Knee);
        Assert.Equal(ReferenceMethod.None, variants["ar"].Profile.Reference.Method);
    }

    [Fact]
    public void AClearlyBetterVariantIsChosenOverTheDefault() =>
        Assert.Equal("iec_vr", Calibration.Run([[.. Enumerable.Range(0, 40).Select(n => Trial(n % 2 == 0, n, (5, n % 2 == 0 ? 9 : 2)))]]).Chosen.Name);

    [Fact]
    public void EachChannelGetsItsOwnAmplitudeKnee()
    {
        CalibrationTrial[] trials = [.. Enumerable.Range(0, 20).Select(n => new CalibrationTrial(n >= 10, n))];
        foreach (var (n, trial) in trials.Index())
        {
            trial.Add(new() { Channel = 0, PeakSd = 5 + n }, referenced: true);
            trial.Add(new() { Channel = 3, PeakSd = 20 + (2 * n) }, referenced: true);
        }

        var knees = Calibration.Run([trials]).ChannelKnees.Where(one => one.Referenced);

        Assert.Equal([(0, 14.5, 1.0), (3, 39, 1)], knees.Select(one => (one.Channel, one.Knee!.Value.Criterion, Math.Round(one.Auc, 9))));
    }

    [Fact]
    public void LabelsOfOneClassAreRefused() =>
        Assert.StartsWith(
            "All 2 labelled trials are clean", Assert.Throws<InputException>(() => Calibration.Run([[Trial(false, 0), Trial(false, 1)]])).Message);

    private static CalibrationTrial Trial(bool isContaminated, double score, params (float Sd, int Electrodes)[] events)
    {
        var trial = new CalibrationTrial(isContaminated, score);
        trial.Add(new() { PeakSd = 5, CorrelatedElectrodes = 1 }, referenced: false);
        Array.ForEach(events, one => trial.Add(new() { PeakSd = one.Sd, CorrelatedElectrodes = one.Electrodes }, referenced: true));
        return trial;
    }
}
