using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Usb;

/// <summary>The vendor's FPGA image for one hardware revision. The device forgets it at each power-off.</summary>
internal sealed partial record FpgaImage(string Name, string SourceName, int Length, string Sha256)
{
    private const int MaxFileBytes = 2 << 20;

    public static FpgaImage Revision1 { get; } =
        new("USB_1608G.rbf", "Usb1608gFpga.c", 73_829, "d4d7868457ed8ec2523894b993a70bb66e8108747c799c384bb1e8ccd1e0c48f");

    public static FpgaImage Revision2 { get; } =
        new("USB_1608G_2.rbf", "Usb1608g2Fpga.c", 73_722, "64381d544bebc892ee2292af5b35d421dde71ac4c3e09166d9dc11dc41c43b49");

    public string Remedy => $"give fpga=PATH with {Name}, or with src/usb/fw/{SourceName} from the vendor's uldaq driver";

    /// <summary>Reads the image as binary, or as the C array in which the open drivers keep it.</summary>
    public byte[] Read(string path, Action<string> log)
    {
        var file = new FileInfo(path);
        if (!file.Exists || file.Length > MaxFileBytes)
        {
            throw new InputException($"{path} {(file.Exists ? "is too large for an FPGA image" : "is not a file")}; {Remedy}");
        }

        byte[] image = File.ReadAllBytes(path);
        if (image.Length != Length && ArrayBody().Match(Comment().Replace(Encoding.Latin1.GetString(image), "")) is { Success: true } body)
        {
            image = [.. HexByte().Matches(body.Value).Select(match => Convert.ToByte(match.Value, 16))];
        }

        if (image.Length != Length)
        {
            throw new InputException($"{path} holds {image.Length} bytes, and this device's FPGA takes {Length}; {Remedy}");
        }

        if (Convert.ToHexStringLower(SHA256.HashData(image)) != Sha256)
        {
            log($"{path} has the length of {Name}, but not its checksum.");
        }

        return image;
    }

    [GeneratedRegex(@"//[^\n]*|/\*.*?(\*/|\z)", RegexOptions.Singleline)]
    private static partial Regex Comment();

    [GeneratedRegex(@"\{[\s,0-9a-fA-FxX]+\}")]
    private static partial Regex ArrayBody();

    [GeneratedRegex(@"\b0[xX][0-9a-fA-F]{1,2}\b")]
    private static partial Regex HexByte();
}
