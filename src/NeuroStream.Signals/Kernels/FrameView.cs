using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Kernels;

/// <summary>One frame of a <see cref="Trace{T}"/>, across its channels.</summary>
internal readonly unsafe ref struct FrameView<T>(T* first, uint rowsPerStrip, uint strips)
    where T : unmanaged, ILanes<T>
{
    public ref T this[int strip]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            if ((uint)strip >= strips)
            {
                Bounds.Fail();
            }

            return ref first[(uint)strip * rowsPerStrip];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float At(int channel) => Lane.Of(ref this[Lane.Strip<T>(channel)], channel);
}
