using NeuroStream.Signals;

namespace NeuroStream.Recordings.SpikeGlx;

/// <summary>A run's pulses on the chosen stream's clock: from its own sync word, from NI and OneBox lines, and from CatGT's lists.</summary>
/// <param name="chosen">The files being read.</param>
/// <param name="run">Every device's files for the same triggers.</param>
/// <param name="extracted">CatGT's lists for the same gate.</param>
/// <param name="catalog">Takes the events.</param>
internal sealed class GlxEvents(GlxSeries chosen, List<GlxSeries> run, List<CatGtFile> extracted, StreamCatalog catalog)
{
    /// <summary>Above this, a probe's word is not searched for pulses that a board's lines most likely have.</summary>
    private const long MostSearchedBytes = 2L << 30;

    private readonly List<IDisposable> _opened = [];
    private readonly Dictionary<string, Func<double, long>> _placements = [];
    private SyncWave? _wave;

    private IEnumerable<GlxSeries> Boards => run.Where(series => series.First.Device != "imec" && series.FrameCount > 0);

    /// <param name="ownsLists">False when CatGT's lists are of other triggers than these, and so count from another start.</param>
    public void Read(bool ownsLists)
    {
        try
        {
            _wave = WaveOf(chosen, chosen.Name.Stream);
            if (_wave?.Rises is [var first, .., var last] && chosen.First.HasSyncSource)
            {
                long frames = (long)Math.Round((last.TimeS - first.TimeS) * chosen.RateHz);
                new RateMeasure(frames, (last.Cycle - first.Cycle) * chosen.First.SyncPeriodS, 1)
                    .WarnIfNot(chosen.RateHz, catalog.Warnings);
            }

            AddProbeLines();
            foreach (var board in Boards)
            {
                AddBoardLines(board);
            }

            AddLists(ownsLists);
        }
        finally
        {
            _opened.ForEach(reader => reader.Dispose());
        }

        if (chosen.First.HadNiDevice && !run.Exists(series => series.First.Device == "nidq")
            && !extracted.Exists(file => file.Name.Stream == "nidq"))
        {
            catalog.Warnings.Add("The run had an NI device, whose files are not here, and with them any trial pulses.");
        }
    }

    /// <summary>The first system has 16 inputs in the word. Later ones have one, among flags, and it mostly carries the sync wave.</summary>
    private void AddProbeLines()
    {
        var meta = chosen.First;
        if (meta.Device != "imec" || meta.Columns.FirstOrDefault(column => column.Kind == GlxKind.Digital) is not { } word
            || (!meta.IsPhase3A && meta.HasSyncSource && _wave?.Rises.Count > 0))
        {
            return;
        }

        if (!meta.IsPhase3A && Boards.Any() && chosen.Parts.Sum(part => part.DataBytes) > MostSearchedBytes
            && !catalog.AsksFor(".sync"))
        {
            catalog.Warnings.Add(
                $"The probe's own input was not searched for pulses; --stream {chosen.Name.Stream}.sync lists them.");
            return;
        }

        using var words = chosen.OpenReader(word.Index);
        string?[] lines = [.. Enumerable.Range(0, 16).Select(bit => meta.IsPhase3A || bit == SyncWave.Bit ? $"SY{bit}" : null)];
        catalog.Markers.AddEdges(words, chosen.FrameCount, lines, frame => frame);
    }

    private void AddBoardLines(GlxSeries board)
    {
        string prefix = board.First.Device == "nidq" ? "" : $"{board.Name.Stream}/";
        foreach (var (word, column) in board.First.Columns.Where(
            column => column.Name.StartsWith("XD", StringComparison.Ordinal)).Index())
        {
            using var words = board.OpenReader(column.Index);
            string[] lines = [.. Enumerable.Range(16 * word, 16).Select(line => $"{prefix}XD{line}")];
            catalog.Markers.AddEdges(
                words, board.FrameCount, lines, frame => Placement(board, board.Name.Stream)(frame / board.RateHz));
        }
    }

    private void AddLists(bool ownsLists)
    {
        List<string> unused = [];
        foreach (var file in extracted.Where(file => !file.IsFieldValues))
        {
            var source = run.Find(series => series.Name.Stream == file.Name.Stream);
            if (file.IsDigital && Boards.Contains(source))
            {
                // Its line was read from the samples themselves.
                continue;
            }

            catalog.Optional(() =>
            {
                if (file.MayBeSync && SyncWave.Of(file.Numbers(), chosen.First.SyncPeriodS).Rises.Count > 0)
                {
                    return;
                }

                if (ownsLists && (file.IsPulses || file.IsFieldTimes))
                {
                    AddList(file, source);
                }
                else
                {
                    unused.Add(Path.GetFileName(file.Path));
                }
            });
        }

        if (unused.Count > 0)
        {
            catalog.Warnings.Add($"Lists of times on a clock that is not known are not used: {Wording.List(unused, 4)}.");
        }
    }

    private void AddList(CatGtFile file, GlxSeries? source)
    {
        double[] values = extracted.Find(other => file.IsFieldTimes && other.Name == file.Name
            && other.Extractor == $"bfv{file.Extractor[3..]}")
            ?.Numbers() ?? [];
        foreach (var (index, timeS) in file.Numbers().Index())
        {
            var rise = new Marker(
                Placement(source, file.Name.Stream)(timeS), MarkerKind.TtlRise, $"{file.Name.Stream}.{file.Extractor}");
            if (index >= values.Length)
            {
                catalog.Markers.Add(rise);
            }
            else
            {
                catalog.Markers.Add(values[index] == 0
                    ? rise with { Kind = MarkerKind.TtlFall }
                    : rise with { Attributes = MarkerList.Value(values[index]) });
            }
        }
    }

    /// <summary>Our sample for a time from the start of a device's file, which may be missing.</summary>
    private Func<double, long> Placement(GlxSeries? source, string stream)
    {
        string key = $"{source?.Name.Run}/{stream}";
        if (_placements.TryGetValue(key, out var known))
        {
            return known;
        }

        double leadS = source is null ? 0 : source.First.StartS - chosen.First.StartS;
        var map = source == chosen || _wave is null ? null : WaveOf(source, stream)?.MapTo(_wave, leadS);
        if (map is null && source != chosen)
        {
            catalog.Warnings.Add(
                $"The digital lines of {stream} are placed by the files' start times and rates, not by the sync pulse.");
        }

        return _placements[key] = seconds =>
            MarkerList.SampleAt(map?.Convert(seconds) ?? (seconds + leadS), chosen.RateHz) ?? -1;
    }

    private SyncWave? WaveOf(GlxSeries? source, string stream)
    {
        var wave = source is null ? null : SyncWave.Of(source, _opened);
        foreach (var file in extracted.Where(file => file.MayBeSync && file.Name.Stream == stream
            && file.Name.Run == chosen.Name.Run))
        {
            catalog.Optional(() => wave = wave?.Rises.Count > 0 ? wave : SyncWave.Of(file.Numbers(), chosen.First.SyncPeriodS));
        }

        return wave;
    }
}
