using System.Text.RegularExpressions;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Signals.Tests;

public class UnitSetTests
{
    private static readonly Signal s_signal = Signal.Booth(Sorted.Probe with { DurationS = 1 });

    [Fact]
    public void AFileGivesTheSameSpikesAsTheSetThatWroteIt() =>
        s_signal.Sort(UnitSet.FromJson("\uFEFF// A note\r\n" + Sorted.Units.ToJson())).AssertSameAs(s_signal.Sort(Sorted.Units));

    [Theory]
    [InlineData("neurostream-units", "other", "not a units file")]
    [InlineData("\"version\":1", "\"version\":2", "version 2, but this release reads version 1")]
    [InlineData("\"number\":2", "\"number\":1", "a number of its own")]
    [InlineData("\"rateHz\"", "\"rate\"", "$.units[0]")]
    [InlineData("\"channels\":\\[\\d", "\"channels\":[10", "unit 1 has a damaged waveform")]
    [InlineData("\"waveformsUv\":\\[\\[", "\"waveformsUv\":[[0,", "unit 1 has a damaged waveform")]
    [InlineData("\"waveformsUv\":\\[\\[[^,]*", "\"waveformsUv\":[[1e39", "unit 1 has a damaged waveform")]
    [InlineData("\"troughIndex\":", "\"troughIndex\":9", "unit 1 has a damaged waveform")]
    [InlineData("\"units\":\\[", "\"units\":[null,", "a number of its own")]
    [InlineData("\"weights\":\\[", "\"weights\":[1,", "its noise is damaged")]
    [InlineData("\"noise\".*", "", "not valid JSON")]
    public void ADamagedFileIsRefusedWithTheCause(string pattern, string replacement, string cause)
    {
        string json = new Regex(pattern).Replace(Sorted.Units.ToJson(), replacement, 1);
        string message = Assert.Throws<InputException>(() => UnitSet.FromJson(json, "u.json")).Message;
        Assert.StartsWith("u.json: ", message);
        Assert.Contains(cause, message);
    }

    [Theory]
    [InlineData("""{"filter": {"lowHz": 500}}""", "filter.lowHz 300, but it is now 500")]
    [InlineData("""{"base": "closed-loop"}""", "filter.lookAheadMs 1.5, but it is now 0.5")]
    [InlineData("""{"reference": {"method": "median"}}""", "reference.method adaptive, but it is now median")]
    [InlineData("""{"version": 1}""", "denoiser version 2")]
    public void OtherSettingsAreRefusedWithTheReason(string json, string reason)
    {
        using var denoiser = new Denoiser(s_signal.Info, DenoiserProfile.Default);
        denoiser.SetUnits(Sorted.Units);
        Assert.Contains(reason, Assert.Throws<InputException>(() => denoiser.Reconfigure(DenoiserProfile.FromJson(json))).Message);
        Assert.Equal(DenoiserProfile.Default.Filter, denoiser.Profile.Filter);
    }

    [Fact]
    public void AnotherStreamIsRefusedWithTheReason()
    {
        static string? Mismatch(StreamInfo stream) => Sorted.Units.Mismatch(stream, DenoiserProfile.Default);
        Assert.Contains("on 10 channels, but test has 4", Mismatch(Signal.Noise(4, 0).Info));
        Assert.Contains("has 30000 Hz", Mismatch(new("test", 30_000, s_signal.Info.Channels, SampleFormat.Integer16)));
        Assert.Contains("--probe", Mismatch(Signal.Noise(10, 0).Info));
        Assert.Contains("now at (0, 0)", Mismatch(s_signal.WithChannels((channel, _) => channel with { Site = default(ProbeSite) })));
        Assert.Null(Mismatch(new("test", 24_414, s_signal.Info.Channels, SampleFormat.Integer16)));

        var named = UnitOrigin.Of(s_signal.WithChannels((channel, index) => channel with { Name = $"A-{index}" }), DenoiserProfile.Default);
        Assert.Null(named.Mismatch(s_signal.Info, DenoiserProfile.Default));
        Assert.Contains("now B-0", named.Mismatch(s_signal.WithChannels((channel, index) => channel with { Name = $"B-{index}" }), DenoiserProfile.Default));
    }

    [Fact]
    public void AMergedUnitGetsBothTrainsAndADroppedOneNone()
    {
        int Count(Run run, params int?[] units) => run.Spikes.Count(spike => units.Contains(spike.Unit));
        var (before, after) = (s_signal.Sort(Sorted.Units), s_signal.Sort(Sorted.Units.Merge(1, 2).Drop(4)));
        Assert.Equal(Count(before, 1, 2), Count(after, 1));
        Assert.Equal(0, Count(after, 2, 4));
        Assert.Equal(Count(before, 3), Count(after, 3));
        Assert.Equal(5, Sorted.Units.Drop(4).NextNumber);
        Assert.Contains("no unit 9", Assert.Throws<InputException>(() => Sorted.Units.Merge(1, 9)).Message);
        Assert.Equal(s_signal.Denoise().Events, s_signal.Sort(Sorted.Units.Drop(1, 2, 3, 4)).Events);
    }
}
