using NeuroStream.Signals;

namespace NeuroStream.Recordings.Licks;

/// <summary>The licks at one spout, in seconds. <paramref name="OffsetsS"/> pairs with the onsets, with NaN where a lick's end is unknown.</summary>
internal sealed record LickSeries(string Spout, double[] OnsetsS, double[]? OffsetsS)
{
    /// <summary>Pairs each contact with the release that follows it.</summary>
    public static LickSeries FromEdges(string spout, IEnumerable<(double TimeS, bool IsContact)> edges)
    {
        List<double> onsets = [], offsets = [];
        foreach (var (timeS, isContact) in edges.OrderBy(edge => edge.TimeS))
        {
            if (isContact)
            {
                onsets.Add(timeS);
                offsets.Add(double.NaN);
            }
            else if (offsets is [.., double.NaN])
            {
                offsets[^1] = timeS;
            }
        }

        return new(spout, [.. onsets], [.. offsets]);
    }

    /// <summary>A series for each digital line of a recording.</summary>
    public static IReadOnlyList<LickSeries> FromLines(Recording recording, bool contactIsLow) =>
    [
        .. recording.Markers.Where(marker => marker.IsEdge()).GroupBy(marker => marker.Name).Select(line =>
            FromEdges(line.Key, line.Select(edge => (edge.Sample / recording.Info.SampleRateHz, (edge.Kind == MarkerKind.TtlFall) == contactIsLow)))),
    ];

    /// <summary>The series that the user named, or else the only one.</summary>
    public static LickSeries Choose(string path, IReadOnlyList<LickSeries> all, string? spout)
    {
        string Choices() => Wording.List(all.Select(series => $"{series.Spout} ({Wording.Count(series.OnsetsS.Length, "lick")})"));
        return (all, spout) switch
        {
            ([], _) => throw new InputException(
                $"{path} holds no lick times: no row, TTL edge or array of rising times; check that it is the lickometer's file."),
            ([var only], null) => only,
            (_, null) => throw new InputException($"{path} holds several series that could be licks: {Choices()}; choose one with --spout."),
            _ => all.FirstOrDefault(series => series.Spout.Equals(spout, StringComparison.OrdinalIgnoreCase))
                ?? throw new InputException($"{path} has no licks under \"{spout}\"; give --spout one of {Choices()}."),
        };
    }
}
