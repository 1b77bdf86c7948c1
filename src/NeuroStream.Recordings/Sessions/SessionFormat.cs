using System.Text;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Sessions;

/// <summary>NeuroStream's own recordings. Like any other, one is numbered from 0 when it is read.</summary>
internal sealed class SessionFormat : IRecordingFormat
{
    /// <summary>The session's folder, given that or its manifest or float samples; null for anything else.</summary>
    public static string? FolderOf(string path)
    {
        string folder = Path.GetFileName(path) is SessionLayout.Manifest or SessionLayout.FloatSamples && File.Exists(path)
            ? Path.GetDirectoryName(Path.GetFullPath(path))!
            : path;
        string manifest = Path.Combine(folder, SessionLayout.Manifest);

        // A session whose manifest is damaged is still claimed, so that the user hears of it.
        return File.Exists(manifest) && (File.Exists(Path.Combine(folder, SessionLayout.Checksums))
            || Encoding.UTF8.GetString(DataFile.Peek(manifest, 256)).Contains(SessionManifest.FormatName, StringComparison.Ordinal))
            ? folder
            : null;
    }

    public bool Recognises(string path) => FolderOf(path) is not null;

    public Recording Open(string path, RecordingOptions options)
    {
        var session = new SessionReader(FolderOf(path)!);
        var (info, origin, warnings) = (session.Info, session.FirstSample, session.Warnings.ToList());
        if (options.Stream is { } stream && !stream.Equals(info.Name, StringComparison.OrdinalIgnoreCase))
        {
            throw new InputException($"{path} has no stream \"{stream}\"; its only one is {info.Name}, so leave --stream out.");
        }

        if ((options.Channels ?? info.ChannelCount) != info.ChannelCount || (options.SampleRateHz ?? info.SampleRateHz) != info.SampleRateHz
            || (float)(options.MicrovoltsPerStep ?? info.Scales[0]) != info.Scales[0])
        {
            warnings.Add("Ignoring --channels, --rate and --uv-per-step: the session's manifest gives them.");
        }

        if (session.Gaps is [var first, ..])
        {
            warnings.Add($"{Wording.Count(session.EndSample - origin - session.FrameCount, "frame")} missing in {Wording.Count(session.Gaps.Count, "gap")}, "
                + $"first at sample {first.StartSample - origin} ({first.Cause}).");
        }

        Marker[] markers = [.. SessionLog.Markers(session.Folder, warnings.Add).Select(marker => marker with { Sample = marker.Sample - origin })];
        return new("NeuroStream session", info, session.FrameCount, () => session.OpenSource(origin, markers))
        {
            Markers = markers,
            DenoiserSteps =
            [
                .. SessionLog.Read(session.Folder, SessionLayout.Settings, warnings.Add).OfType<DenoiserEntry>()
                    .Select(step => step with { Sample = step.Sample - origin, AppliesFromSample = step.AppliesFromSample - origin }),
            ],
            Metadata = session.Manifest.Metadata ?? SessionMetadata.None,
            Gaps = [.. session.Gaps.Select(gap => (gap.StartSample - origin, gap.EndSample - gap.StartSample))],
            Warnings = warnings,
        };
    }
}
