using NeuroStream.Devices.Usb;
using NeuroStream.HardwareSim;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Tests;

public sealed class UsbTests : IDisposable
{
    private readonly UsbRig _rig = new();

    // What the vendor's driver (uldaq 1d84041) sent to an emulated, unconfigured device when asked for 16 single-ended
    // channels, ±1 V, continuous, burst, 24414.0625 Hz: type, request, length and data.
    [Fact]
    public void EveryRequestEqualsTheVendorDrivers()
    {
        string[] vendor =
        [
            "C0 40 2 ", "40 50 1 AD",
            .. UsbRig.Image.Chunk(64).Select(chunk => $"40 51 {chunk.Length} {Convert.ToHexString(chunk)}"),
            "C0 40 2 ", "C0 52 2 ", "40 13 0 ", "40 31 2 0070", "C0 30 32 ", "40 31 2 9870", "C0 30 12 ",
            "40 14 16 00010203040506870000000000000000", "40 14 16 80000000000000000000000000000000",
            "C0 10 2 ", "C0 00 1 ", "C0 28 1 ",
            "40 14 16 38393A3B3C3D3E3F58595A5B5C5D5EDF", "40 15 0 ", "40 12 15 00000000000000003C0A0000FF0100", "40 13 0 ",
        ];
        _rig.Play(channels: 16);
        _rig.Open("gain=1");
        _rig.ReadMore(1000);
        _rig.Close();

        // On a slow computer the adapter may ask for the status while it waits for samples.
        var sent = _rig.Emulator.Requests.Where((request, index) => index < vendor.Length - 1 || request.Request != 0x40);
        Assert.Equal(vendor, sent.Select(request => $"{request.Type:X2} {request.Request:X2} {request.Length} {Convert.ToHexString(request.Data)}"));
        Assert.Equal([(vendor.Length - 3, "clear halt"), (vendor.Length - 2, "queue 254 reads of 1536")], _rig.Bus.Actions);
        Assert.Equal(24418.1610, _rig.Source.Info.SampleRateHz, 4);
    }

    [Fact]
    public void CalibrationAndGainGiveMicrovoltsAtTheElectrode()
    {
        _rig.Calibration = (1.03125f, -980.5f);
        _rig.Play();
        _rig.Open("gain=1000");
        var channel = _rig.Source.Info.Channels[0];

        // The vendor's formula: volts = (raw × slope + offset − 32768) × range / 32768.
        Assert.All<int>([0, 32768, 65535], raw => Assert.Equal(
            ((raw * 1.03125) - 980.5 - 32768) / 32768 * 1e6 / 1000, ((raw - 32768) * channel.MicrovoltsPerStep) + channel.OffsetUv, 9));
    }

    [Theory]
    [InlineData("clock=external", 24414.0625, "0000000000000000" + "00000000FF0100", "38393A3B3C3D3E3F58595A5B5C5D5EDF")]
    [InlineData("rate=25000&range=10&channels=CH0,1,CH9", 25000, "0000000000000000" + "FF090000FF0100", "2021C100000000000000000000000000")]
    [InlineData("rate=24418.161&inputs=differential&range=5", 64e6 / 2621, "0000000000000000" + "3C0A0000FF0100", "08090A0B0C0D0E8F0000000000000000")]
    [InlineData("rate=1000&channels=0-2", 1000, "0000000000000000" + "FFF90000020100", "3839BA00000000000000000000000000")]
    public void SettingsReachTheStartRequestAndTheChannelList(string settings, double rateHz, string start, string list)
    {
        _rig.Columns = settings.Contains("CH0,1,CH9", StringComparison.Ordinal) ? [0, 1, 9] : null;
        _rig.Play(channels: 16);
        _rig.Open(settings);
        _rig.ReadMore(500);

        Assert.Equal(rateHz, _rig.Source.Info.SampleRateHz);
        Assert.Equal(start, Convert.ToHexString(_rig.Emulator.Requests.Last(request => request.Request == 0x12).Data));
        Assert.Equal(list, Convert.ToHexString(_rig.Emulator.Requests.Last(request => request.Request == 0x14).Data));
    }

