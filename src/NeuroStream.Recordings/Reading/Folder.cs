namespace NeuroStream.Recordings;

/// <summary>Finds a recording's files the same way on every system.</summary>
internal static class Folder
{
    /// <summary>Puts CH2 before CH10.</summary>
    public static IComparer<string> NaturalOrder { get; } = new NaturalComparer();

    /// <summary>The folder itself, or the one that holds a file.</summary>
    public static string Of(string path) => Directory.Exists(path) ? path : Parent(path);

    public static string Parent(string path) =>
        Path.GetDirectoryName(path) is { Length: > 0 } parent && Path.GetFileName(path) is not ("." or "..")
            ? parent
            : Path.GetDirectoryName(Path.GetFullPath(path)) ?? path;

    public static bool HasEnding(string path, string ending) => path.EndsWith(ending, StringComparison.OrdinalIgnoreCase);

    /// <summary>Files whose names end so, in any case and in natural order, without the ._ companions that macOS leaves.</summary>
    public static string[] Files(string folder, string ending = "") => Directory.Exists(folder)
        ? [.. Directory.EnumerateFiles(folder).Where(file => HasEnding(file, ending) && !IsMacCompanion(file)).Order(NaturalOrder)]
        : [];

    public static string[] Subfolders(string folder) => Directory.Exists(folder) ? [.. Directory.EnumerateDirectories(folder).Order(NaturalOrder)] : [];

    /// <summary>The file of this name, in any case.</summary>
    public static string? Find(string folder, string name) => File.Exists(Path.Combine(folder, name))
        ? Path.Combine(folder, name)
        : Files(folder, name).FirstOrDefault(file => Path.GetFileName(file).Length == name.Length);

    /// <summary>
    /// A path below a folder, with each part in the case that it has on disk. Files made on Windows often differ from what names
    /// them. A part that does not exist stays as it is given.
    /// </summary>
    public static string Resolve(string folder, string relative)
    {
        foreach (string part in relative.Split('/', StringSplitOptions.RemoveEmptyEntries))
        {
            string exact = Path.Combine(folder, part);
            folder = Path.Exists(exact) || !Directory.Exists(folder)
                ? exact
                : Directory.EnumerateFileSystemEntries(folder).Where(entry => IsNamed(entry, part)).Min(NaturalOrder) ?? exact;
        }

        return folder;
    }

    /// <summary>The file that differs from this one only in its ending, in any case and whether or not it exists.</summary>
    public static string Sibling(string path, string ending) =>
        Resolve(Parent(path), Path.GetFileNameWithoutExtension(path) + ending);

    public static bool IsNamed(string path, string name) =>
        Path.GetFileName(path.AsSpan()).Equals(name, StringComparison.OrdinalIgnoreCase);

    /// <summary>The absolute path with every link followed, so that two names for one file compare equal. It need not exist.</summary>
    public static string RealPath(string path)
    {
        var entry = new DirectoryInfo(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)));
        if (entry.Parent is null)
        {
            return entry.FullName;
        }

        entry = new(Path.Combine(RealPath(entry.Parent.FullName), entry.Name));
        return entry.LinkTarget is null ? entry.FullName : RealPath(entry.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }

    private static bool IsMacCompanion(string file) => Path.GetFileName(file).StartsWith("._", StringComparison.Ordinal);

    private sealed class NaturalComparer : IComparer<string>
    {
        public int Compare(string? x, string? y)
        {
            ReadOnlySpan<char> left = x, right = y;
            while (!left.IsEmpty && !right.IsEmpty)
            {
                int order = char.IsAsciiDigit(left[0]) && char.IsAsciiDigit(right[0])
                    ? CompareNumbers(ref left, ref right)
                    : CompareLetters(ref left, ref right);
                if (order != 0)
                {
                    return order;
                }
            }

            return left.Length != right.Length ? left.Length - right.Length : string.CompareOrdinal(x, y);
        }

        private static int CompareLetters(ref ReadOnlySpan<char> left, ref ReadOnlySpan<char> right)
        {
            int order = char.ToUpperInvariant(left[0]) - char.ToUpperInvariant(right[0]);
            left = left[1..];
            right = right[1..];
            return order;
        }

        private static int CompareNumbers(ref ReadOnlySpan<char> left, ref ReadOnlySpan<char> right)
        {
            ReadOnlySpan<char> first = TakeDigits(ref left), second = TakeDigits(ref right);
            return first.Length != second.Length ? first.Length - second.Length : first.SequenceCompareTo(second);
        }

        private static ReadOnlySpan<char> TakeDigits(scoped ref ReadOnlySpan<char> text)
        {
            int length = text.IndexOfAnyExceptInRange('0', '9') is >= 0 and var end ? end : text.Length;
            var digits = text[..length].TrimStart('0');
            text = text[length..];
            return digits;
        }
    }
}
