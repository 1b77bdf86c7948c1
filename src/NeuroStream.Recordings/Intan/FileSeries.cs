using System.Globalization;
using System.Text.RegularExpressions;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Intan;

/// <summary>Intan's software starts a new file every few minutes. Files are one recording if each takes up where the last stopped.</summary>
internal static partial class FileSeries
{
    private const int MaxJoinSeconds = 5;

    /// <summary>The files of each recording in a folder, in order. A damaged file stands alone.</summary>
    public static List<string[]> In(string folder)
    {
        List<List<string>> all = [];
        List<string> current = [];
        IntanHeader? last = null;
        foreach (string file in Folder.Files(folder).Where(IntanHeader.HasMagic))
        {
            var header = Readable(file);
            if (header is not null && last is not null && Continues(last, header))
            {
                current.Add(file);
                last = header.BlockCount > 0 ? header : last;
                continue;
            }

            all.Add([file]);
            if (header is { BlockCount: > 0 })
            {
                current = all[^1];
                last = header;
            }
        }

        return [.. all.Select(series => series.ToArray())];
    }

    /// <summary>The series that a file is part of.</summary>
    public static string[] Of(string file) =>
        In(Folder.Parent(file)).Find(series => series.Any(each => Path.GetFileName(each) == Path.GetFileName(file))) is { Length: > 1 } own
            ? own
            : [file];

    private static IntanHeader? Readable(string file)
    {
        try
        {
            return IntanHeader.Read(file);
        }
        catch (InputException)
        {
            return null;
        }
    }

    private static bool Continues(IntanHeader earlier, IntanHeader later)
    {
        if (!earlier.HasLayoutOf(later))
        {
            return false;
        }

        if (later.BlockCount == 0)
        {
            // A crash can leave the next file with no block yet. An info file never has one.
            return !Path.GetFileNameWithoutExtension(later.Path).Equals("info", StringComparison.OrdinalIgnoreCase);
        }

        double stepS = unchecked(later.FirstCounter - earlier.LastCounter) / earlier.SampleRateHz;
        return stepS > 0 && (stepS < MaxJoinSeconds || AgreeWithNames(earlier, later));
    }

    /// <summary>Across a file that is missing, the counters have moved on by as much as the times in the names.</summary>
    private static bool AgreeWithNames(IntanHeader earlier, IntanHeader later)
    {
        double countedS = unchecked(later.FirstCounter - earlier.FirstCounter) / earlier.SampleRateHz;
        return NamedStart(earlier.Path) is var (stem, start) && NamedStart(later.Path) is var (laterStem, laterStart)
            && stem == laterStem && Math.Abs((laterStart - start).TotalSeconds - countedS) < MaxJoinSeconds;
    }

    private static (string Stem, DateTime Start)? NamedStart(string path)
    {
        var name = DatedName().Match(Path.GetFileNameWithoutExtension(path));
        return DateTime.TryParseExact(name.Groups[2].Value, "yyMMdd_HHmmss", CultureInfo.InvariantCulture, default, out var start)
            ? (name.Groups[1].Value, start)
            : null;
    }

    [GeneratedRegex("^(.*)_([0-9]{6}_[0-9]{6})$")]
    private static partial Regex DatedName();
}
