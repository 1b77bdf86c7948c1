using NeuroStream.Pipeline;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Exports;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Exports;

/// <summary>A folder for a sorter: one signal as int16, with its probe, its bad channels and the spans that are not to be trusted.</summary>
/// <param name="run">The recording.</param>
/// <param name="signal">Which to write.</param>
/// <param name="pathOf">Where to write a file of the folder.</param>
internal sealed class BinaryExport(ExportRun run, ExportedSignal signal, Func<string, string> pathOf)
{
    public const string Spans = "unusable.csv";

    private const double ClipsJoinedS = 0.1;

    private readonly StreamInfo _stream = run.Recording.Info;

    /// <summary>All that it may write, with those last that make the folder a recording.</summary>
    public static string[] Files { get; } =
    [
        SorterFolder.Samples, Spans, SorterFolder.Health, SorterFolder.IsBad, SorterFolder.Noise, SorterFolder.Shifts,
        SorterFolder.Probe, SorterFolder.KilosortProbe, SorterFolder.Manifest, SorterFolder.Layout, SorterFolder.Loader,
    ];

    /// <summary>Null to keep a raw int16 signal as it is, and to fit the step to any other.</summary>
    public double? StepUv { get; init; }

    public string SpansName { get; init; } = Spans;

    public SorterSites Sites => field ??= new(_stream.Channels);

    /// <param name="observers">Follow the denoiser too.</param>
    public (SignalExport Signal, Findings Findings) Write(params IStreamObserver[] observers)
    {
        using var file = new FileStream(pathOf(SorterFolder.Samples), FileMode.CreateNew, FileAccess.Write, FileShare.None, 1 << 20);
        var export = Start(file, FirstQuantiser());
        Findings findings;
        if (run.CanHoldSpikes || export.Taps != DenoiserTaps.None || observers.Length > 0)
        {
            findings = run.Assess(1, [export, .. observers]);
        }
        else
        {
            run.WarnOfNoSpikes("channel health");
            findings = Findings.OfGaps(run.Recording);
            run.Play(1, export);
        }

        // Most signals fit the usual step, so trying it is faster than measuring them first.
        if (StepUv is null && export.Quantiser?.Better() is { } better)
        {
            run.Note($"The signal reaches {export.Quantiser.PeakUv:G6} µV, so it is written again at {better.StepUv} µV a step.");
            run.OnShare(-0.5);
            file.Position = 0;
            export = Start(file, better);
            run.Play(0.5, export);
        }

        file.Flush(flushToDisk: true);
        Describe(export, findings);
        WarnOfLosses(export);
        return (export, findings);
    }

    private Int16Quantiser? FirstQuantiser()
    {
        if (signal == ExportedSignal.Raw && _stream.Format == SampleFormat.Integer16 && StepUv is null)
        {
            return null;
        }

        double rowsHz = signal == ExportedSignal.Lfp ? 1000 : _stream.SampleRateHz;
        return new(StepUv ?? Int16Quantiser.UsualStepUv, new double[_stream.ChannelCount], (int)(ClipsJoinedS * rowsHz));
    }

    private SignalExport Start(FileStream file, Int16Quantiser? quantiser) =>
        new(_stream, signal, GapFilling.Zeros, file.Write) { Quantiser = quantiser, KeepsStored = quantiser is null };

    private void Describe(SignalExport export, Findings findings)
    {
        WriteSpans(export, findings);
        var folder = new SorterFolder(pathOf, export.Stored, Sites);
        bool[] isBad = [.. _stream.Channels.Select(channel => !channel.IsConnected)];
        if (findings.Summary?.ByChannel is { } channels)
        {
            ChannelHealth[] health = [.. channels.Select(channel => isBad[channel.Channel] ? ChannelHealth.Open : channel.Health)];
            isBad = Array.ConvertAll(health, state => state != ChannelHealth.Good);
            folder.WriteHealth(health, channels.Select(channel => channel.NoiseUv));
            var bad = channels.Where(channel => isBad[channel.Channel]).Select(channel => $"{channel.Name} ({health[channel.Channel].Label()})");
            if (bad.Any())
            {
                run.Note($"Marked as bad, and left out of {SorterFolder.KilosortProbe}: {Wording.List(bad)}.");
            }
        }

        folder.WriteProbes(isBad);
        var manifest = findings.Summary is null ? export.Manifest() : run.WithProfile(export.Manifest());
        manifest.Save(pathOf(SorterFolder.Manifest));
        folder.WriteLayout(isFiltered: export.Taps != DenoiserTaps.None);
        if (!Sites.HasGeometry)
        {
            run.Warn($"No geometry is known, so there is no {SorterFolder.Probe}, and Kilosort and Phy are told that the channels lie "
                + $"on a line, {SorterSites.ApartUm} µm apart; give --probe if one neuron can reach several.");
        }
        else if (Sites.AreShanksMoved)
        {
            run.Note($"The shanks' positions overlap, so they are written side by side, {SorterSites.ApartUm} µm apart.");
        }
    }

    private void WriteSpans(SignalExport export, Findings findings)
    {
        var clipped = (export.Quantiser?.Clipped ?? []).Select(span => new SpoiltSpan(span.StartRow, span.EndRow, "clipped", $"{span.Channel}"));
        var found = findings.Spans.Select(span => span with { Start = export.RowsUpTo(span.Start), End = export.RowsUpTo(span.End) });
        double rateHz = export.Stored.SampleRateHz;
        using var csv = CsvOutput.Create(pathOf(SpansName));
        csv.Row("start_frame", "end_frame", "start_s", "end_s", "cause", "channels");
        foreach (var span in found.Concat(clipped.OrderBy(span => span.Channels, StringComparer.Ordinal)).OrderBy(span => span.Start))
        {
            csv.Integer(span.Start).Integer(span.End).Number(span.Start / rateHz, "F6").Number(span.End / rateHz, "F6").Row(span.Cause, span.Channels);
        }
    }

    private void WarnOfLosses(SignalExport export)
    {
        if (export.Gaps.Count > 0)
        {
            run.Warn($"{Wording.Count(export.Gaps.Count, "gap")} filled with zeros, so that frame numbers stay sample numbers; {SpansName} says where.");
        }

        if (export.Quantiser is { NotFiniteSamples: > 0 and var count })
        {
            run.Warn($"{Wording.Count(count, "sample")} of NaN or infinity written as 0.");
        }

        if (export.Quantiser is { ClippedSamples: > 0 } quantiser)
        {
            var names = quantiser.Clipped.Select(span => span.Channel).Distinct().Order().Select(channel => _stream.Channels[channel].Name);
            run.Warn($"{Wording.Count(quantiser.ClippedSamples, "sample")} clipped at {quantiser.StepUv * short.MaxValue:G5} µV, on {Wording.List(names)}; "
                + $"{SpansName} says where, and --step-uv {Int16Quantiser.StepFor(quantiser.PeakUv + quantiser.OffsetsUv.Max(Math.Abs))} would keep all.");
        }
    }
}
