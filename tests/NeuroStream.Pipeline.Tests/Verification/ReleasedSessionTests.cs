using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using NeuroStream.Pipeline.Verification;
using NeuroStream.Recordings;
using NeuroStream.Signals;
using NeuroStream.Signals.Kernels;
using NeuroStream.Tests;

namespace NeuroStream.Pipeline.Tests.Verification;

/// <summary>The fixtures were written by the released program itself, on a processor with fused multiply-add.</summary>
public sealed class ReleasedSessionTests : IDisposable
{
    private static readonly string s_fixtures = Path.Combine(AppContext.BaseDirectory, "Fixtures", "Released", "545a4b6");

    private readonly TempFolder _folder = new();

    public static TheoryData<string, string, string> Fingerprints()
    {
        var rows = new TheoryData<string, string, string>();
        foreach (var row in JsonNode.Parse(File.ReadAllText(Path.Combine(s_fixtures, "fingerprints.json")))!.AsArray())
        {
            rows.Add((string)row!["changes"]!, (string)row["events"]!, (string)row["signal"]!);
        }

        return rows;
    }

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("default")]
    [InlineData("closed-loop")]
    [InlineData("classic")]
    [InlineData("changes")]
    public void AReleasedSessionReplaysExactly(string name)
    {
        string session = Unpack(name);
        var report = SessionVerifier.Verify(session);
        Assert.Empty(report.Differences);
        Assert.Empty(report.NotReplayed);
        Assert.Equal(File.ReadLines(Path.Combine(session, "spikes.csv")).Count() - 1, report.MatchedEvents);
        Assert.InRange(report.MatchedSpikes, 50, report.MatchedEvents - 1);
    }

    [Theory]
    [InlineData("default", "default-1")]
    [InlineData("closed-loop", "closed-loop-1")]
    [InlineData("classic", "classic")]
    public void AProfileThatTheReleaseSavedKeepsItsVersion(string name, string nameToday)
    {
        var logged = JsonNode.Parse(File.ReadLines(Path.Combine(Unpack(name), "settings.jsonl")).First())!["profile"]!;
        var profile = DenoiserProfile.FromJson(logged.ToJsonString());
        Assert.Equal(DenoiserProfile.Named(nameToday)!.ToJson(), (profile with { Name = nameToday }).ToJson());
    }

    [Theory]
    [MemberData(nameof(Fingerprints))]
    public void EverySettingOfVersionOneGivesTheReleasedBits(string changes, string eventsHash, string signalHash)
    {
        var (events, signal) = Denoise(DenoiserProfile.FromJson(changes, DenoiserProfile.Named("default-1")), isFused: true);
        Assert.Equal(eventsHash, events);
        Assert.Equal(signalHash, signal);
    }

    [Fact]
    public void FusedMultiplyAddChangesTheBits()
    {
        var profile = DenoiserProfile.Named("default-1")!;
        Assert.NotEqual(Denoise(profile, isFused: true).Signal, Denoise(profile, isFused: false).Signal);
    }

    private string Unpack(string name)
    {
        ZipFile.ExtractToDirectory(Path.Combine(s_fixtures, name + ".zip"), _folder[name], overwriteFiles: true);
        return _folder[name];
    }

    private (string Events, string Signal) Denoise(DenoiserProfile profile, bool isFused)
    {
        using var source = Recording.Open(Unpack("default")).OpenSource();
        using var denoiser = new Denoiser(source.Info, profile, VectorWidths.Like(isFused)) { Taps = DenoiserTaps.Denoised };
        using var events = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        using var signal = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var block = new SignalBlock(source.Info, 1000);
        while (source.Read(block, default))
        {
            Take(denoiser.Process(block));
        }

        Take(denoiser.Flush());
        return (Convert.ToHexStringLower(events.GetCurrentHash()), Convert.ToHexStringLower(signal.GetCurrentHash()));

        void Take(DenoiserOutput output)
        {
            signal.AppendData(MemoryMarshal.AsBytes(output.Denoised));
            foreach (var spike in output.Events)
            {
                events.AppendData(Encoding.UTF8.GetBytes($"{spike.Sample},{spike.Channel},{spike.Verdict.Label()}\n"));
            }
        }
    }
}
