using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;
using NeuroStream.Signals.Kernels;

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
        bool? wasFused = session.Manifest.FusedMultiplyAdd;
        var replayed = Replay(session, report, wasFused ?? Rounding.IsFused, cancellation);
        if (replayed.Ok || !filesAreIntact)
        {
            return replayed;
        }

        // A session that does not say how its processor rounded may come from the other kind.
        if (wasFused is null && Replay(session, report, !Rounding.IsFused, cancellation) is { Ok: true } asTheOtherKind)
        {
            return asTheOtherKind;
        }

        if (session.Manifest.SoftwareVersion != Product.Version)
        {
            replayed.Notes.Add($"The files are intact. They were recorded by version {session.Manifest.SoftwareVersion}, "
                + $"and this is {Product.Version}; see whether that one finds the same differences.");
        }

        return replayed;
    }

    /// <returns>A new report, of the checksums and this replay.</returns>
    private static VerificationReport Replay(SessionReader session, VerificationReport checksums, bool isFused, CancellationToken cancellation)
    {
        var report = checksums.Copy();
        if (isFused != Rounding.IsFused)
        {
            report.Notes.Add($"The session was recorded on a processor {(isFused ? "with" : "without")} fused multiply-add (FMA), unlike this one. "
                + "The replay rounded as that one did; process on this computer can differ from it in the last digit.");
        }

        using var replay = new SessionReplay(session, report, VectorWidths.Like(isFused));
        replay.Run(cancellation);
        return report;
    }
}
