using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Exports;

/// <summary>One signal as float32 microvolts with no header, and a small file that describes it.</summary>
internal static class FloatExport
{
    public static SignalExport Write(ExportRun run, ExportedSignal signal, bool fillsGaps, string samplesPath, string manifestPath)
    {
        using var file = new FileStream(samplesPath, FileMode.CreateNew, FileAccess.Write, FileShare.None, 1 << 20);
        var export = new SignalExport(run.Recording.Info, signal, fillsGaps ? GapFilling.NaN : GapFilling.None, file.Write);
        run.Play(1, export);
        file.Flush(flushToDisk: true);
        var manifest = export.Taps == DenoiserTaps.None ? export.Manifest() : run.WithProfile(export.Manifest());
        manifest.Save(manifestPath);
        return export;
    }
}
