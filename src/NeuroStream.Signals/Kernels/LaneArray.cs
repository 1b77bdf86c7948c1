using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace NeuroStream.Signals.Kernels;

/// <summary>An array of strips, or of structs of them, that starts on a cache line.</summary>
/// <remarks>The JIT stops inlining in a method that has inlined much, so each accessor calls as little as it can.</remarks>
internal readonly unsafe struct LaneArray<T>
    where T : unmanaged
{
    [SuppressMessage("CodeQuality", "IDE0052", Justification = "Keeps the memory behind the pointer alive.")]
    private readonly byte[] _storage;
    private readonly T* _start;
    private readonly int _length;

    public LaneArray(int length, float initial = 0)
    {
        var bytes = CacheLines.Allocate(checked(length * sizeof(T)));
        _storage = bytes.Array!;
        _start = (T*)Unsafe.AsPointer(ref _storage[bytes.Offset]);
        _length = length;
        Floats.Fill(initial);
    }

    public int Length => _length;

    public Span<T> Span
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref *_start, _length);
    }

    /// <summary>The same memory lane by lane; for an array with one entry a strip, by channel.</summary>
    public Span<float> Floats
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref *(float*)_start, _length * (sizeof(T) / sizeof(float)));
    }

    public ref T this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            if ((uint)index >= (uint)_length)
            {
                Bounds.Fail();
            }

            return ref _start[index];
        }
    }

    /// <summary>One of <see cref="Floats"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref float At(int channel)
    {
        if ((uint)channel >= (uint)(_length * (sizeof(T) / sizeof(float))))
        {
            Bounds.Fail();
        }

        return ref ((float*)_start)[channel];
    }

    /// <summary>One value for each channel.</summary>
    public static LaneArray<T> ForChannels(int channels, float initial = 0) => new(((channels * sizeof(float)) + sizeof(T) - 1) / sizeof(T), initial);
}

internal static unsafe class Lane
{
    /// <summary>The strip that holds a channel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Strip<T>(int channel)
        where T : unmanaged, ILanes<T> => (int)((uint)channel / (uint)(sizeof(T) / sizeof(float)));

    /// <summary>A channel's value in the strip that holds it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref float Of<T>(ref T strip, int channel)
        where T : unmanaged, ILanes<T> => ref Unsafe.Add(ref Unsafe.As<T, float>(ref strip), (uint)channel % (uint)(sizeof(T) / sizeof(float)));
}

/// <summary>Keeps the throw out of accessors that must be inlined.</summary>
internal static class Bounds
{
    [DoesNotReturn]
    public static void Fail() => throw new ArgumentOutOfRangeException(null, "A kernel read outside its memory.");
}
