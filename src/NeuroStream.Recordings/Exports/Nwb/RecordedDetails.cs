using NeuroStream.Recordings.Hdf5;
using NeuroStream.Recordings.Sessions;
using PureHDF;

namespace NeuroStream.Recordings.Exports;

/// <summary>What a recording itself says of its subject and its start, as fields for <see cref="NwbDetails"/>.</summary>
internal static class RecordedDetails
{
    private static readonly string[] s_nwbGroups = ["general", "general/subject"];

    public static List<KeyValuePair<string, string>> Of(string path, Recording recording)
    {
        List<KeyValuePair<string, string>> fields = [];
        if (SessionFormat.FolderOf(path) is { } session)
        {
            var created = SessionManifest.Read(Path.Combine(session, SessionLayout.Manifest)).CreatedUtc;
            fields.Add(new(NwbDetails.StartKey, NwbNode.Iso(created.ToLocalTime())));
        }
        else if (File.Exists(path) && recording.Format == "NWB")
        {
            AddFromNwb(path, fields);
        }

        return [.. fields, .. recording.Metadata];
    }

    /// <summary>A recording's files were last written as it ended, unless they have been copied since.</summary>
    public static DateTimeOffset GuessStart(string path, Recording recording)
    {
        var files = Directory.Exists(path) ? new DirectoryInfo(path).EnumerateFiles("*", SearchOption.AllDirectories) : [new FileInfo(path)];
        DateTimeOffset end = files.MaxBy(file => file.Length)?.LastWriteTime ?? DateTime.Now;
        return (end < DateTimeOffset.Now ? end : DateTimeOffset.Now).AddSeconds(-recording.EndSample / recording.Info.SampleRateHz);
    }

    private static void AddFromNwb(string path, List<KeyValuePair<string, string>> fields)
    {
        using var file = new Hdf5File(path);
        var unreported = file.Unreported;
        foreach (var group in s_nwbGroups.Select(name => file.Find<IH5Group>(file.Root, name)).OfType<IH5Group>().Prepend(file.Root))
        {
            foreach (var member in file.Children(group, unreported).OfType<IH5Dataset>())
            {
                if ((NwbDetails.KnownName($"{group.Name}_{member.Name}") ?? NwbDetails.KnownName(member.Name)) is { } name)
                {
                    unreported.Optional(() => fields.Add(new(name, string.Join("; ", member.Space.Rank == 0
                        ? [file.Guard(name, () => member.Read<string>())]
                        : Hdf5Table.ReadColumn(file, group, member.Name) ?? []))));
                }
            }
        }
    }
}
