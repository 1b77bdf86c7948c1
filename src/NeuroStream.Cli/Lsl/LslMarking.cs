using System.IO.Enumeration;
using NeuroStream.Devices;
using NeuroStream.Devices.Lsl;
using NeuroStream.Pipeline;
using NeuroStream.Pipeline.Clocks;
using NeuroStream.Recordings;
using NeuroStream.Server.Marking;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>Turns one LSL stream's markers into trials and notes, each at the sample that was taken when it was stamped.</summary>
internal sealed class LslMarking
{
    /// <summary>A stamp that is further than this from the signal is on some other clock than its outlet's.</summary>
    private const double FarthestS = 60;

    private const int LongestNote = 4000;
    private const int MostKindsOfWarning = 20;

    private readonly DeviceAddress _address;
    private readonly LivePipeline _pipeline;
    private readonly LslMarkerInlet _inlet;
    private readonly string[] _trialPatterns;
    private readonly HashSet<string> _warnings = [];

    public LslMarking(string address, LivePipeline pipeline)
    {
        _address = DeviceAddress.Parse(address, "lsl");
        _address.AllowOnly([.. LslSearch.Keys, "trials"]);
        _pipeline = pipeline;
        _trialPatterns = _address.Text("trials")?.Split(',', StringSplitOptions.TrimEntries) ?? [];
        _inlet = new(_address, Note);
    }

    private bool HasSecondClock => _pipeline.Settings.Sync is not null;

    public Task RunAsync(SampleTimes clock, CancellationToken stop) =>
        DedicatedThread.Run("lsl-markers", () => _inlet.Run(marker => Take(marker, clock), NoteInSession, stop));

    private void Note(string message) => BackgroundLog.Note($"{_address}: {message}");

    /// <summary>A program that makes a mistake mostly makes it in every trial.</summary>
    private void WarnOnce(string message)
    {
        if (_warnings.Count < MostKindsOfWarning && _warnings.Add(message))
        {
            Note($"warning: {message}");
        }
    }

    private void NoteInSession(string message)
    {
        Note(message);
        MarkNote($"LSL markers: {message}", null, null);
    }

    private void Take(LslMarker marker, SampleTimes clock)
    {
        long? sample = Place(marker, clock);
        if (sample < 0)
        {
            WarnOnce("a marker from before the first sample is kept as a note at sample 0.");
        }
        else if (TryMarkTrial(marker, sample))
        {
            return;
        }

        KeepAsNote(marker, sample < 0 ? 0 : sample);
    }

    /// <summary>Null for now.</summary>
    private long? Place(LslMarker marker, SampleTimes clock)
    {
        if (_pipeline.Status() is not { Stream: { } stream } status || clock.SampleAt(marker.TimeS ?? LslNetwork.NowS) is not { } sample)
        {
            return null;
        }

        if (marker.TimeS is not null && Math.Abs(sample - status.NextSample) <= FarthestS * stream.SampleRateHz)
        {
            return (long)sample;
        }

        string cause = marker.TimeS is null ? "the outlet's clock cannot be asked" : $"its stamp is over {FarthestS} s from the latest sample";
        WarnOnce($"a marker is placed where it arrived, because {cause}.");
        return null;
    }

    private bool TryMarkTrial(LslMarker marker, long? sample)
    {
        string text = marker.Text.Trim();
        string[] words = text.Split(' ', 2);
        bool saysTrial = words[0].Equals("trial", StringComparison.OrdinalIgnoreCase) && (words.Length == 1 || HasFields(words[1]));
        if (!saysTrial && !Array.Exists(_trialPatterns, pattern => FileSystemName.MatchesSimpleExpression(pattern, text)))
        {
            if (_trialPatterns.Length == 0)
            {
                WarnOnce("markers that do not say \"trial\" are kept as notes; trials= in the address says which others start trials.");
            }

            return false;
        }

        try
        {
            var request = Describe(saysTrial ? words.ElementAtOrDefault(1) ?? "" : text);
            foreach (var (label, value) in marker.Others)
            {
                request.Add(label, value);
            }

            // A wire is more exact than any stamp, so a trigger or a second clock decides where the trial belongs.
            bool hasOwnTime = HasSecondClock && request.Has(ClockPair.TimeKey);
            if (sample is not null && _pipeline.Settings.Trigger is null && !hasOwnTime)
            {
                request.Add("sample", $"{sample}");
            }

            request.Mark(_pipeline);
            return true;
        }
        catch (Exception error) when (error is InputException or PipelineStateException)
        {
            WarnOnce($"a marker started no trial, and is kept as a note. {error.Message}");
            return false;
        }
    }

    private static bool HasFields(string text) => text.Contains('=') || text.TrimStart().StartsWith('{');

    private static MarkRequest Describe(string text)
    {
        var request = new MarkRequest("trial");
        if (HasFields(text))
        {
            request.AddText(text);
            return request;
        }

        request.Add("name", text);
        if (MarkerList.Number(text) is { } code && double.IsFinite(code))
        {
            request.Add("value", text);
        }

        return request;
    }

    private void KeepAsNote(LslMarker marker, long? sample)
    {
        var attributes = marker.Others.DistinctBy(other => other.Label).ToDictionary();
        if (!HasSecondClock || !LiveClock.IsFor(new(0, MarkerKind.Note, marker.Text) { Attributes = attributes }))
        {
            MarkNote(marker.Text, attributes, sample);
        }
        else if (attributes.TryGetValue(ClockPair.TimeKey, out string? time) && MarkerList.Number(time) is { } timeS && double.IsFinite(timeS))
        {
            MarkNote(marker.Text, attributes, sample: null);
        }
        else
        {
            // The second clock would refuse it, so it is kept as plain text.
            MarkNote(string.Join(' ', ["LSL marker:", marker.Text, .. attributes.Select(pair => $"{pair.Key}={pair.Value}")]), null, sample);
        }
    }

    private void MarkNote(string text, Dictionary<string, string>? attributes, long? sample)
    {
        if (text.Length > LongestNote)
        {
            WarnOnce($"a marker is cut to its first {LongestNote} characters.");
            text = text[..(char.IsHighSurrogate(text[LongestNote - 1]) ? LongestNote - 1 : LongestNote)];
        }

        try
        {
            _pipeline.Mark(MarkerKind.Note, text, attributes, sample);
        }
        catch (Exception error) when (error is InputException or PipelineStateException)
        {
            WarnOnce($"a marker was lost. {error.Message}");
        }
    }
}
