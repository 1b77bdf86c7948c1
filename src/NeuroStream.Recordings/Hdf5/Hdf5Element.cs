using System.Globalization;
using System.Text;
using System.Text.Unicode;
using PureHDF;

namespace NeuroStream.Recordings.Hdf5;

/// <summary>
/// The type of one value in an HDF5 array or table. Booleans are bit fields in PyTables and enumerations in h5py; both read as 0 and 1.
/// </summary>
internal sealed record Hdf5Element(H5DataTypeClass Class, int Size, bool IsSigned, bool IsBigEndian)
{
    public bool IsFloat => Class == H5DataTypeClass.FloatingPoint && Size is 2 or 4 or 8;

    public bool IsNumber => IsFloat || (Class is H5DataTypeClass.FixedPoint or H5DataTypeClass.BitField && Size is 1 or 2 or 4 or 8);

    public bool IsText => Class == H5DataTypeClass.String;

    /// <summary>Null for a type that cannot be samples.</summary>
    public StoredType? Stored => (IsFloat, Size, IsSigned) switch
    {
        _ when !IsNumber => null,
        (true, 4, _) => StoredType.Float32,
        (true, 8, _) => StoredType.Float64,
        (false, 1, _) => IsSigned ? StoredType.Int8 : StoredType.UInt8,
        (false, 2, _) => IsSigned ? StoredType.Int16 : StoredType.UInt16,
        (false, 4, _) => IsSigned ? StoredType.Int32 : StoredType.UInt32,
        (false, 8, true) => StoredType.Int64,
        _ => null,
    };

    public static Hdf5Element Of(IH5DataType type) => type.Class == H5DataTypeClass.Enumerated
        ? Of(type.Enumeration.BaseType)
        : new(type.Class, type.Size, type.Class == H5DataTypeClass.FixedPoint && type.FixedPoint.IsSigned, PureHdfInternals.IsBigEndian(type));

    public double Number(ReadOnlySpan<byte> bytes) => !IsFloat ? (double)Integer(bytes) : Size switch
    {
        2 => (double)BitConverter.Int16BitsToHalf((short)Integer(bytes)),
        4 => BitConverter.Int32BitsToSingle((int)Integer(bytes)),
        _ => BitConverter.Int64BitsToDouble((long)Integer(bytes)),
    };

    /// <summary>A number in the fewest digits that keep it, or text.</summary>
    public string Text(ReadOnlySpan<byte> bytes)
    {
        if (IsNumber)
        {
            return !IsFloat ? Integer(bytes).ToString(CultureInfo.InvariantCulture)
                : Size < 8 ? ((float)Number(bytes)).ToString(CultureInfo.InvariantCulture) : MarkerList.Text(Number(bytes));
        }

        var text = bytes[..(bytes[..Size].IndexOf((byte)0) is >= 0 and int end ? end : Size)];
        return (Utf8.IsValid(text) ? Encoding.UTF8 : Encoding.Latin1).GetString(text).TrimEnd(' ');
    }

    private Int128 Integer(ReadOnlySpan<byte> bytes)
    {
        ulong bits = 0;
        for (int i = 0; i < Size; i++)
        {
            bits = (bits << 8) | bytes[IsBigEndian ? i : Size - 1 - i];
        }

        int spare = 64 - (8 * Size);
        return IsSigned ? (long)(bits << spare) >> spare : (Int128)bits;
    }
}
