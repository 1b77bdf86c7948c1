using System.Text;
using NeuroStream.Tests;
using static NeuroStream.Recordings.Tests.Readers.Sample;

namespace NeuroStream.Recordings.Tests.Readers;

public sealed class BlackrockTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("2.3", "a.ns5")]
    [InlineData("2.3", "a.nev")]
    [InlineData("3.0", "")]
    [InlineData("ptp", "a.ns5")]
    public void FileGivesElectrodesPausesAndEvents(string version, string opened)
    {
        Session(_folder["a"], version);
        var played = Play(_folder[opened]);
        played.AssertSignal(2, 300, 0.25);
        Assert.Equal(["elec1", "elec2"], played.Names);
        Assert.Equal([(200, 400)], played.Gaps);
        Assert.Equal(["30 TtlRise DIN1", "60 TtlFall DIN1", "630 Note tone", "660 Note serial"], played.Events);
        Assert.Single(played.Recording.Warnings);
        Play(_folder[opened], "ns5.analog").AssertSignal(1, 300, 5e6 / 32764, firstChannel: 2);
    }

    [Fact]
    public void OldestVersionTakesItsGainFromTheEventsOrSaysWhatItAssumes()
    {
        string path = Session(_folder["a"], "2.1");
        Play(path).AssertSignal(2, 300, 1);
        File.Delete(_folder["a.nev"]);
        var played = Play(path);
        played.AssertSignal(2, 300, 0.25);
        Assert.Contains("assuming 0.25 µV", played.Warnings);
    }

    [Fact]
    public void PacketLeftOpenByACrashIsReadToTheEnd()
    {
        string path = Session(_folder["a"], "2.3");
        Patch(path, 314 + (3 * 66) + 9 + (200 * 6) + 5, Bytes(0));
        Trim(path, 1);
        var played = Play(path);
        played.AssertSignal(2, 299, 0.25);
        Assert.Contains("cut short", played.Warnings);
    }

    [Fact]
    public void EventsAfterAResetOfTheClockArePlacedByTheirOrder()
    {
        // At 1 kHz, the second packet and its two events are given the times of the first again.
        string path = Session(_folder["a"], "2.3");
        Patch(path, 286, Bytes(30));
        Patch(path, 314 + (3 * 66) + 9 + (200 * 6) + 1, Bytes(9000));
        Patch(_folder["a.nev"], 400 + (2 * 22), Bytes(9000 + (30 * 150)));
        var played = Play(path);
        Assert.Equal(["1 TtlRise DIN1", "150 TtlFall DIN1", "221 Note tone", "222 Note serial"], played.Events);
        Assert.Contains("out of order", played.Warnings);
    }

    [Fact]
    public void FilesOfOneNameAreOneRecordingAndAHubFindsTheProcessorsEvents()
    {
        string path = Session(_folder["Hub1-a"], "ptp");
        File.Move(_folder["Hub1-a.nev"], _folder["NSP-a.nev"]);
        File.Copy(path, _folder["Hub1-a.ns2"]);
        Patch(_folder["Hub1-a.ns2"], 286, Bytes(30));
        Assert.Equal([path], Recording.FindAll(_folder.Path));
        Assert.Equal(["ns2", "ns5", "ns2.analog", "ns5.analog"], Recording.Open(path).Streams.Select(stream => stream.Name));
        Assert.Contains("30 TtlRise DIN1", Play(path).Events);
    }

    /// <summary>Two electrodes and an analog input, which pause for 400 frames after 200.</summary>
    internal static string Session(string stem, string version)
    {
        bool isWide = version is "3.0" or "ptp";
        byte[] number = [(byte)(isWide ? 3 : 2), (byte)(version == "2.3" ? 3 : 0)];
        int ticksPerSecond = version == "ptp" ? 1_000_000_000 : 30000;
        byte[] Time(long sample) => version switch
        {
            "ptp" => Bytes(1_700_000_000_000_000_000 + (sample * 100_000 / 3) + (sample % 3 * 40)),
            "3.0" => Bytes(9000 + sample),
            _ => Bytes((uint)(9000 + sample)),
        };
        byte[] Packet(int frame, int count) =>
            [1, .. Time(frame < 200 ? frame : frame + 400), .. Bytes(count),
                .. Bytes(Interleaved(3, frame + count)[(3 * frame)..])];
        byte[] Event(long sample, ushort id, params byte[] body) =>
            [.. Time(sample), .. Bytes(id), .. body, .. new byte[16 - body.Length]];
        static byte[] Gain(short id) => [.. "NEUEVWAV"u8, .. Bytes<short>(id, 0, 1000), .. new byte[18]];
        static byte[] Input(short id, string name, short most, string unit) =>
            [.. "CC"u8, .. Bytes(id), .. Text(name, 18), .. Bytes<short>(-32764, 32764, (short)-most, most), .. Text(unit, 36)];

        Save($"{stem}.nev", Text(isWide ? "BREVENTS" : "NEURALEV", 8), number, new byte[2],
            Bytes(400, isWide ? 26 : 22, ticksPerSecond),
            new byte[308], Bytes(2), Gain(1), Gain(2), Event(30, 0, 1, 0, 2), Event(40, 1), Event(60, 0, 1),
            Event(630, 0xFFFF, [0, 0, 0, 0, 0, 0, .. "tone"u8]), Event(660, 0, 129, 0, 65));
        if (version == "2.1")
        {
            return Save($"{stem}.ns5", Text("NEURALSG", 24), Bytes(1, 3, 1, 2, 129), Bytes(Interleaved(3, 300)));
        }

        return Save($"{stem}.ns5",
        [
            Text(isWide ? "BRSMPGRP" : "NEURALCD", 8), number, Bytes(314 + (3 * 66)), new byte[272],
                Bytes(1, ticksPerSecond), new byte[16], Bytes(3),
            Input(1, "elec1", 8191, "uV"), Input(2, "elec2", 8191, "uV"), Input(129, "eye", 5000, "mV"),
            .. version == "ptp"
                ? Enumerable.Range(0, 300).Select(frame => Packet(frame, 1))
                : [Packet(0, 200), Packet(200, 100)],
        ]);
    }

    private static byte[] Text(string text, int length) => Encoding.ASCII.GetBytes(text.PadRight(length, '\0'));
}
