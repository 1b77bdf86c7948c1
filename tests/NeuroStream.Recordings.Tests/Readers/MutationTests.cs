using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Recordings.Tests.Readers;

public sealed class MutationTests : IDisposable
{
    private const long MostAllocatedBytes = 64 << 20;

    private static readonly byte[][] Extremes =
    [
        [0], [0xFF], [0x80], [0, 0, 0, 0], [0xFF, 0xFF, 0xFF, 0x7F], [0xFF, 0xFF, 0xFF, 0xFF], [0, 0, 0, 0x20], [0, 0, 0xC0, 0x7F],
            Sample.Bytes(long.MinValue),
        Sample.Bytes(long.MaxValue), [.. "-1"u8], [.. "9e99"u8], [.. "999999999"u8], [.. "null"u8], [.. "NaN"u8],
    ];

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("legacy")]
    [InlineData("binary")]
    [InlineData("rhd")]
    [InlineData("rhd folder")]
    [InlineData("tev")]
    [InlineData("sev")]
    [InlineData("spikeglx")]
    [InlineData("wav")]
    [InlineData("rhs")]
    [InlineData("rhd series")]
    [InlineData("ncs")]
    [InlineData("nsx 2.1")]
    [InlineData("nsx 2.3")]
    [InlineData("nsx ptp")]
    [InlineData("edf")]
    [InlineData("bdf")]
    [InlineData("smr")]
    [InlineData("params.py")]
    [InlineData("binary.json")]
    public Task MutatedRecordingGivesAResultOrAClearError(string format) => Mutate(_folder.Path, rounds: 400, opened: format switch
    {
        "legacy" => OpenEphysFiles.Legacy(_folder.Path),
        "binary" => OpenEphysFiles.Binary(_folder.Path),
        "rhd" => IntanTests.Rhd(_folder["a.rhd"], 1, 5, 0, 3),
        "rhd folder" => IntanTests.WriteFolder(_folder.Path, isPerChannel: false),
        "tev" => TdtTests.Block(_folder.Path),
        "sev" => TdtTests.Rs4(_folder.Path),
        "spikeglx" => SpikeGlxTests.Run(_folder.Path),
        "rhd series" => IntanTests.Series(_folder.Path),
        "rhs" => IntanTests.Rhs(_folder["a.rhs"], hasDc: true, blocks: 2),
        "ncs" => NeuralynxTests.Session(_folder.Path),
        "nsx 2.1" => BlackrockTests.Session(_folder["a"], "2.1"),
        "nsx 2.3" => BlackrockTests.Session(_folder["a"], "2.3"),
        "nsx ptp" => BlackrockTests.Session(_folder["a"], "ptp"),
        "edf" => EdfTests.Edf(_folder["a.edf"], isBdf: false, hasPause: true),
        "bdf" => EdfTests.Edf(_folder["a.bdf"], isBdf: true, hasPause: false),
        "smr" => Spike2Tests.Smr(_folder["a.smr"], version: 7),
        "params.py" => FlatFileTests.Sorted(_folder.Path),
        "binary.json" => FlatFileTests.Saved(_folder.Path),
        _ => WavTests.Wav(_folder["a.wav"], 1, 24, isExtensible: true, isRf64: true),
    });

    /// <summary>Damages one file of the folder at a time. The timeout only turns a hang into a failure.</summary>
    internal static Task Mutate(string folder, string opened, int rounds) => Task.Run(() =>
    {
        string[] files = [.. Directory.GetFiles(folder, "*", SearchOption.AllDirectories).Order(StringComparer.Ordinal)];
        rounds *= int.TryParse(Environment.GetEnvironmentVariable("NEUROSTREAM_MUTATION_FACTOR"), out int factor) ? factor : 1;
        int played = 0;
        for (int seed = 0; seed < rounds; seed++)
        {
            var random = new Random(seed);
            string file = files[random.Next(files.Length)];
            byte[] original = File.ReadAllBytes(file);
            File.WriteAllBytes(file, Damage(original, random));
            long before = GC.GetAllocatedBytesForCurrentThread();
            var error = Record.Exception(() => Sample.Play(opened));
            long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            Assert.True(error is null || (error is InputException && error.Message.Contains(folder)), $"seed {seed}, {file}: {error}");
            Assert.True(allocated < MostAllocatedBytes, $"seed {seed}, {file}: {allocated} bytes; {error}");
            played += error is null ? 1 : 0;
            File.WriteAllBytes(file, original);
        }

        Assert.InRange(played, 1, rounds - 1);
    }).WaitAsync(TimeSpan.FromMinutes(10));

    private static byte[] Damage(byte[] original, Random random)
    {
        if (random.Next(8) == 0)
        {
            return original[..random.Next(original.Length)];
        }

        byte[] bytes = [.. original];
        for (int count = random.Next(1, 4); count > 0; count--)
        {
            // Headers come first, so aim there more often.
            int position = random.Next(Math.Min(bytes.Length, 64 << (2 * random.Next(8))));
            byte[] patch = random.Next(2) == 0 ? [(byte)random.Next(256)] : Extremes[random.Next(Extremes.Length)];
            patch.AsSpan(0, Math.Min(patch.Length, bytes.Length - position)).CopyTo(bytes.AsSpan(position));
        }

        return bytes;
    }
}
