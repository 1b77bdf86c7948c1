using NeuroStream.Recordings.Probes;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;
using NeuroStream.Tests;
using static NeuroStream.Recordings.Tests.Probes.ProbeTests;

namespace NeuroStream.Recordings.Tests.Probes;

public sealed class RecordedGeometryTests : IDisposable
{
    // Of the saved channels, 3 is read second by its converter and 26 is too on a 1.0 probe, and 14th on a 2.0 one.
    private const string Subset =
        "typeThis=imec\nimSampRate=30000\nimAiRangeMax=0.6\nimChan0apGain=500\nnSavedChans=3\nsnsApLfSy=3,0,0\nsnsSaveChanSubset=0,3,26\n";
    private const string FourShanks = "imDatPrb_type=2013\n~snsGeomMap=(NP2013,4,250,70)(0:27:0:1)(2:59:15:1)(3:27:30:0)\n";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(FourShanks, "27,0,0 559,15,2 open", 1 / 16.0, 13 / 16.0)]
    [InlineData(FourShanks + "~muxTbl=(1,4)(0)(26)(7)(3)", "27,0,0 559,15,2 open", 3 / 4.0, 1 / 4.0)]
    [InlineData(FourShanks + "catGTCmdline0=<CatGT -ap>", "27,0,0 559,15,2 open", 0, 0)]
    [InlineData(FourShanks + "catGTCmdline0=<CatGT -ap -no_tshift>", "27,0,0 559,15,2 open", 1 / 16.0, 13 / 16.0)]
    [InlineData("imDatPrb_type=0\n~snsShankMap=(1,2,480)(0:0:0:1)(0:1:1:1)(0:0:13:1)", "27,0,0 43,20,0 11,260,0", 1 / 13.0, 1 / 13.0)]
    [InlineData("imDatPrb_type=1200\n~snsShankMap=(1,2,64)(0:0:0:1)(0:1:1:1)(0:0:13:1)", "? ? ?", 0, 0)]
    public void SpikeGlxGivesSitesAndTheShiftsOfTheAcquiredChannels(string meta, string sites, double second, double third)
    {
        var recording = Glx(meta);
        Assert.Equal(sites, Describe(recording.Info));
        Assert.Equal([0, second, third], recording.Info.Channels.Select(channel => channel.SampleShift));
        Assert.Equal(sites.Contains('?'), recording.Warnings.Any(warning => warning.Contains("--probe", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData(0, "{0} 1 0 500 250 1", "27,3840,0 43,3860,0 11,4100,0")]
    [InlineData(24, "{0} 1 0 0 1{0}", "277,75,1 309,90,1 277,945,1")]
    public void TheReadoutTableServesWhereThereIsNoMap(int type, string entry, string sites)
    {
        string table = string.Concat(Enumerable.Range(0, 384).Select(channel => $"({entry.Replace("{0}", $"{channel}")})"));
        Assert.Equal(sites, Describe(Glx($"imDatPrb_type={type}\n~imroTbl=({type},384){table}").Info));
    }

    [Theory]
    [InlineData("linear:50", "0,0,0 0,50,0 0,100,0")]
    [InlineData("none", "? ? ?")]
    public void AProbeReplacesTheSitesAndKeepsTheShifts(string probe, string sites)
    {
        var recording = Glx(FourShanks, Probe.Load(probe));
        using var source = recording.OpenSource();
        Assert.Equal(sites, Describe(source.Info));
        Assert.Equal([0, 1 / 16.0, 13 / 16.0], source.Info.Channels.Select(channel => channel.SampleShift));
    }

    [Fact]
    public void ASessionsManifestKeepsEveryBit()
    {
        var stream = Glx("imDatPrb_type=0\n~snsGeomMap=(NP1000,1,0,70)(0:0.1:0:1)(0:59:1e-7:1)(0:27:30:0)").Info;
        File.WriteAllBytes(_folder["session.json"], SessionManifest.Of(stream).ToBytes());
        Assert.Equal(stream.Channels, SessionManifest.Read(_folder["session.json"]).ToStreamInfo().Channels);
    }

    [Theory]
    [InlineData("0.6.7", "ProbeB", "CH3 CH1", "258,15,1 8,0,0", 1 / 16.0)]
    [InlineData("1.0.1", "ProbeB", "CH2 CH1", "258,15,1 40,0,0", 1 / 16.0)]
    [InlineData("0.6.7", "ProbeA-AP", "AP3 AP1", "11,20,0 27,0,0", 1 / 13.0)]
    [InlineData("0.6.7", "ProbeA-LFP", "LFP3 LFP1", "11,20,0 27,0,0", 1 / 12.0)]
    [InlineData("0.6.7", "ProbeC", "CH3 CH1", "? ?", 0)]
    [InlineData("0.6.7", "ProbeB", "left right", "? ?", 0)]
    public void OpenEphysGivesTheSitesOfTheRightProbeByTheChannelsNames(string version, string stream, string names, string sites, double firstShift)
    {
        string recording = _folder["experiment2/recording1"], folder = $"Neuropix-PXI-100.{stream}";
        string channels = string.Join(',', names.Split(' ').Select(name => $$"""{"channel_name": "{{name}}", "bit_volts": 0.195}"""));
        Directory.CreateDirectory(Path.Combine(recording, "continuous", folder));
        File.WriteAllBytes(Path.Combine(recording, "continuous", folder, "continuous.dat"), new byte[400]);
        File.WriteAllText(
            Path.Combine(recording, "structure.oebin"),
            $$"""{"continuous": [{"folder_name": "{{folder}}/", "sample_rate": {{(names[0] == 'L' ? 2500 : 30_000)}}, "channels": [{{channels}}]}]}""");
        File.WriteAllText(_folder["settings_2.xml"], $"""
            <SETTINGS><INFO><VERSION>{version}</VERSION></INFO><SIGNALCHAIN><PROCESSOR nodeId="100">
              <STREAM name="ProbeA-AP" sample_rate="30000.0"/><STREAM name="ProbeA-LFP" sample_rate="2500.0"/><STREAM name="ProbeB" sample_rate="30000.0"/>
              <EDITOR>
                <NP_PROBE probe_part_number="PRB_1_4_0480_1"><CHANNELS CH0="0" CH1="0" CH2="0" CH3="0"/>
                  <ELECTRODE_XPOS CH0="27" CH1="59" CH2="11" CH3="43"/><ELECTRODE_YPOS CH0="0" CH1="0" CH2="20" CH3="20"/></NP_PROBE>
                <NP_PROBE probe_part_number="NP2013" isEnabled="0"/>
                <NP_PROBE probe_part_number="NP2013"><CHANNELS CH2="0:1" CH3="0:1" CH0="0:0" CH1="0:0"/>
                  <ELECTRODE_XPOS CH2="258" CH3="290" CH0="8" CH1="40"/><ELECTRODE_YPOS CH2="15" CH3="15" CH0="0" CH1="0"/></NP_PROBE>
              </EDITOR>
            </PROCESSOR></SIGNALCHAIN></SETTINGS>
            """);
        var opened = Recording.Open(recording);

        Assert.Equal(sites, Describe(opened.Info));
        Assert.Equal([firstShift, 0], opened.Info.Channels.Select(channel => channel.SampleShift));
        Assert.Equal(sites.Contains('?'), opened.Warnings.Any(warning => warning.Contains("--probe", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("0 20 40", "16,40,1 0,0,0")]
    [InlineData("NaN NaN NaN", "16,0,1 0,0,0")]
    [InlineData("0 20 NaN", "? ?")]
    public void NwbGoesThroughTheSeriesRows(string depths, string sites)
    {
        var table = new Dictionary<string, string[]>
        {
            ["rel_x"] = ["0", "0", "16"],
            ["rel_y"] = depths.Split(' '),
            ["x"] = ["900", "900", "900"],
            ["group_name"] = ["a", "a", "b"],
            ["inter_sample_shift"] = ["0", "0", "0.5"],
        };
        var channels = NwbGeometry.Place([new("c"), new("a")], ["2", "0"], name => table.GetValueOrDefault(name), isAsAcquired: true, _ => { });
        Assert.Equal(sites, Describe(new("test", 30_000, channels, SampleFormat.Integer16)));
        Assert.Equal([0.5, 0], channels.Select(channel => channel.SampleShift));
    }

    private Recording Glx(string meta, Probe? probe = null)
    {
        File.WriteAllBytes(_folder["a.imec0.ap.bin"], new byte[600]);
        File.WriteAllText(_folder["a.imec0.ap.meta"], Subset + meta);
        return Recording.Open(_folder["a.imec0.ap.bin"], new() { Probe = probe });
    }
}
