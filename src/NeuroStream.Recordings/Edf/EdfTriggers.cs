using System.Runtime.InteropServices;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Edf;

/// <summary>A channel of trigger codes, as one line that rises at each new code and carries it.</summary>
internal static class EdfTriggers
{
    // BioSemi keeps the state of its hardware in the bits above these.
    private const int CodeBits = 0xFFFF;
    private const int NewEpochBit = 1 << 16;
    private const int BufferFrames = 8192;

    public static void Add(EdfHeader header, EdfSignal signal, StreamCatalog catalog, Func<long, long> sampleOfFrame)
    {
        // Inputs with nothing on them are pulled high, and are no part of a code.
        int idle = Changes(header, signal)
            .Aggregate(CodeBits, (always, change) => always & CodeOf(header, signal, change.Word));
        int code = 0, before = 0;
        List<long> epochs = [];
        foreach (var (frame, word) in Changes(header, signal))
        {
            int next = CodeOf(header, signal, word) & ~idle;
            if (frame > 0 && next != code && code != 0)
            {
                catalog.Markers.AddEdge(sampleOfFrame(frame), signal.Label, isRise: false);
            }

            if (frame > 0 && next != code && next != 0)
            {
                catalog.Markers.Add(
                    new(sampleOfFrame(frame), MarkerKind.TtlRise, signal.Label) { Attributes = MarkerList.Value(next) });
            }

            if (frame > 0 && IsBioSemi(header, signal) && (word & ~before & NewEpochBit) != 0
                && epochs.Count < MarkerList.MaxNotes)
            {
                epochs.Add(sampleOfFrame(frame));
                catalog.Markers.Add(new(epochs[^1], MarkerKind.Note, "new epoch"));
            }

            code = next;
            before = word;
        }

        if (epochs.Count > 0)
        {
            catalog.Warnings.Add(
                $"Saving was paused in {Wording.Count(epochs.Count, "place")}, first before sample {epochs[0]}; "
                + "the file does not say for how long, so the frames are taken as consecutive.");
        }
    }

    private static bool IsBioSemi(EdfHeader header, EdfSignal signal) => header.IsBdf && signal.Label == "Status";

    /// <summary>BioSemi stores the bits as they are. Converters scale a code like any other signal.</summary>
    private static int CodeOf(EdfHeader header, EdfSignal signal, int word) =>
        (IsBioSemi(header, signal) ? word : (int)Math.Round((word - signal.Zero) * (signal.Step ?? 1))) & CodeBits;

    /// <summary>The first word, and each that differs from the one before.</summary>
    private static IEnumerable<(long Frame, int Word)> Changes(EdfHeader header, EdfSignal signal)
    {
        using var reader = header.OpenReader([signal]);
        byte[] buffer = new byte[BufferFrames * header.Type.SampleSize];
        long frames = header.RecordCount * signal.Samples;
        int? before = null;
        for (long first = 0; first < frames; first += BufferFrames)
        {
            int count = (int)Math.Min(BufferFrames, frames - first);
            reader.Read(first, count, buffer.AsSpan(0, count * header.Type.SampleSize));
            for (int i = 0; i < count; i++)
            {
                int word = header.IsBdf
                    ? (int)MemoryMarshal.Cast<byte, float>(buffer)[i]
                    : MemoryMarshal.Cast<byte, short>(buffer)[i];
                if (word != before)
                {
                    yield return (first + i, word);
                }

                before = word;
            }
        }
    }
}
