using NeuroStream.HardwareSim;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests;

public sealed class OutputFolderTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void AFolderChangesOnlyWhenCommitted()
    {
        Write("result.csv", "old");
        foreach (string path in new[] { _folder.Path, _folder["a/b"] })
        {
            using var abandoned = new OutputFolder(path);
            File.WriteAllText(abandoned["result.csv"], "half");
            Assert.True(abandoned.IsAtFault(Assert.ThrowsAny<IOException>(() => File.ReadAllText(abandoned["such.csv"]))));
            Assert.False(abandoned.IsAtFault(Assert.ThrowsAny<IOException>(() => File.ReadAllText(_folder["such.csv"]))));
        }

        Assert.Equal([_folder[ResultLedger.FileName], _folder["result.csv"]], Directory.GetFileSystemEntries(_folder.Path).Order(StringComparer.Ordinal));
        Assert.Equal("old", File.ReadAllText(_folder["result.csv"]));
        Write("result.csv", "new");
        Write("sub/folder.csv", "first");
        Write("sub/folder.csv", "second");
        Assert.Equal(("new", "second"), (File.ReadAllText(_folder["result.csv"]), File.ReadAllText(_folder["sub/folder.csv"])));
        Assert.Throws<InputException>(() => new OutputFolder(_folder["result.csv"]));
    }

    [Fact]
    public void OnlyAnUnchangedResultIsReplacedOrRemoved()
    {
        Array.ForEach(["edited.csv", "input.csv", "stale.csv"], name => Write(name, "ours"));
        File.WriteAllText(_folder["edited.csv"], "mine");
        File.WriteAllText(_folder["own.csv"], "mine");
        File.WriteAllText(_folder["reserved.csv"], "");
        File.AppendAllText(_folder[ResultLedger.FileName], "{\"file\": \"cut sh");
        Directory.CreateDirectory(_folder[".partial-notes"]);
        OutputFolder.RemoveLeftovers(_folder.Path);
        using var output = new OutputFolder(_folder.Path, _folder["./input.csv"], null);

        Assert.Contains("has been changed", Assert.Throws<InputException>(() => output["edited.csv"]).Message);
        Assert.Contains("is not from", Assert.Throws<InputException>(() => output["own.csv"]).Message);
        Assert.Contains("is an input", Assert.Throws<InputException>(() => output["input.csv"]).Message);
        Assert.Contains("is a folder", Assert.Throws<InputException>(() => output[".partial-notes"]).Message);
        Array.ForEach(["edited.csv", "own.csv", "input.csv", "stale.csv"], output.Retire);
        File.WriteAllText(output["reserved.csv"], "filled");
        output.Commit();
        Write("reserved.csv", "again");
        Assert.Equal(["edited.csv", "input.csv", "own.csv", "reserved.csv"], Directory.GetFiles(_folder.Path, "*.csv").Select(Path.GetFileName).Order());
    }

    [Fact]
    public void AFileThatAppearsDuringTheRunIsKept()
    {
        using var output = OutputFolder.ForFile(_folder["late.f32"], out string staged);
        File.WriteAllText(staged, "ours");
        File.WriteAllText(_folder["late.f32"], "mine");

        Assert.Throws<InputException>(() => output.Commit());
        Assert.Equal("mine", File.ReadAllText(_folder["late.f32"]));
    }

    [Fact]
    public void RunsThatShareAFolderAllKnowTheirResultsAgain()
    {
        Parallel.For(0, 16, n => Write($"{n}.f32", "first"));
        Parallel.For(0, 16, n => Write($"{n}.f32", "second"));

        Assert.Equal(Enumerable.Repeat("second", 16), Directory.GetFiles(_folder.Path, "*.f32").Select(File.ReadAllText));
    }

    [Fact]
    public async Task ACommandReplacesItsOwnResultsAndNoOthers()
    {
        using (var booth = new SyntheticBooth(new BoothOptions { KeepTruth = true }.WithTrials(1)))
        {
            booth.Save(_folder["raw.dat"], _folder["log.csv"]);
        }

        string[] recording = [_folder["raw.dat"], "--channels", "16", "--rate", "24414.0625", "--uv-per-step", "0.195"];
        object[] process = ["process", .. recording, "--out", _folder["out"]];
        await Command.Succeed(process);
        Assert.Contains("is a result of process", await Command.Refuse(["threshold", .. recording, "--out", _folder["out"]]));

        // As the first release left its results.
        File.Delete(_folder[$"out/{ResultLedger.FileName}"]);
        await Command.Succeed(process);

        File.WriteAllText(_folder["mine.f32"], "mine");
        Assert.Contains("not from", await Command.Refuse(["export", .. recording, "--signal", "raw", "--out", _folder["mine.f32"]]));
        await Command.Succeed(["export", .. recording, "--signal", "raw", "--out", _folder["signal.bin"]]);
        await Command.Succeed(["export", .. recording, "--signal", "lfp", "--out", _folder["signal.bin"]]);
    }

    private void Write(string name, string text)
    {
        using var output = new OutputFolder(_folder.Path);
        File.WriteAllText(output[name], text);
        output.Commit();
    }
}
