using System.Text.RegularExpressions;
using NeuroStream.Cli.Quality;
using NeuroStream.HardwareSim;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests;

public sealed class QualityCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public QualityCommandTests()
    {
        var booth = new BoothOptions
        {
            Channels = 8,
            SampleRateHz = 20_000,
            KeepTruth = true,
            Faults = new Dictionary<int, ElectrodeFault>(),
            FirstTrialS = 0.5
        }.WithTrials(2);
        Save("clean", booth with { ContaminatedShare = 0 });
        Save("=dirty & 50%", booth with { ContaminatedShare = 1, Artifacts = ArtifactKinds.Bump });
        File.WriteAllBytes(_folder["archive/damaged.rhd"], new byte[160_000]);
        File.WriteAllText(_folder["archive/notes.txt"], "not a recording");
    }

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task ItRanksCarriesOnAndResumes()
    {
        var first = await Qa("archive/qa");

        Assert.Equal(0, first.ExitCode);
        Assert.Equal(["1,damaged.rhd,error", "2,'=dirty & 50%/raw.dat,fail", "3,clean/raw.dat,pass"],
            Index("archive/qa").Skip(1).Select(row => string.Join(',', row.Split(',')[..3])));
        var links = Regex.Matches(File.ReadAllText(_folder["archive/qa/index.html"]), "href=\"([^\"]*)\"");
        Assert.Equal([true, true], links.Select(link => File.Exists(_folder[$"archive/qa/{Uri.UnescapeDataString(link.Groups[1].Value)}"])));

        // As a killed run leaves a session: files staged, and no receipt.
        string[] index = Index("archive/qa");
        string killed = new QualityFolder(_folder["archive/qa"]).PathOf("clean/raw.dat");
        File.Delete(Path.Combine(killed, QualityFolder.ReceiptName));
        Directory.CreateDirectory(Path.Combine(killed, $".partial-{Guid.NewGuid():N}"));
        Assert.Equal(["clean/raw.dat", "damaged.rhd"], Done(await Qa("archive/qa")));
        Assert.Equal(index, Index("archive/qa"));
        Assert.Empty(Directory.GetDirectories(killed));

        File.AppendAllText(_folder["archive/=dirty & 50%/trials.csv"], "\n");
        Assert.Equal(["=dirty & 50%/raw.dat"], Done(await Qa("archive/qa", "--exclude", "*.rhd")));
        Assert.Equal(3, Done(await Qa("archive/qa", "--no-report", "--bad-channels", "1")).Count);
    }

    [Fact]
    public async Task EveryFileIsAccountedFor()
    {
        (string Name, string Start)[] files =
        [
            ("a.plx", "PLEX"), ("b.rec", "<Configuration>"), ("c.mcd", "MCSSTRM"), ("d.set", "trial_date"), ("d.eeg", ""), ("e.ap.cbin", ""),
            ("f.smrx", ""), ("g.xyz", ""), ("h.zarr/0.0", ""), ("picture.png", ""), ("slow/eeg.bin", ""), ("slower/eeg.bin", ""),
        ];
        foreach (var (name, start) in files)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(_folder[$"archive/{name}"])!);
            File.WriteAllText(_folder[$"archive/{name}"], start.PadRight(2048, '\0'));
        }

        File.WriteAllText(_folder["archive/slow/params.py"], "dat_path = 'eeg.bin'\nn_channels_dat = 2\nsample_rate = 1000\n");
        File.WriteAllText(_folder["archive/slower/params.py"], "dat_path = 'eeg.bin'\nn_channels_dat = 2\nsample_rate = 50\n");

        var result = await Qa("out", "--no-report", "--exclude", "*dirty*");

        Assert.Equal(0, result.ExitCode);
        string[] expected =
        [
            "damaged.rhd,error", "clean/raw.dat,pass", "a.plx,unsupported.*Plexon", "b.rec,unsupported.*SpikeGadgets", "c.mcd,unsupported.*MCS",
            "d.set,unsupported.*Axona", "e.ap.cbin,unsupported.*mtscomp", "f.smrx,unsupported.*Spike2", "g.xyz,unsupported.*no known format",
            "h.zarr,unsupported.*Zarr", "slow/eeg.bin,slow.*1000 Hz, too slow for spikes", "slower/eeg.bin,slow.*50 Hz",
        ];
        Assert.Equal(expected.Length, Index("out").Length - 1);
        Assert.All(expected.Zip(Index("out").Skip(1)), row => Assert.Matches(row.First, row.Second));
        Assert.Matches("(?s)other_files.*notes.txt.*picture.png", File.ReadAllText(_folder["out/index.json"]));
        Assert.Contains("picture.png", File.ReadAllText(_folder["out/index.html"]));
    }

    [Fact]
    public async Task ShardsMergeIntoTheWholeAndAMissingOneIsNoticed()
    {
        await Qa("whole", "--no-report");
        var first = await Qa("shared", "--no-report", "--shard", "1/2");

        var early = await Qa("shared", "--no-report", "--merge");
        var second = await Qa("shared", "--no-report", "--shard", "2/2");
        var merged = await Qa("shared", "--no-report", "--merge", "--baseline", _folder["whole"], "--tolerance", "0");

        Assert.Equal(1, early.ExitCode);
        Assert.Contains($"missing: {Assert.Single(Done(second))}", early.Output);
        Assert.Equal(2, Done(first).Count);
        Assert.Equal(0, merged.ExitCode);
        Assert.Equal(Index("whole"), Index("shared"));
    }

    [Fact]
    public async Task ABaselineCatchesWhatChangedAndWhatIsGone()
    {
        await Qa("before", "--no-report");
        File.Delete(_folder["archive/damaged.rhd"]);

        var after = await Qa("after", "--no-report", "--baseline", _folder["before"], "--profile", """{"detection": {"thresholdSigma": 12}}""");

        Assert.Equal(1, after.ExitCode);
        Assert.Matches("changed: clean/raw.dat: spikes [0-9]+ ", after.Output);
        Assert.Contains("gone: damaged.rhd", after.Output);
        Assert.Contains("3 changed beyond the tolerance", File.ReadAllText(_folder["after/index.html"]));
    }

    [Theory]
    [InlineData("archive", "is the archive")]
    [InlineData("out", "no index.json", "--baseline", "nowhere")]
    [InlineData("out", "--shard", "--shard", "3/2")]
    [InlineData("out", "holds no recording", "--exclude", "*")]
    public async Task BadOptionsAreRefusedBeforeAnyWork(string results, string message, params string[] options)
    {
        Assert.Contains(message, await Command.Refuse(["qa", _folder["archive"], "--out", _folder[results], .. options]));
        Assert.Equal([_folder["archive"]], Directory.GetFileSystemEntries(_folder.Path));
    }

    private static List<string> Done(CommandResult result) =>
        [.. Regex.Matches(result.Error, @"(?m)^\[\d+/\d+\] (.*?): ").Select(match => match.Groups[1].Value).Order(StringComparer.Ordinal)];

    private void Save(string name, BoothOptions options)
    {
        Directory.CreateDirectory(_folder[$"archive/{name}"]);
        using var booth = new SyntheticBooth(options);
        booth.Save(_folder[$"archive/{name}/raw.dat"], _folder[$"archive/{name}/trials.csv"]);
    }

    private string[] Index(string results) => File.ReadAllLines(_folder[$"{results}/index.csv"]);

    private Task<CommandResult> Qa(string results, params string[] options) =>
        Command.Run(["qa", _folder["archive"], "--out", _folder[results], "--channels", 8, "--rate", 20_000, "--uv-per-step", 0.195, .. options]);
}
