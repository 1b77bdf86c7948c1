using NeuroStream.Analysis.Quality;
using NeuroStream.Signals;

namespace NeuroStream.Reports.Quality;

internal static class WaveformSection
{
    public static void Add(ReportPage page, SessionSummary session, WaveformPictures waveforms)
    {
        page.Section("Waveforms");
        if (waveforms.Examples.Count == 0)
        {
            page.Text("No event was detected.");
            return;
        }

        page.Note("Events drawn at random from all channels. What was kept should look like spikes, and what was rejected should not.")
            .Figures(waveforms.Examples.OrderBy(pair => pair.Key).Select(pair => Examples(session, pair.Key, pair.Value, waveforms)));

        var shown = waveforms.Channels.Where(each => session.ByChannel[each.Channel] is var channel && channel.Spikes + channel.Rejected > 0).ToList();
        double low = shown.SelectMany(each => each.Kept.MeanUv.Zip(each.Kept.SdUv, (mean, sd) => mean - sd)).Where(double.IsFinite).DefaultIfEmpty(double.NaN)
            .Min();
        double high = shown.SelectMany(each => each.Kept.MeanUv.Zip(each.Kept.SdUv, (mean, sd) => mean + sd)).Where(double.IsFinite).DefaultIfEmpty(double.NaN)
            .Max();
        page.Subsection(waveforms.Channels.Count < session.Channels ? $"Means on {shown.Count} channels spread over the array" : "Means on each channel")
            .Note("Blue is the spikes' mean and SD, and dashed orange is the mean of the rejected events, in µV against ms.")
            .Figures(shown.Select(each => Means(session.ByChannel[each.Channel], each, waveforms.TimesMs, (1.1 * low, 1.1 * high))));
    }

    private static Plot Examples(SessionSummary session, Verdict verdict, List<double[]> examples, WaveformPictures waveforms)
    {
        var (title, count, ink) = verdict switch
        {
            Verdict.Spike => ("Kept", session.Spikes, Ink.Blue),
            Verdict.Copy => ("Copies", session.Copies, Ink.Sky),
            _ => ("Rejected", session.RejectedByReason[verdict.Label()], Ink.Orange),
        };
        double reach = 1.25 * TimePlots.Quantile(examples.Select(example => TimePlots.Quantile(example.Select(Math.Abs), 1)), 0.95);
        var plot = new Plot($"{title}: {Numbers.Count(count)}", "ms", "µV")
        {
            Width = waveforms.Examples.Count switch { 4 or 7 => Plot.Quarter, 5 => 211, _ => Plot.Third },
            Height = 230,
            XRange = (waveforms.TimesMs[0], waveforms.TimesMs[^1]),
            YRange = (-reach, reach),
            Caption = Meaning(verdict),
        };
        return examples.Aggregate(plot, (_, example) => plot.Line(waveforms.TimesMs, example, ink: ink, width: 0.8, opacity: 0.4));
    }

    private static string? Meaning(Verdict verdict) => verdict switch
    {
        Verdict.Amplitude => "Amplitude: past the limit.",
        Verdict.Correlated => "Correlated: the same shape on many electrodes.",
        Verdict.Artifact => "Artifact: lost in noise that electrodes share.",
        Verdict.Noise => "Noise: lost in a burst on its own electrode.",
        Verdict.Echo => "Echo: a side lobe of a much larger event.",
        Verdict.Copy => "A spike that is counted on a neighbouring site.",
        _ => null,
    };

    private static Plot Means(ChannelSummary channel, ChannelWaveforms means, double[] timesMs, (double, double) rangeUv) =>
        new Plot(channel.Name) { Width = 173, Height = 140, XRange = (timesMs[0], timesMs[^1]), YRange = rangeUv }
            .Line(timesMs, means.Rejected.MeanUv, ink: Ink.Orange, width: 1.2, dashed: true)
            .Band(timesMs, means.Kept.MeanUv.Zip(means.Kept.SdUv, (mean, sd) => mean - sd), means.Kept.MeanUv.Zip(means.Kept.SdUv, (mean, sd) => mean + sd),
                ink: Ink.Blue)
            .Line(timesMs, means.Kept.MeanUv, ink: Ink.Blue);
}
