using System.Runtime.InteropServices;
using System.Text.Json;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Recordings.Tests.Sessions;

public sealed class OpenEphysEdgesTests : IDisposable
{
    private const string Ttl = "s/experiment1/recording1/events/NeuroStream-100.Raw/TTL";

    private readonly TempFolder _folder = new();

    [Fact]
    public void EachLineGetsANumberOfItsOwnAndItsEdgesComeInOrder()
    {
        Record(
            new(10, MarkerKind.TtlRise, "105/TTL1"),
            new(40, MarkerKind.TtlFall, "TTL1"),
            new(20, MarkerKind.TtlRise, "TTL1"),
            new(25, MarkerKind.Note, "no edge"),
            new(30, MarkerKind.TtlFall, "DIGITAL-IN-03"),
            new(50, MarkerKind.TtlRise, "lick"));

        Assert.Equal([2, 1, -3, -1, 4], Values<short>("states"));
        Assert.Equal([10, 20, 30, 40, 50], Values<long>("sample_numbers"));
        Assert.Equal([0.01, 0.02, 0.03, 0.04, 0.05], Values<double>("timestamps"));
        Assert.Equal([0b110, 0b111, 0b011, 0b010, 0b1010], Values<long>("full_words"));
        using var structure = JsonDocument.Parse(File.ReadAllBytes(_folder["s/" + SessionLayout.Structure]));
        var entry = structure.RootElement.GetProperty("events")[2];
        Assert.Equal("NeuroStream-100.Raw/TTL/", entry.GetProperty("folder_name").GetString());
        Assert.Equal("line 1 is TTL1; line 2 is 105/TTL1; line 3 is DIGITAL-IN-03; line 4 is lick", entry.GetProperty("description").GetString());
        Assert.Equal(0b100, entry.GetProperty("initial_state").GetInt32());
    }

    [Fact]
    public void ASessionWithNoEdgeHasNoTtlFolder()
    {
        Record(new Marker(25, MarkerKind.Note, "no edge"));

        Assert.False(Directory.Exists(_folder[Ttl]));
    }

    public void Dispose() => _folder.Dispose();

    private void Record(params Marker[] markers)
    {
        var info = StreamInfo.Uniform("rig", 1000, 2, SampleFormat.Integer16);
        using var writer = SessionWriter.Create(_folder["s"], info);
        writer.Write(SampleSession.Block(info, 0, 100));
        Array.ForEach(markers, writer.WriteMarker);
    }

    private T[] Values<T>(string array)
        where T : struct => MemoryMarshal.Cast<byte, T>(File.ReadAllBytes(_folder[$"{Ttl}/{array}.npy"]).AsSpan(NpyHeaderBlock.Length)).ToArray();
}
