using NeuroStream.Analysis.Quality;
using NeuroStream.Signals;

namespace NeuroStream.Reports.Quality;

internal static class ArtifactSection
{
    public static void Add(ReportPage page, SessionSummary session, TimePlots time, IReadOnlyList<TraceExcerpt> excerpts)
    {
        var worst = session.WorstArtifacts;
        page.Section("Artifacts")
            .Note("The artifact score is 0 when the signal is quiet, "
                + "and about 1 more for each tenfold rise in the power of the noise that the electrodes share.")
            .Figures(time.Lines("Artifact score of the worst 50 ms in each bin", "Score")
                .Bars(time.Centres, time.Timeline.ArtifactScore, time.At(time.Timeline.BinS), ink: Ink.Grey)
                .HorizontalLine(SessionRules.ArtifactLimit(session.Profile), "an artifact above this", Ink.Red)
                .Points(worst.Select(moment => time.At(moment.TimeS)), worst.Select(moment => moment.ArtifactScore), worst.Count > 0 ? "shown below" : null,
                    Ink.Red));
        if (time.Timeline.BinS > 1 && worst.Count > 0)
        {
            // In a long session most bins hold some artifact, so the worst of each says little.
            page.Figures(time.Lines("Share of the time in artifacts", "%")
                .Bars(time.Centres, time.Timeline.ArtifactShare.Select(share => 100 * share), time.At(time.Timeline.BinS), ink: Ink.Grey));
        }

        foreach (var (rank, excerpt) in excerpts.Index().Where(each => each.Item.Traces.Count > 0))
        {
            page.Subsection(rank < worst.Count
                    ? $"{(rank == 0 ? "The worst artifact" : "The next worst")}, at {worst[rank].TimeS:0.00} s, with a score of {worst[rank].ArtifactScore:0.0}"
                    : $"An ordinary moment, at {excerpt.TimeS:0.00} s")
                .Figures(BeforeAndAfter(session, excerpt));
        }
    }

    private static Plot[] BeforeAndAfter(SessionSummary session, TraceExcerpt excerpt)
    {
        // Both have one scale where they can. An artifact of millivolts gets its own, or the spikes after it would be too small to see.
        double spikeRoom = 16 * session.MedianNoiseUv;
        double after = Math.Max(spikeRoom > 0 ? spikeRoom : 1e-6, Swing(excerpt, trace => trace.DenoisedUv));
        double before = Swing(excerpt, trace => trace.FilteredUv) is var swing && swing > 1.5 * after ? swing : after;
        var denoised = Stack("After: denoised", session, excerpt, trace => trace.DenoisedUv, after);
        Mark(denoised, "spike", Ink.Blue, spike => spike.Verdict == Verdict.Spike);
        Mark(denoised, "rejected", Ink.Orange, spike => spike.Verdict is not (Verdict.Spike or Verdict.Copy));
        if (session.Copies > 0)
        {
            Mark(denoised, "copy", Ink.Sky, spike => spike.Verdict == Verdict.Copy);
        }

        var filtered = Stack("Before: filtered only", session, excerpt, trace => trace.FilteredUv, before);
        filtered.Caption = before > after ? $"Drawn {Numbers.Short(before / after)} times smaller than the denoised traces." : null;
        denoised.Caption = excerpt.Traces.Count < session.Channels
            ? $"{excerpt.Traces.Count} of the {session.Channels} channels; none that was left out is drawn."
            : null;
        return [filtered, denoised];

        void Mark(Plot plot, string label, Ink ink, Func<SpikeEvent, bool> isKind)
        {
            var marks = excerpt.Traces.SelectMany((trace, row) => excerpt.Events.Where(spike => spike.Channel == trace.Channel && isKind(spike))
                .Select(spike => (X: Milliseconds(session, excerpt, spike.Sample), Y: spike.AmplitudeUv - (row * after)))).ToList();
            plot.Points(marks.Select(mark => mark.X), marks.Select(mark => mark.Y), label, ink, 5.5);
        }
    }

    private static double Swing(TraceExcerpt excerpt, Func<ChannelTrace, double[]> signal) =>
        TimePlots.Quantile(excerpt.Traces.Select(trace => 1.2 * TimePlots.Quantile(signal(trace).Select(Math.Abs), 0.998)), 0.75) is > 0 and var swing
            ? swing
            : 0;

    private static double Milliseconds(SessionSummary session, TraceExcerpt excerpt, long sample) => 1000 * ((sample / session.SampleRateHz) - excerpt.TimeS);

    private static Plot Stack(string title, SessionSummary session, TraceExcerpt excerpt, Func<ChannelTrace, double[]> signal, double spacingUv) =>
        new Plot(title, $"Time from {excerpt.TimeS:0.00} s (ms)", "Channel") { Height = 120 + (22 * Math.Max(4, excerpt.Traces.Count)), LegendRows = 1 }.Traces(
            Plot.Steps(Milliseconds(session, excerpt, excerpt.FirstSample), 1000 / session.SampleRateHz, signal(excerpt.Traces[0]).Length),
            excerpt.Traces.Select(trace => (session.ByChannel[trace.Channel].Name, signal(trace).AsEnumerable())),
            spacingUv,
            "µV",
            new(0x465061));
}
