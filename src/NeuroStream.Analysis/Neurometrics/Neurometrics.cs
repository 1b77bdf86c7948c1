using MathNet.Numerics.Statistics;
using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>From the spike rates of go/no-go sessions to z-scores, thresholds, masking release and their statistics.</summary>
public static class Neurometrics
{
    /// <exception cref="InputException">A session has no levels or no working channel, or a setting is out of range.</exception>
    public static NeurometricResult Analyse(IReadOnlyList<NeurometricSession> sessions, NeurometricSettings? settings = null)
    {
        settings ??= new();
        Check(settings);
        string[] maskers = [.. sessions.SelectMany(MaskersOf).Distinct().Order(StringComparer.Ordinal)];
        string reference = Reference(maskers, settings.ReferenceMasker);
        List<string> notes = [];
        SessionResult[] results = [.. sessions.Select(session => Analyse(session, settings, reference, notes))];

        Subject[] subjects =
        [
            .. sessions.Index()
                .GroupBy(pair => (pair.Item.Group, Name: pair.Item.Animal ?? pair.Item.Name, Own: pair.Item.Animal is null ? pair.Index : -1))
                .Select(
                    subject => new Subject(subject.Key.Name, subject.Key.Group, [.. subject.SelectMany(pair => results[pair.Index].Maskers)], maskers)),
        ];
        bool isBehaviourOnly = sessions.All(session => session.Trials.All(trial => trial.RatesHz.Count == 0));
        double[] Compared(Subject subject) => isBehaviourOnly ? subject.BehaviouralDb : subject.NeuralDb;
        Subject[] complete = [.. subjects.Where(subject => Compared(subject).All(double.IsFinite))];
        if (subjects.Length > 1 && complete.Length < subjects.Length)
        {
            string names = string.Join(", ", subjects.Except(complete).Select(subject => subject.Name));
            notes.Add($"Left out of the group means and the ANOVA, for want of a threshold under every masker: {names}.");
        }

        GroupResult[] groups = [.. complete.GroupBy(subject => subject.Group).Select(group => Summarise(group.Key, [.. group], maskers, reference))];
        (string Group, double[] Values)[] compared = [.. complete.Select(subject => (subject.Group, Compared(subject)))];
        return new(results, groups, RepeatedMeasuresAnova.Of(compared, "masker"), notes)
        {
            SimpleEffects = RepeatedMeasuresAnova.SimpleEffects(compared, "masker", maskers),
            IsBehaviourOnly = isBehaviourOnly,
            ReferenceMasker = reference,
        };
    }

    internal static void Check(NeurometricSettings settings)
    {
        if (settings.ZCriterion is not (> 0 and < 1000) || settings.DPrimeCriterion is not (> 0 and < 10))
        {
            throw new InputException(
                $"Criteria of z = {settings.ZCriterion} and d' = {settings.DPrimeCriterion} cannot be used; give small numbers above 0.");
        }
    }

    internal static SessionResult Analyse(NeurometricSession session, NeurometricSettings settings, string reference, List<string> notes)
    {
        var rates = new SessionRates(session, settings);
        MaskerResult[] maskers = [.. MaskersOf(session).Distinct().Order(StringComparer.Ordinal).Select(rates.Analyse)];
        notes.AddRange(rates.Notes);
        var releases = from steady in maskers
                       where steady.Masker == reference
                       from other in maskers
                       where other.Masker != reference
                       select new MaskingRelease(
                           other.Masker, reference, steady.Threshold.Db - other.Threshold.Db, steady.Behaviour?.Threshold.Db - other.Behaviour?.Threshold.Db);
        return new(session.Name, session.Group, rates.LeftOutChannels, maskers, [.. releases]);
    }

    private static GroupResult Summarise(string group, Subject[] subjects, string[] maskers, string reference)
    {
        double? Release(int masker, Func<Subject, double[]> thresholds) =>
            subjects.Select(thresholds).Select(db => db[Array.IndexOf(maskers, reference)] - db[masker])
                .Where(double.IsFinite).Average(db => (double?)db);

        return new(
            group,
            subjects.Length,
            maskers.Index().ToDictionary(masker => masker.Item, masker => subjects.Average(subject => subject.NeuralDb[masker.Index])),
            [
                .. maskers.Index().Where(masker => masker.Item != reference).Select(masker => new MaskingRelease(
                    masker.Item, reference, Release(masker.Index, subject => subject.NeuralDb), Release(masker.Index, subject => subject.BehaviouralDb))),
            ]);
    }

    private static IEnumerable<string> MaskersOf(NeurometricSession session) =>
        session.Trials.Where(trial => trial.LevelDb is not null).Select(trial => trial.Masker);

    private static string Reference(string[] maskers, string? chosen)
    {
        string[] steadyWords = ["unmod", "nonmod", "steady", "stationary", "continuous", "flat", "m2"];
        return chosen is null
            ? maskers.OrderByDescending(masker => steadyWords.Any(word => ColumnName.Fold(masker).StartsWith(word, StringComparison.Ordinal)))
                .FirstOrDefault("")
            : maskers.FirstOrDefault(masker => masker.Equals(chosen, StringComparison.OrdinalIgnoreCase))
                ?? throw new InputException($"No trial has the reference masker \"{chosen}\"; choose one of: {string.Join(", ", maskers)}.");
    }

    /// <summary>An animal or a lone session, with its mean threshold under each masker, or NaN.</summary>
    private sealed class Subject(string name, string group, MaskerResult[] results, string[] maskers)
    {
        public string Name => name;

        public string Group => group;

        public double[] NeuralDb { get; } =
            [.. maskers.Select(masker => results.Where(result => result.Masker == masker).Select(result => result.Threshold.Db).Mean())];

        public double[] BehaviouralDb { get; } =
            [.. maskers.Select(masker => results.Where(result => result.Masker == masker).Select(result => result.Behaviour?.Threshold.Db).Mean())];
    }
}
