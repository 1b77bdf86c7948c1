namespace NeuroStream.Recordings.Exports;

internal static class ExportNames
{
    /// <summary>The names with a number after each that would be there twice, since other tools use them as keys.</summary>
    public static string[] Distinct(IEnumerable<string> names)
    {
        HashSet<string> taken = [];
        return [.. names.Select(name => Take(name, taken))];
    }

    /// <summary>A name that is not yet taken, which it then is.</summary>
    public static string Take(string name, HashSet<string> taken)
    {
        string free = name;
        for (int copy = 2; !taken.Add(free); copy++)
        {
            free = $"{name}_{copy}";
        }

        return free;
    }

    /// <summary>Rising channels as options take them, such as <c>3,8-11</c>.</summary>
    public static string Ranges(IReadOnlyList<int> channels)
    {
        List<string> ranges = [];
        for (int first = 0, last = 0; first < channels.Count; first = ++last)
        {
            while (last + 1 < channels.Count && channels[last + 1] == channels[last] + 1)
            {
                last++;
            }

            ranges.Add(first == last ? $"{channels[first]}" : $"{channels[first]}-{channels[last]}");
        }

        return string.Join(',', ranges);
    }
}
