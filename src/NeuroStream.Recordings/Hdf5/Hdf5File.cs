using NeuroStream.Signals;
using PureHDF;
using PureHDF.VOL.Native;

namespace NeuroStream.Recordings.Hdf5;

/// <summary>An HDF5 file's groups and attributes, read by PureHDF. Whatever goes wrong in there becomes an <see cref="InputException"/>.</summary>
internal sealed class Hdf5File : IDisposable
{
    private const int MaxGroups = 100_000;

    private readonly MeteredStream _stream;
    private readonly NativeFile _root;
    private readonly H5LinkAccess _links;

    public Hdf5File(string path)
    {
        (Path, _stream, _links) = (path, new(path), new(System.IO.Path.GetFullPath(Folder.Parent(path))));
        try
        {
            _root = Guard("its header", () => H5File.Open(_stream));
        }
        catch (InputException)
        {
            _stream.Dispose();
            throw;
        }
    }

    public string Path { get; }

    public IH5Group Root => _root;

    /// <summary>Takes the warnings of a walk whose findings were, or will be, reported by another.</summary>
    public StreamCatalog Unreported => new("HDF5", Path, new());

    /// <summary>The signature follows a user block, if there is one.</summary>
    public static bool HasSignature(string path)
    {
        byte[] start = DataFile.Peek(path, 4096 + 8);
        int[] positions = [0, 512, 1024, 2048, 4096];
        return positions.Any(
            position => position < start.Length && start.AsSpan(position) is [0x89, (byte)'H', (byte)'D', (byte)'F', 13, 10, 26, 10, ..]);
    }

    /// <summary>Whether the file is HDF5 and passes a test, or has the ending and is too damaged for the test.</summary>
    public static bool Is(string path, string ending, Func<Hdf5File, bool> test)
    {
        if (!HasSignature(path))
        {
            return false;
        }

        try
        {
            using var file = new Hdf5File(path);
            return test(file);
        }
        catch (InputException)
        {
            return Folder.HasEnding(path, ending);
        }
    }

    /// <summary>Runs one step of reading. PureHDF reports damage by exceptions of every type.</summary>
    public T Guard<T>(string what, Func<T> read)
    {
        try
        {
            _stream.Refill();
            return read();
        }
        catch (Exception error) when (error is not InputException)
        {
            string cause = error.GetBaseException() is EndOfStreamException
                ? "the file ends too soon"
                : error.GetBaseException().Message.ReplaceLineEndings(" ").TrimEnd('.');
            throw new InputException($"{Path}: {what} cannot be read ({cause}); the file is cut short or damaged, so copy it again.", error);
        }
    }

    /// <summary>The object at a path below a group, or null if there is none of that type.</summary>
    public T? Find<T>(IH5Group group, string path)
        where T : class, IH5Object => Guard(path, () =>
    {
        IH5Object? item = group;
        foreach (string name in path.Split('/'))
        {
            item = item is NativeGroup parent && parent.LinkExists(name, _links) ? PureHdfInternals.Refreshed(parent.Get(name, _links)) : null;
        }

        return item as T;
    });

    /// <summary>The array at a path below a group, or null. The caller disposes of it.</summary>
    public Hdf5Array? Array(IH5Group group, string path, int timeAxis = 0) =>
        Find<IH5Dataset>(group, path) is { } dataset ? Guard(path, () => new Hdf5Array(this, dataset, path, timeAxis)) : null;

    /// <summary>The members of a group, as far as they can be read.</summary>
    public List<IH5Object> Children(IH5Group group, StreamCatalog catalog)
    {
        List<IH5Object> children = [];
        catalog.Optional(() => Guard($"the group {group.Name}", () =>
        {
            foreach (var child in ((NativeGroup)group).Children(_links))
            {
                children.Add(PureHdfInternals.Refreshed(child));
            }

            return children;
        }));
        catalog.Warnings.AddRange(children.OfType<IH5UnresolvedLink>().Select(link => $"Left out: {link.Name}, a link whose target is missing."));
        return children;
    }

    /// <summary>Each group once, nearest first, without looking inside those for which <paramref name="descends"/> is false.</summary>
    public IEnumerable<(string Path, IH5Group Group)> Groups(Func<string, IH5Group, bool> descends, StreamCatalog catalog)
    {
        Queue<(string Path, IH5Group Group)> waiting = new([("", Root)]);
        HashSet<(string, ulong)> seen = [PureHdfInternals.IdentityOf(Root)];
        while (seen.Count < MaxGroups && waiting.TryDequeue(out var next))
        {
            yield return next;
            var children = descends(next.Path, next.Group) ? Children(next.Group, catalog) : [];
            foreach (var child in children.OfType<IH5Group>().Where(child => seen.Add(PureHdfInternals.IdentityOf(child))))
            {
                // The root of a linked file has no name of its own.
                string name = child.Name == "/" ? System.IO.Path.GetFileNameWithoutExtension(PureHdfInternals.LinkedFileOf(child)) : child.Name;
                waiting.Enqueue(($"{next.Path}/{name}".TrimStart('/'), child));
            }
        }
    }

    public bool Has(IH5Object item, string attribute) => Guard(attribute, () => item.AttributeExists(attribute));

    /// <summary>A numeric attribute, or null if there is none.</summary>
    public double? Number(IH5Object item, string name) => Guard(name, () =>
        item.AttributeExists(name) && item.Attribute(name) is var attribute && Hdf5Element.Of(attribute.Type) is { IsNumber: true } element
            ? element.Number(PureHdfInternals.BytesOf(attribute).Span)
            : (double?)null);

    /// <summary>A text attribute, or null if there is none.</summary>
    public string? Text(IH5Object item, string name) => Guard(name, () =>
        item.AttributeExists(name) && item.Attribute(name) is { Type.Class: H5DataTypeClass.String or H5DataTypeClass.VariableLength } attribute
            ? attribute.Read<string[]>().FirstOrDefault()
            : null);

    public void Dispose()
    {
        _root.Dispose();
        _stream.Dispose();
    }
}
