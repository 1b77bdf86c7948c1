using System.CommandLine;
using NeuroStream.Analysis;
using NeuroStream.Experiments;
using NeuroStream.Reports;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

internal sealed class CalibrateCommand : ICliCommand
{
    public Command Create()
    {
        var command = new Command("calibrate", "Choose artifact criteria from trials labelled contaminated or clean, by ROC analysis.");
        var arguments = new SessionArguments(command);
        ResultArguments.AddTo(command, arguments.Inputs, (parsed, cancellation) => Run(parsed, arguments, cancellation));
        return command;
    }

    private static AnalysisResult Run(ParseResult parsed, SessionArguments arguments, CancellationToken cancellation)
    {
        var paths = arguments.Sessions(parsed);
        string[] names = SessionArguments.Names(paths);
        var sessions = paths.Select(session => arguments.Open(parsed, session, cancellation)).ToArray();
        if (sessions.All(session => session.Trials is not null))
        {
            CheckLabels(paths, sessions.SelectMany(session => session.Trials!));
        }

        List<IReadOnlyList<(Marker Trial, CalibrationTrial Scores)>> scored = [];
        foreach (var (index, session) in sessions.Index())
        {
            Log.Note($"Scoring {names[index]} ({index + 1} of {sessions.Length})");
            scored.Add(session.Analysis.Score());
        }

        string[] Named(Func<SessionAnalysis, List<string>> messages) =>
            [.. sessions.Zip(names).SelectMany(pair => messages(pair.First.Analysis).Select(message => $"{pair.Second}: {message}"))];
        string[] remarks = Named(analysis => analysis.Notes);
        string[] warnings = Named(analysis => analysis.Warnings);
        Array.ForEach(remarks, Log.Remark);
        Array.ForEach(warnings, Log.Warning);
        string[] notes = [.. remarks, .. warnings];
        CheckLabels(paths, scored.SelectMany(session => session).Select(trial => trial.Trial));
        var profile = sessions[0].Analysis.Profile;
        var result = Calibration.Run([.. scored.Select(session => session.Select(trial => trial.Scores).ToArray())], profile);
        var channelNames = sessions[0].Analysis.ChannelNames;
        bool areNamedAlike = sessions.All(session => session.Analysis.ChannelNames.SequenceEqual(channelNames));
        return new(CalibrationOutput.Summary(result, names, notes), CalibrationOutput.Lines(result), folder =>
        {
            CalibrationOutput.Write(folder, result, scored.Zip(names).SelectMany(pair => pair.First.Select(trial => (pair.Second, trial.Trial))));
            CalibrationPage.Of(result, names, notes, areNamedAlike ? channelNames : null).Save(folder["report.html"]);
        });
    }

    private static void CheckLabels(IReadOnlyList<SessionPaths> paths, IEnumerable<Marker> trials) => InputErrors.About(
        paths is [var only] ? only.Trials ?? only.Recording : $"{paths.Count} sessions",
        () => Calibration.CheckLabels([.. trials.Select(trial => trial.ContaminationLabel()).OfType<bool>()]));
}
