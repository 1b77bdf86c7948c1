using NeuroStream.Analysis.Quality;
using NeuroStream.Signals;

namespace NeuroStream.Reports.Quality;

/// <summary>A session's <c>report.html</c>. Every number in its text and tables comes from the summary.</summary>
internal static class SessionReport
{
    public static ReportPage Build(SessionSummary session, SessionPictures pictures)
    {
        string subtitle = $"{session.Format}, {session.Channels} channels at {session.SampleRateHz:0.####} Hz, profile {session.Profile.Name}";
        var page = new ReportPage(TitleOf(session.Recording), subtitle)
            .Banner(ToneOf(session.Verdict), Headline(session.Verdict), session.Reasons.Select(reason => (ToneOf(reason.Grade), reason.Text)))
            .Facts(Facts(session));
        AddNotes(page, session);
        var time = new TimePlots(session, pictures.Timeline);
        ChannelSection.Add(page, session, time);
        ProbeSection.Add(page, session);
        ArtifactSection.Add(page, session, time, pictures.Excerpts);
        WaveformSection.Add(page, session, pictures.Waveforms);
        AddRates(page, session, time);
        UnitSection.Add(page, session, time, pictures.Units);
        TrialSection.Add(page, session, pictures);
        AddGaps(page, session);
        AddSettings(page, session);
        return page;
    }

    public static Tone ToneOf(Grade grade) => grade switch { Grade.Pass => Tone.Pass, Grade.Warn => Tone.Warn, _ => Tone.Fail };

    /// <summary>Files are often all called raw.dat, so the title has the folder too.</summary>
    private static string TitleOf(string recording) =>
        recording.Split(['/', '\\'], StringSplitOptions.RemoveEmptyEntries).Where(part => part is not ("." or "..")).TakeLast(2)
            .ToArray() is { Length: > 0 } parts
            ? string.Join('/', parts)
            : "Session report";

    private static string Headline(Grade verdict) => verdict switch
    {
        Grade.Pass => "Pass: this session can be used",
        Grade.Warn => "Warn: this session can be used with care",
        _ => "Fail: do not use this session as it is",
    };

    private static IEnumerable<(string, string)> Facts(SessionSummary session)
    {
        yield return ("Length", Numbers.Duration(session.DurationS));
        yield return ("Good channels", $"{session.GoodChannels} of {session.Channels}");
        if (session.OpenChannels > 0)
        {
            yield return ("Open inputs", Numbers.Count(session.OpenChannels));
        }

        yield return ("Median noise", $"{Numbers.Short(session.MedianNoiseUv)} µV");
        yield return ("Spikes", Numbers.Count(session.Spikes));
        if (session.Copies > 0)
        {
            yield return ("Copies on other sites", Numbers.Count(session.Copies));
        }

        yield return ("Rejected events", Numbers.Count(session.Rejected));
        yield return ("Rate on a channel", $"{Numbers.Short(session.SpikeRateHz)} Hz");
        if (session.BlankedShare > 0)
        {
            yield return ("Blanked", Numbers.Percent(session.BlankedShare));
        }

        if (session.Trials.Total > 0)
        {
            yield return ("Clean trials", $"{Numbers.Count(session.Trials.Clean)} of {Numbers.Count(session.Trials.Total)}");
        }
    }

    private static void AddNotes(ReportPage page, SessionSummary session)
    {
        if (session.Metadata.Count + session.RecordedNotes.Count == 0)
        {
            return;
        }

        page.Section("Notes");
        if (session.Metadata.Count > 0)
        {
            page.Table(["Field", "Value"], session.Metadata.Select(field => new Cell[] { field.Key, field.Value }));
        }

        if (session.RecordedNotes.Count > 0)
        {
            page.Table(["Time (s)", "Note"], session.RecordedNotes.Select(note => new[] { Cell.Number(note.TimeS, "0.0"), note.Text }));
        }

        if (session.RecordedNoteCount > session.RecordedNotes.Count)
        {
            page.Note($"These are the first {session.RecordedNotes.Count} of {Numbers.Count(session.RecordedNoteCount)}; info --json lists them all.");
        }
    }

    private static void AddRates(ReportPage page, SessionSummary session, TimePlots time) => page
        .Section("Rates")
        .Note($"Rates are in bins of {Numbers.Duration(time.Timeline.BinS)}, over the time in which a channel could detect spikes. "
            + "Spikes that rise with the artifacts suggest that noise is getting through.")
        .Figures(
            time.Lines("Mean over the channels in use", "Events a second")
                .Shade(time.BinsWhere(bin => time.Timeline.ArtifactScore[bin] > SessionRules.ArtifactLimit(session.Profile) && time.Timeline.BinS <= 1),
                    "artifact")
                .Line(time.Centres, time.Timeline.MeanRejectedRateHz, "rejected", Ink.Orange, 1.1)
                .Line(time.Centres, time.Timeline.MeanSpikeRateHz, "spikes", Ink.Blue, 1.3),
            time.Map("Spike rate of each channel", time.Timeline.SpikeRateHz, "Hz", (0, TimePlots.Quantile(time.Timeline.SpikeRateHz.Cast<double>(), 0.99))));

    private static void AddGaps(ReportPage page, SessionSummary session)
    {
        page.Section("Gaps");
        if (session.GapCount == 0)
        {
            page.Text("No samples are missing.");
            return;
        }

        page.Text($"{Numbers.Duration(session.GapS)} is missing in all. Times in this report and its tables run on through the gaps."
                + (session.GapCount > session.Gaps.Count ? $" These are the longest {session.Gaps.Count} of {Numbers.Count(session.GapCount)}." : ""))
            .Table(
                ["From (s)", "Length", "Cause"],
                session.Gaps.Select(gap => new[]
                {
                    Cell.Number(gap.StartS, "0.0000"), new((gap.IsEstimate ? "about " : "") + Numbers.Duration(gap.DurationS)) { IsNumber = true }, gap.Cause,
                }));
    }

    private static void AddSettings(ReportPage page, SessionSummary session)
    {
        var (profile, detection) = (session.Profile, session.Profile.Detection);
        (bool IsOn, string Name)[] rejection =
            [(profile.AmplitudeRejection.Enabled, "amplitude"), (profile.CorrelationRejection.Enabled, "correlation"),
                (profile.ArtifactGate.Enabled, "artifact gate")];
        page.Section("Settings").Table(
            ["Setting", "Value"],
            [
                ["Recording", session.Recording],
                ["Stream", $"{session.Stream}, {Numbers.Count(session.Frames)} frames"],
                ["Probe", session.Probe],
                ["Profile", profile.Name],
                ["Filter", SettingsWording.Of(profile.Filter)],
                ["Reference", SettingsWording.Of(profile.Reference)],
                ["Detection", detection.Enabled ? $"{detection.Method.Label()}, {detection.Polarity.Label()}, {detection.ThresholdSigma} SD" : "off"],
                ["Rejection", string.Join(", ", rejection.Where(step => step.IsOn).Select(step => step.Name).DefaultIfEmpty("off"))],
                ["Trial window", $"{profile.Trials.WindowS} s, from {profile.Trials.OffsetS} s after the trial's start"],
                ["Trials from", session.Trials.Source ?? "none"],
                ["Version", session.NeurostreamVersion],
            ]);
        if (session.Notes.Count + session.Warnings.Count > 0)
        {
            page.List(session.Warnings.Concat(session.Notes).Take(200));
        }

        page.Folded("The whole profile, which --profile reads back", folded => folded.Code(profile.ToJson(indented: true)));
    }
}
