using NeuroStream.Signals;

namespace NeuroStream.Recordings.Hdf5;

/// <summary>Plays an HDF5 array of samples. It opens the file for itself, so that a recording holds no handle and may have several sources.</summary>
internal sealed class Hdf5Signal : IFrameReader
{
    private readonly Hdf5File _file;
    private readonly Hdf5Array _array;
    private readonly StoredType _type;
    private byte[] _swapped = [];

    /// <summary>The array is found again by <paramref name="find"/>.</summary>
    public Hdf5Signal(string path, Func<Hdf5File, Hdf5Array?> find)
    {
        _file = new(path);
        try
        {
            _array = find(_file) ?? throw new InputException($"{path} changed while it was being read; try again.");
            _type = _array.Element.Stored!;
        }
        catch (InputException)
        {
            _file.Dispose();
            throw;
        }
    }

    /// <summary>Checks that an array can be played, and warns if part of it is missing.</summary>
    public static StoredType Check(string path, Hdf5Array array, ICollection<string> warnings)
    {
        array.CheckFilters();
        if (array.WholeRows < array.Rows)
        {
            warnings.Add(Wording.CutShort(path, array.WholeRows));
        }

        return array.Element.Stored
            ?? throw new InputException($"{path}: {array.Name} holds neither integers nor 32- or 64-bit floats; pick another --stream.");
    }

    public void Read(long firstFrame, int frameCount, Span<byte> destination)
    {
        for (int done = 0, count; done < frameCount; done += count)
        {
            var stored = _array.RowsFrom(firstFrame + done);
            count = Math.Min(frameCount - done, stored.Length / _array.RowBytes);
            stored = stored[..(count * _array.RowBytes)];
            _type.Convert(_array.Element.IsBigEndian ? Swap(stored) : stored, destination[(done * (int)_array.Columns * _type.SampleSize)..]);
        }
    }

    public void Dispose()
    {
        _array.Dispose();
        _file.Dispose();
    }

    private Span<byte> Swap(ReadOnlySpan<byte> stored)
    {
        _swapped = _swapped.Length >= stored.Length ? _swapped : new byte[stored.Length];
        stored.CopyTo(_swapped);
        for (int at = 0; at < stored.Length; at += _type.Size)
        {
            _swapped.AsSpan(at, _type.Size).Reverse();
        }

        return _swapped.AsSpan(0, stored.Length);
    }
}
