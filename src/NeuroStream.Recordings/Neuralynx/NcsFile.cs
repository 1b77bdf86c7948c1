namespace NeuroStream.Recordings.Neuralynx;

/// <summary>One .ncs file: records of a time in microseconds, a count of valid samples, and room for 512 of them.</summary>
internal sealed class NcsFile
{
    public const int RecordBytes = 1044;
    public const int RecordFrames = 512;
    public const int SamplesOffset = 20;

    public NcsFile(string path)
    {
        Path = path;
        Header = new(path);
        using var file = new DataFile(path);
        long count = Math.DivRem(file.Length - NeuralynxHeader.Bytes, RecordBytes, out long spare);

        // Space that was set aside and never written is all zeros.
        bool IsWritten(long record) => file.ReadBytes(PositionOf(record), SamplesOffset).Any(value => value != 0);
        RecordCount = count == 0 || IsWritten(count - 1) ? count : Bisection.CountWhile(count, IsWritten);
        IsCutShort = spare != 0 || RecordCount < count;
        RateHz = Header.Number("SamplingFrequency") ?? (RecordCount > 0 ? file.Read<uint>(PositionOf(0) + 12) : 0);
        FirstUs = RecordCount > 0 ? file.Read<long>(PositionOf(0)) : 0;
        LastUs = RecordCount > 0 ? file.Read<long>(PositionOf(RecordCount - 1)) : 0;
    }

    public string Path { get; }

    public NeuralynxHeader Header { get; }

    public string ChannelName => Header.Text("AcqEntName") ?? System.IO.Path.GetFileNameWithoutExtension(Path);

    public long RecordCount { get; }

    public bool IsCutShort { get; }

    public double RateHz { get; }

    public long FirstUs { get; }

    public long LastUs { get; }

    /// <summary>Negative where the input was inverted before it was stored, as it is by default.</summary>
    public double? MicrovoltsPerStep => Header.Number("ADBitVolts") * (Header.Says("InputInverted", "True") ? -1e6 : 1e6);

    public static long PositionOf(long record) => NeuralynxHeader.Bytes + (record * RecordBytes);

    public static long TimeUs(ReadOnlySpan<byte> record) => record.At<long>(0);

    public static uint ValidFrames(ReadOnlySpan<byte> record) => record.At<uint>(16);
}
