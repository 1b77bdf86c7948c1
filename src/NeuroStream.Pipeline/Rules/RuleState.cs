using System.Runtime.InteropServices;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Rules;

/// <summary>
/// All that rules remember, as bytes, so that a recording which starts in mid-run can be checked without making them forget.
/// Each part lists its fields once, and that list both saves and restores them.
/// </summary>
/// <param name="saved">What to restore; null to save.</param>
internal sealed class RuleState(byte[]? saved = null)
{
    private readonly SpanList<byte> _bytes = new();
    private int _restored;

    public byte[] ToBytes() => _bytes.Span.ToArray();

    public void Keep<T>(ref T value)
        where T : unmanaged => Keep(new Span<T>(ref value));

    public void Keep<T>(Span<T> values)
        where T : unmanaged
    {
        var bytes = MemoryMarshal.AsBytes(values);
        if (saved is null)
        {
            _bytes.AddRange(bytes);
            return;
        }

        if (_restored + bytes.Length > saved.Length)
        {
            throw new InputException("their state does not fit them");
        }

        saved.AsSpan(_restored, bytes.Length).CopyTo(bytes);
        _restored += bytes.Length;
    }
}
