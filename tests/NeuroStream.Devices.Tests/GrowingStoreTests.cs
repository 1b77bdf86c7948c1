using System.Runtime.InteropServices;
using NeuroStream.Devices.Tdt;
using NeuroStream.HardwareSim;
using NeuroStream.Tests;

namespace NeuroStream.Devices.Tests;

public sealed class GrowingStoreTests
{
    [Fact]
    public void NoSampleIsSkippedWhenSeveralHoursBeginBetweenTwoLooks()
    {
        using var tank = new TempFolder();
        using var booth = new SyntheticBooth(new BoothOptions { Channels = 1, DurationS = 0.4 });
        using (var rig = new SevSimulator(booth, new(), tank.Path) { SegmentFrames = 3000 })
        {
            rig.Run(CancellationToken.None);
        }

        string block = Path.Combine(tank.Path, "Block-1");
        var files = Directory.GetFiles(block, "*.sev").OrderBy(path => path.Length).ThenBy(path => path, StringComparer.Ordinal).ToArray();
        byte[][] contents = [.. files.Select(File.ReadAllBytes)];
        Assert.True(files.Length >= 3);

        // The first look sees only the beginning of the first hour.
        Array.ForEach(files, File.Delete);
        File.WriteAllBytes(files[0], contents[0][..440]);
        var store = new GrowingStore(block, null);
        store.Refresh();
        Assert.Equal(100, store.FrameCount);
        foreach (var (path, bytes) in files.Zip(contents))
        {
            File.WriteAllBytes(path, bytes);
        }

        store.Refresh();
        float[] volts = new float[store.FrameCount];
        store.Read(0, volts.Length, MemoryMarshal.AsBytes(volts.AsSpan()));

        Assert.Equal(contents.SelectMany(bytes => bytes[40..]), MemoryMarshal.AsBytes(volts.AsSpan()).ToArray());
    }
}
