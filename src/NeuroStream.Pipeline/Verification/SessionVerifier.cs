using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Verification;

/// <summary>Checks that a session's files are as they were written, and that its raw signal and settings give the spikes that were served.</summary>
internal static class SessionVerifier
{
    public static VerificationReport Verify(string path, bool replay = true, CancellationToken cancellation = default)
    {
        var session = new SessionReader(SessionFormat.FolderOf(path) ?? throw new InputException(
            $"{path}: {(Path.Exists(path) ? $"no {SessionLayout.Manifest} here" : "no such folder")}; give a folder that serve --record wrote."));
        var report = new VerificationReport { Closed = session.IsClosed, FirstSample = session.FirstSample, Frames = session.FrameCount };
        report.Notes.AddRange(session.Warnings);
        if (session.Gaps is [var first, ..])
        {
            report.Notes.Add($"The signal has {Recordings.Wording.Count(session.Gaps.Count, "gap")}, first at sample {first.StartSample} ({first.Cause}).");
        }

        new ChecksumCheck(session, report, cancellation).Run();
        if (!replay)
        {
            report.NotReplayed.Add(new(session.FirstSample, session.EndSample, "only the checksums were asked for"));
            return report;
        }

        bool filesAreIntact = report.Ok;
        using var replayer = new SessionReplay(session, report);
        replayer.Run(cancellation);
        if (filesAreIntact && !report.Ok && session.Manifest.SoftwareVersion != SessionManifest.ThisVersion)
        {
            report.Notes.Add($"The files are intact, but were recorded by version {session.Manifest.SoftwareVersion}; "
                + $"this is {SessionManifest.ThisVersion}. Verify with that one.");
        }

        return report;
    }
}