    [Theory]
    [InlineData("Loss")]
    [InlineData("Malformed")]
    public void AnOverrunBySilenceOrByStallKeepsAllThatArrivedAndNeverWritesTheEeprom(string kind)
    {
        // 4800 scans of 12 bytes are 112 whole packets, which hold 4778 whole scans. The last of those packets leaves a read part full.
        _rig.Play(new() { Faults = [new(Enum.Parse<FaultKind>(kind), 4800, 100)] });
        _rig.Open("channels=0-5&transfer-ms=9");
        _rig.ReadUntil(() => _rig.Gaps.Count > 0);

        Assert.Equal((4778, "the device's buffer overran"), (_rig.Gaps[0].Start, _rig.Gaps[0].Cause));
        Assert.DoesNotContain(_rig.Emulator.Requests, request => request is { Type: 0x40, Request: 0x30 or 0x32 or 0x48 });
    }

    [Fact]
    public void TheImageMayBeACArrayAndIsNotNeededTwice()
    {
        string numbers = string.Join(",\r\n  ", UsbRig.Image.Chunk(12).Select(row => string.Join(", ", row.Select(value => $"0x{value:x2}"))));
        File.WriteAllText(_rig.Files["fpga.rbf"], $"// made with xxd {{ 0x01 }}\nconst unsigned char image[] = {{ /* 0x02 */\n{numbers}\n}};\nint n = 0x10;");
        _rig.Play();
        _rig.Open();
        _rig.Close();
        _rig.OpenAddress("mcc-usb://01d2c3b4").Dispose();

        Assert.Equal(UsbRig.Image, _rig.Emulator.Requests.Where(request => request.Request == 0x51).SelectMany(request => request.Data));
    }

    [Theory]
    [InlineData("mcc-usb://", "needs its image after each power-up; give fpga=PATH with USB_1608G_2.rbf")]
    [InlineData("mcc-usb://?fpga={0}/missing", "is not a file")]
    [InlineData("mcc-usb://?fpga={0}/short", "holds 100 bytes, and this device's FPGA takes 73722")]
    [InlineData("mcc-usb://?rate=40000", "takes 500000 samples a second in all")]
    [InlineData("mcc-usb://FFFF", "no USB-1608G with the serial number FFFF is attached")]
    public void WhatCannotWorkIsRefusedBeforeTheDeviceIsChanged(string address, string remedy)
    {
        File.WriteAllBytes(_rig.Files["short"], new byte[100]);
        _rig.Play();

        Assert.Contains(remedy, Assert.Throws<InputException>(() => _rig.OpenAddress(address.Replace("{0}", _rig.Files.Path))).Message);
        Assert.DoesNotContain(_rig.Emulator.Requests, request => request.Type == 0x40);
    }

    [Fact]
    public void ABlankCalibrationIsRefused()
    {
        _rig.Calibration = (float.NaN, float.NaN);
        _rig.Play();

        Assert.Contains("have the device calibrated", Assert.Throws<InputException>(() => _rig.Open()).Message);
    }

    [Fact]
    public void OneOfSeveralDevicesMustBeNamed()
    {
        using var other = new Usb1608Emulator(new PatternSource(6, Rig.RateHz), new()) { Serial = "02", IsConfigured = true };
        _rig.Play();
        _rig.Bus = new(() => [_rig.Emulator, other]);

        Assert.Contains("name one by its serial number", Assert.Throws<InputException>(() => _rig.Open()).Message);
        _rig.OpenAddress("mcc-usb://02").Dispose();
        Assert.Empty(_rig.Emulator.Requests);
    }

    [Fact]
    public void WithoutLibusbTheMessageSaysHowToGetIt() =>
        Assert.Matches("need libusb-1.0.*(apt install|brew install|libusb.info)", Assert.Throws<InputException>(() => LibUsb.Load(["no-such-libusb"])).Message);

    public void Dispose() => _rig.Dispose();
}
