using System.Reflection;
using PureHDF;
using PureHDF.VOL.Native;

namespace NeuroStream.Recordings.Hdf5;

/// <summary>Where a chunk is stored. A set bit of the mask says that the writer skipped that filter.</summary>
internal readonly record struct ChunkPlace(long Position, long Bytes, uint FilterMask);

internal sealed record Hdf5Filter(int Id, uint[] Parameters);

/// <summary>
/// What PureHDF knows of an array's storage and does not publish. We decode samples ourselves, because version 2.2 applies a chunk's filter
/// mask to the wrong filter, returns zeros for a chunk that was never written and hides byte order. The HDF5 tests fail if an upgrade renames a member.
/// </summary>
internal static class PureHdfInternals
{
    private const BindingFlags Any = BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static;

    /// <summary>The file that an external link led to; empty for an object of the file that was opened.</summary>
    public static string LinkedFileOf(IH5Object item) => (string?)Member(item, "Context.File.Path") ?? "";

    /// <summary>The same for every link to one object.</summary>
    public static (string File, ulong Address) IdentityOf(IH5Object item) => (LinkedFileOf(item), (ulong)Member(item, "Reference.Value")!);

    /// <summary>
    /// A parent caches where a group lists its members. The cache goes stale when the group gains an external link, and PureHDF then finds
    /// it empty.
    /// </summary>
    public static IH5Object Refreshed(IH5Object item)
    {
        if (item is NativeGroup)
        {
            typeof(NativeGroup).GetField("_scratchPad", Any)!.SetValue(item, null);
        }

        return item;
    }

    public static Memory<byte> BytesOf(IH5Attribute attribute) => (Memory<byte>)Member(attribute, "Message.InputData")!;

    public static bool IsBigEndian(IH5DataType type) => type.Class switch
    {
        H5DataTypeClass.Enumerated => IsBigEndian(type.Enumeration.BaseType),
        H5DataTypeClass.FixedPoint or H5DataTypeClass.FloatingPoint or H5DataTypeClass.BitField =>
            (byte)Member(type, "_dataType.BitField.ByteOrder")! != 0,
        _ => false,
    };

    /// <summary>In the order in which they were applied when writing.</summary>
    public static Hdf5Filter[] FiltersOf(IH5Dataset dataset) => Member(dataset, "InternalFilterPipeline.FilterDescriptions") is Array filters
        ? [.. filters.Cast<object>().Select(filter => new Hdf5Filter((ushort)Member(filter, "Identifier")!, (uint[])Member(filter, "ClientData")!))]
        : [];

    /// <summary>The position of a contiguous array, or -1 if it was never written.</summary>
    public static long PositionOf(IH5Dataset dataset) =>
        Place(BaseOf(dataset), Member(dataset, "InternalDataLayout.Address") ?? Member(dataset, "InternalDataLayout.Properties.Address"));

    /// <summary>Finds chunks by their place along the first and second axes. One that was never written has the position -1.</summary>
    /// <returns>Null for a paged index behind a user block, in which PureHDF finds the wrong chunks.</returns>
    public static Func<long, long, ChunkPlace>? ChunkIndexOf(IH5Dataset dataset)
    {
        var create = typeof(NativeDataset).Assembly.GetType("PureHDF.VOL.Native.H5D_Chunk", throwOnError: true)!.GetMethod("Create", Any)!;
        string[] parts = ["Dataspace", "DataType", "DataLayout", "FillValue", "FilterPipeline", "ExternalFileList"];
        object? description = Activator.CreateInstance(
            create.GetParameters()[2].ParameterType, [.. parts.Select(part => Member(dataset, $"Internal{part}"))]);
        object index = create.Invoke(null, [Member(dataset, "Context"), null, description, null, null])!;

        // An index that is an array is ordered by the axis that may grow without end, and leaves room for the other to grow to its limit.
        // PureHDF gets both wrong, so it is shown a first axis that varies slowest and given numbers worked out here.
        ulong[] limits = (ulong[])Member(dataset, "InternalDataspace.MaxDimensions")!;
        bool isArray = !index.GetType().Name.Contains("BTree", StringComparison.Ordinal), isSwapped = isArray && limits is [_, ulong.MaxValue];
        if (isSwapped)
        {
            limits[1] = dataset.Space.Dimensions[1];
        }

        index.GetType().GetMethod("Initialize", Any)!.Invoke(index, null);
        if (isSwapped)
        {
            limits[1] = ulong.MaxValue;
        }

        long width = (ulong[])Member(index, isArray ? "ScaledMaxDims" : "ScaledDims")! is [_, _] chunks ? (long)chunks[isSwapped ? 0 : 1] : 1;
        var find = index.GetType().GetMethod("GetReadChunkInfo", Any)!;
        long start = BaseOf(dataset);
        if (start > 0 && isArray && (ulong)Member(index, "TotalMaxChunkCount")! is > 1024 and < ulong.MaxValue)
        {
            return null;
        }

        return (first, second) => find.Invoke(index, [(ulong)(isSwapped ? (second * width) + first : (first * width) + second)]) is { } found
            ? new(Place(start, Member(found, "Address")), (long)(ulong)Member(found, "Size")!, (uint)Member(found, "FilterMask")!)
            : new(-1, 0, 0);
    }

    private static long BaseOf(IH5Dataset dataset) => (long)(ulong)Member(dataset, "Context.Driver.BaseAddress")!;

    private static long Place(long start, object? address) =>
        address is ulong and < (ulong)long.MaxValue / 4 and var offset ? start + (long)(ulong)offset : -1;

    private static object? Member(object? owner, string path)
    {
        foreach (string name in path.Split('.'))
        {
            owner = owner?.GetType().GetProperty(name, Any) is { } property
                ? property.GetValue(owner)
                : owner?.GetType().GetField(name, Any)?.GetValue(owner);
        }

        return owner;
    }
}
