using System.Net;
using System.Runtime.InteropServices;
using System.Text;
using NeuroStream.Devices.Lsl;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Tests;

/// <summary>Bytes and descriptions that were written out by hand from the protocol.</summary>
public sealed class LslFormatTests
{
    private const string TestStamp = "02C976BE9F0C24FE40";

    [Theory]
    [InlineData("float32", "000080400000A0C0", "00000040000040C0", "4,-5")]
    [InlineData("double64", "000000500000704100000060000070C1", "000000300000704100000040000070C1", "16777221,-16777222")]
    [InlineData("int8", "05FA", "03FC", "5,-6")]
    [InlineData("int16", "0501FAFE", "0301FCFE", "261,-262")]
    [InlineData("int32", "05000100FAFFFEFF", "03000100FCFFFEFF", "65541,-65542")]
    [InlineData("int64", "0500008000000000FAFFFF7FFFFFFFFF", "0300008000000000FCFFFF7FFFFFFFFF", "2147483653,-2147483654")]
    [InlineData("string", "0102313001032D3131", "0102313001032D3131", "10,-11")]
    public void EachFormatHasItsTestSamplesAndReadsThemBack(string name, string first, string second, string texts)
    {
        var format = LslFormat.Named(name)!;
        byte[] values = Convert.FromHexString(first);

        Assert.Equal(TestStamp + first + TestStamp + second, Convert.ToHexString(format.TestSamples(2)));
        Assert.Equal(texts, string.Join(',', format.Texts(values, 2)));
        Assert.Equal(values.Length, format.Measure([.. values, 2], 2));
        Assert.All(Enumerable.Range(0, values.Length), cut => Assert.Null(format.Measure(values.AsSpan(0, cut), 2)));
    }

    [Fact]
    public void SmallWholeNumbersWrapInTheTestSamples() =>
        Assert.Equal([-126, 0, -1], LslFormat.Int8.TestSamples(124)[(9 + 121)..(9 + 124)].Select(value => (int)(sbyte)value));

    [Theory]
    [InlineData("03")]
    [InlineData("04FFFFFF7F")]
    [InlineData("08FFFFFFFFFFFFFFFF")]
    public void AnImpossibleTextIsRefusedBeforeItIsAwaited(string hex) =>
        Assert.Throws<IOException>(() => LslFormat.Text.Measure(Convert.FromHexString(hex), 1));

    [Fact]
    public void UnitsAndTypesSayWhichChannelsAreElectrodes()
    {
        var signal = new LslSignal(Stream("int32", Channel("A", "µV"), Channel("T", "microvolts", "Trigger"), Channel("", "mV"), Channel("X", "g")), null, null);
        float[] frame = new float[2];

        signal.Copy(MemoryMarshal.AsBytes<int>([-8_388_607, 1, 7, 2]), MemoryMarshal.AsBytes(frame.AsSpan()));

        Assert.Equal([new ChannelInfo("A", 1), new("CH3", 1000)], signal.Info.Channels);
        Assert.Equal([-8_388_607, 7], frame);
        Assert.Contains(signal.Warnings, warning => warning.Contains("left out as no electrodes: T, X"));
    }

    [Fact]
    public void AMissingUnitIsAssumedAloudForFloatsAndAskedForForCounts()
    {
        Assert.Contains("taken as microvolts", Assert.Single(new LslSignal(Stream("float32", Channel("A", "")), null, null).Warnings));
        Assert.Contains("uv-per-step", Assert.Throws<InputException>(() => new LslSignal(Stream("int16", Channel("A", "")), null, null)).Message);
        Assert.Contains("\"counts\"", Assert.Throws<InputException>(() => new LslSignal(Stream("float32", Channel("A", "counts")), null, null)).Message);

        var given = new LslSignal(Stream("int16", Channel("B", "")), null, 0.195).Info;
        Assert.Equal((SampleFormat.Integer16, new ChannelInfo("B", 0.195)), (given.Format, Assert.Single(given.Channels)));
    }

    [Theory]
    [InlineData("<info><name>A")]
    [InlineData("<!DOCTYPE info [<!ENTITY a 'b'>]><info/>")]
    [InlineData("<info><channel_format>float32</channel_format><channel_count>-1</channel_count><nominal_srate>1</nominal_srate></info>")]
    public void ABrokenDescriptionIsNoStream(string xml) => Assert.Null(LslStream.Parse(Encoding.UTF8.GetBytes(xml)));

    // Only the list is looked at. Nothing is sent.
    [Fact]
    public void ASearchLeavesTheNamedHostOnlyWhenAskedTo()
    {
        static List<IPEndPoint> Targets(string address) => new LslSearch(DeviceAddress.Parse(address), _ => true).Targets(CancellationToken.None);

        Assert.Equal(Enumerable.Range(16_571, 33).Select(port => new IPEndPoint(IPAddress.Loopback, port)), Targets("lsl://"));
        Assert.Equal([new(IPAddress.Loopback, 9)], Targets("lsl://127.0.0.1:9"));
        Assert.Equal(
            ["255.255.255.255:16571", "224.0.0.183:16571", "239.255.172.215:16571"], Targets("lsl://?multicast=on").Skip(33).Select(target => $"{target}"));
        Assert.Contains("multicast=on", Assert.Throws<InputException>(() => DeviceSources.Check("lsl://224.0.0.183")).Message);
    }

    private static string Channel(string label, string unit, string type = "EEG") =>
        $"<channel><label>{label}</label><unit>{unit}</unit><type>{type}</type></channel>";

    /// <summary>In a Windows code page, as some programs write it.</summary>
    private static LslStream Stream(string format, params string[] channels) => LslStream.Parse(Encoding.Latin1.GetBytes(
        $"<?xml version=\"1.0\"?>\n<info><name>Amp</name><channel_count>{channels.Length}</channel_count><channel_format>{format}</channel_format>"
        + $"<nominal_srate>1000.000000000000</nominal_srate><desc><channels>{string.Concat(channels)}</channels></desc></info>"))!;
}
