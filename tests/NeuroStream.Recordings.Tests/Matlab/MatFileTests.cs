using NeuroStream.Recordings.Matlab;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Recordings.Tests.Matlab;

public sealed class MatFileTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("plain.mat")]
    [InlineData("compressed.mat")]
    public void ReadsWhatSciPyWrote(string name)
    {
        var file = MatFile.Read(Fixture(name));
        var cells = Assert.IsType<MatCells>(file["cells"]).Cells;
        var trials = Assert.IsType<MatStructs>(file["trials"]).Fields;

        Assert.Equal([2, 3], file["matrix"].Dimensions);
        Assert.Equal([1.5, 4, 2, 5, 3, -6], Numbers(file["matrix"]));
        Assert.Equal([-7, 1L << 40, 0.25], [.. Numbers(file["small"]), .. Numbers(file["large"]), .. Numbers(file["single"])]);
        Assert.True(file["flags"] is MatNumbers { Values: [1, 0] });
        Assert.Empty(Numbers(file["empty"]));
        Assert.Equal(["tone ", "noise"], Assert.IsType<MatText>(file["rows"]).Rows);
        Assert.True(cells is [MatNumbers { Values: [1] }, MatText { Rows: ["two"] }, MatStructs inner] && Numbers(inner.Fields["three"][0]) is [3]);
        Assert.Equal(["level", "kind"], trials.Keys);
        Assert.Equal([60, double.NaN], trials["level"].SelectMany(Numbers));
        Assert.True(trials["kind"] is [MatText { Rows: ["gö"] }, MatText { Rows: [] }]);
        Assert.Equal(["complex array", "sparse array"], file.Values.OfType<MatUnread>().Select(value => value.Kind));
    }

    [Fact]
    public void ReadsBigEndianDoublesStoredAsShorts()
    {
        const string Matrix = "0000000E 00000030" + "00000006 00000008 00000006 00000000" + "00000005 00000008 00000001 00000002"
            + "00010001 78000000" + "00040003 0102FFFE";
        File.WriteAllBytes(_folder["a.mat"], [.. new byte[124], 1, 0, .. "MI"u8, .. Convert.FromHexString(Matrix.Replace(" ", ""))]);
        Assert.Equal([258, -2], Numbers(MatFile.Read(_folder["a.mat"])["x"]));
    }

    [Theory]
    [InlineData(2, "version 7.3")]
    [InlineData(0, "not a MAT file")]
    public void OtherLevelsSayHowToSaveAgain(byte version, string expected)
    {
        File.WriteAllBytes(_folder["a.mat"], [.. new byte[125], version, .. "IM"u8]);
        string message = Assert.Throws<InputException>(() => MatFile.Read(_folder["a.mat"])).Message;
        Assert.Contains(expected, message);
        Assert.Contains("-v7", message);
    }

    [Theory]
    [InlineData("plain.mat")]
    [InlineData("compressed.mat")]
    public void DamageIsReadOrRefused(string name)
    {
        byte[] whole = File.ReadAllBytes(Fixture(name));
        var random = new Random(1);
        int refused = 0;
        for (int attempt = 0; attempt < 600; attempt++)
        {
            byte[] bytes = whole[..(attempt % 4 == 0 ? random.Next(130, whole.Length) : whole.Length)];
            bytes[random.Next(128, bytes.Length)] = (byte)random.Next(256);
            File.WriteAllBytes(_folder["a.mat"], bytes);
            var error = Record.Exception(() => MatFile.Read(_folder["a.mat"]));
            Assert.True(error is null or InputException, $"attempt {attempt}: {error}");
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, 200, 600);
    }

    internal static string Fixture(string name) => Path.Combine(AppContext.BaseDirectory, "Fixtures", "Matlab", name);

    private static double[] Numbers(MatValue value) => Assert.IsType<MatNumbers>(value).Values;
}
