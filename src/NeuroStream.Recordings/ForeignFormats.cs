using System.Text;
using NeuroStream.Recordings.Hdf5;

namespace NeuroStream.Recordings;

/// <summary>A format that can be named, and is not read.</summary>
/// <param name="Name">For people.</param>
/// <param name="Remedy">How to get a file that can be read.</param>
/// <param name="IsCertain">False when only an ending that others use too speaks for it.</param>
internal sealed record ForeignFormat(string Name, string Remedy, bool IsCertain)
{
    public string Refusal(string path) => $"{path} is in the {Name} format, which NeuroStream does not read; {Remedy}.";
}

/// <summary>Names the formats that archives hold and no reader opens, so that none is passed over or read as bare samples.</summary>
internal static class ForeignFormats
{
    private const string Convert = "convert it to NWB or to a flat binary file";

    private static readonly Kind[] Kinds =
    [
        new("Plexon", [".plx", ".pl2"], ["PLEX"]) { LooseEndings = [".ddt"] },
        new("SpikeGadgets", [], []) { LooseEndings = [".rec"] },
        new("Multi Channel Systems (MCS)", [".mcd", ".msrd"], ["MCSSTRM", "MC_DataTool"]),
        new("Axona", [], ["ADU1", "ADU2"]),
        new("compressed SpikeGLX (.cbin)", [".cbin"], []) { Remedy = "decompress it with mtscomp" },
        new("64-bit Spike2 (.smrx)", [".smrx"], []) { Remedy = "export it from Spike2 as a 32-bit .smr file" },
        new("NeuroExplorer", [".nex", ".nex5"], ["NEX1", "NEX5"]),
        new("Axon (ABF)", [".abf"], []),
        new("BrainVision", [".vhdr"], []) { Remedy = "export it as EDF" },
        new("Neuroscan or ANT", [".cnt"], []) { Remedy = "export it as EDF" },
        new("MNE or Neuromag (FIF)", [".fif"], []) { Remedy = "export it as EDF" },
        new("Alpha Omega", [".mpx"], []),
        new("3Brain", [".brw"], []),
        new("Kwik", [".kwd"], []),
        new("MountainSort (MDA)", [".mda"], []),
        new("Neuralynx raw (NRD)", [".nrd"], []),
        new("Ripple (NFx)", [], ["NEUCDFLT"]),
        new("Zarr", [".zarr"], []),
    ];

    /// <summary>The format of a file or folder that no reader claims; null if it cannot be named.</summary>
    public static ForeignFormat? Of(string path)
    {
        string start = Encoding.Latin1.GetString(DataFile.Peek(path, 512));
        bool Ends(string ending) => Folder.HasEnding(path, ending);
        bool Starts(string signature) => start.StartsWith(signature, StringComparison.Ordinal);
        if (Array.Find(Kinds, kind => kind.Endings.Any(Ends) || kind.Signatures.Any(Starts)) is { } certain)
        {
            return new(certain.Name, certain.Remedy, IsCertain: true);
        }

        if (Hdf5File.HasSignature(path))
        {
            bool isMcs = Hdf5File.Is(path, ".mcs.h5", file => file.Has(file.Root, "McsHdf5ProtocolType"));
            return isMcs ? new("Multi Channel Systems (MCS) HDF5", Convert, IsCertain: true) : null;
        }

        if (Ends(".set"))
        {
            return new(Starts("MATLAB") ? "EEGLAB" : "Axona", Convert, IsCertain: false);
        }

        return Array.Find(Kinds, kind => kind.LooseEndings.Any(Ends)) is { } likely
            ? new(likely.Name, likely.Remedy, IsCertain: start.Contains("<Configuration", StringComparison.Ordinal))
            : null;
    }

    private sealed record Kind(string Name, string[] Endings, string[] Signatures)
    {
        /// <summary>Endings that a lab's own flat files may have too.</summary>
        public string[] LooseEndings { get; init; } = [];

        public string Remedy { get; init; } = Convert;
    }
}
