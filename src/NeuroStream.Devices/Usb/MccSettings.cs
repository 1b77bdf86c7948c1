using System.Globalization;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Usb;

/// <summary>What a <c>mcc-usb://</c> address asks for.</summary>
internal sealed class MccSettings
{
    public static readonly string[] Keys = ["fpga", "gain", "range", "rate", "clock", "channels", "inputs", "transfer-ms", "simulator", "wait"];

    private const double PacerClockHz = 64e6;

    /// <summary>In the order of their range codes.</summary>
    private static readonly int[] RangesV = [10, 5, 2, 1];

    public MccSettings(DeviceAddress address)
    {
        Serial = address.Target.TrimEnd('/') is { Length: > 0 } serial ? serial : null;
        FpgaPath = address.Text("fpga");
        Gain = address.Number("gain", 1e-3, 1e7);
        RangeV = int.Parse(address.Choice("range", "1", "2", "5", "10"), CultureInfo.InvariantCulture);
        IsDifferential = address.Choice("inputs", "single-ended", "differential") == "differential";
        int inputCount = IsDifferential ? 8 : 16;
        int[] all = [.. Enumerable.Range(0, inputCount)];
        Inputs = address.Names("channels")?.In([.. all.Select(NameOf)]) ?? address.Indices("channels", inputCount) ?? all;
        TransferMs = address.Number("transfer-ms", 0.5, 100) ?? 2;

        // The period is truncated as the vendor's driver does it; the small margin lets a true rate, typed in, give itself back.
        double askedHz = address.Number("rate", StreamInfo.MinRateHz, StreamInfo.MaxRateHz) ?? 24414.0625;
        PacerPeriod = address.Choice("clock", "internal", "external") == "external" ? 0 : (uint)((PacerClockHz / askedHz) - 1 + 1e-3);
        SampleRateHz = HasExternalClock ? askedHz : PacerClockHz / (PacerPeriod + 1);
    }

    public string? Serial { get; }

    public string? FpgaPath { get; }

    /// <summary>Of the amplifier ahead of the inputs.</summary>
    public double? Gain { get; }

    public int RangeV { get; }

    public int RangeCode => Array.IndexOf(RangesV, RangeV);

    public bool IsDifferential { get; }

    public int[] Inputs { get; }

    public double TransferMs { get; }

    /// <summary>0 selects the external clock input.</summary>
    public uint PacerPeriod { get; }

    public bool HasExternalClock => PacerPeriod == 0;

    /// <summary>The true rate, which on the internal clock is seldom the one asked for.</summary>
    public double SampleRateHz { get; }

    public static IUsbBus Bus(DeviceAddress address) =>
        address.WholeNumber("simulator", 1, ushort.MaxValue) is { } port ? new SimulatorBus(port) : new LibUsbBus();

    /// <summary>As on the terminals.</summary>
    public static string NameOf(int input) => $"CH{input}";
}
