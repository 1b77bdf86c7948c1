using NeuroStream.Recordings.Hdf5;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Headerless;

/// <summary>Interleaved little-endian int16 with no header, described by the user.</summary>
internal static class HeaderlessFile
{
    /// <summary>What such files are usually called. Any other name opens too.</summary>
    public static string[] Endings { get; } = [".dat", ".bin", ".raw", ".i16"];

    public static Recording Open(string path, RecordingOptions options)
    {
        long length = DataFile.LengthOf(path);
        if (length == 0)
        {
            throw new InputException($"{path} is empty; check that the recording was copied in full.");
        }

        // A file that cannot be opened looks like one of no known format, so let it say why first.
        new DataFile(path).Dispose();
        if (Hdf5File.HasSignature(path))
        {
            throw new InputException($"{path} is HDF5, but neither NWB 2 nor NeuroBehavior; convert it to NWB or to headerless int16.");
        }

        if (options is not { Channels: { } channels, SampleRateHz: { } rateHz })
        {
            throw new InputException($"{path} is of no known format; if it is headerless int16, give --channels, --rate and --uv-per-step.");
        }

        StreamInfo.CheckLimits(path, channels, rateHz);
        long frames = Math.DivRem(length, channels * sizeof(short), out long spare);
        if (spare != 0)
        {
            // With no header to confirm the channel count, reading on could scramble the channels unnoticed.
            throw new InputException($"{path}: {length} bytes is no whole number of frames of {channels} int16 channels; "
                + $"check --channels, or if a crash cut the file short, trim a copy to {length - spare} bytes.");
        }

        var catalog = new StreamCatalog("Headerless int16", path, options);
        catalog.Streams.Add(new(Path.GetFileNameWithoutExtension(path), channels, frames, rateHz, () => new(
            StreamInfo.Uniform(path, rateHz, channels, SampleFormat.Integer16, catalog.AssumeScale(1, "1 µV a step")).Channels,
            SampleFormat.Integer16,
            Timeline.Unbroken(frames),
            () => new InterleavedReader(path, 0, StoredType.Int16, channels))));
        return catalog.Open();
    }
}
