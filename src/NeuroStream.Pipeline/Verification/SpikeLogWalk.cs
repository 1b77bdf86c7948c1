using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Verification;

/// <summary>Walks one of a session's spike logs beside a replay, and reports where they differ.</summary>
internal sealed class SpikeLogWalk : IDisposable
{
    private readonly VerificationReport _report;
    private readonly IEnumerator<SpikeEvent> _log;
    private readonly StreamInfo _stream;
    private readonly string _file;
    private SpikeEvent? _logged;

    public SpikeLogWalk(SessionReader session, string file, Func<ReadOnlySpan<byte>, SpikeEvent?> parse, VerificationReport report)
    {
        _report = report;
        _stream = session.Info;
        _file = file;
        _log = SessionLog.Lines(session.PathOf(file)).Select(row => parse(row.Span)).Where(row => row.HasValue)
            .Select(row => row!.Value).GetEnumerator();
        Advance();
    }

    public void SkipBefore(long sample)
    {
        while (_logged?.Sample < sample)
        {
            Advance();
        }
    }

    /// <returns>Whether the log has the replay's next event.</returns>
    public bool Match(in SpikeEvent spike)
    {
        ReportLoggedBefore(spike.Sample, spike.Channel);
        if (_logged is not { } logged || logged.Sample != spike.Sample || logged.Channel != spike.Channel)
        {
            Differ(spike, $"nothing was served, but the replay gives {Describe(spike)}");
            return false;
        }

        bool isSame = logged.Verdict == spike.Verdict && logged.AmplitudeUv.Equals(spike.AmplitudeUv) && logged.Unit == spike.Unit;
        if (!isSame)
        {
            Differ(spike, $"{Describe(logged)} was served, but the replay gives {Describe(spike)}");
        }

        Advance();
        return isSame;
    }

    public void ReportLoggedBefore(long sample, int channel = 0)
    {
        for (; _logged is { } logged && (logged.Sample, logged.Channel).CompareTo((sample, channel)) < 0; Advance())
        {
            Differ(logged, $"{Describe(logged)} was served, but the replay gives nothing");
        }
    }

    public void Dispose() => _log.Dispose();

    private static string Describe(in SpikeEvent spike) =>
        FormattableString.Invariant($"{spike.Verdict.Label()} of {spike.AmplitudeUv} µV") + (spike.Unit is { } unit ? $" from unit {unit}" : "");

    private void Differ(in SpikeEvent spike, string message) =>
        _report.Add(new(_file, message, spike.Sample, spike.Sample + 1, spike.Channel)
        {
            ChannelName = _stream.Channels.ElementAtOrDefault(spike.Channel)?.Name,
        });

    private void Advance() => _logged = _log.MoveNext() ? _log.Current : null;
}
