namespace NeuroStream.Signals.Tests;

public class ProfileTests
{
    [Fact]
    public void AFileNamesOnlyWhatDiffersFromItsBase()
    {
        var profile = DenoiserProfile.FromJson("\uFEFF{ // mine\n \"Base\": \"classic\", \"Filter\": {\"LowHz\": 500,}, /* why */ }");
        Assert.Equal((DenoiserProfile.Classic with { Filter = DenoiserProfile.Classic.Filter with { LowHz = 500 } }).ToJson(), profile.ToJson());
    }

    [Fact]
    public void BuiltInProfilesSurviveJson() =>
        Assert.All(DenoiserProfile.BuiltIn, profile => Assert.Equal(profile.ToJson(), DenoiserProfile.FromJson(profile.ToJson(indented: true)).ToJson()));

    [Theory]
    [InlineData("""{"version": 1, "hopMs": 0.5}""", "default-1")]
    [InlineData("""{"base": "closed-loop", "Version": 1, "hopMs": 0.5}""", "closed-loop-1")]
    [InlineData("""{"base": "default-1", "hopMs": 0.5}""", "default-1")]
    public void AnEarlierVersionBringsItsOwnDefaults(string json, string name) =>
        Assert.Equal((DenoiserProfile.Named(name)! with { HopMs = 0.5, Name = "" }).ToJson(), (DenoiserProfile.FromJson(json) with { Name = "" }).ToJson());

    [Fact]
    public void AFileOfChangesFollowsTheNewestVersionAndALoggedProfileTheFirst()
    {
        Assert.Equal(DenoiserProfile.NewestVersion, DenoiserProfile.FromJson("""{"hopMs": 0.5}""").Version);
        Assert.Equal(1, DenoiserProfile.FromJson("""{"detection": {"frozen": true, "frozenNoiseUv": [5, 6]}}""").Version);
        Assert.Equal(DenoiserProfile.Named("default-1")!.ToJson(), DenoiserProfile.FromLog("""{"name": "default-1"}""").ToJson());
    }

    [Theory]
    [InlineData("""{"version": 99}""", "version 99 of the denoiser is not known")]
    [InlineData("""{"version": 1, "blanking": {"markers": ["TTL1"]}}""", "cannot blank markers")]
    [InlineData("""{"blanking": {"markers": "TTL1"}}""", "use a list of names")]
    [InlineData("""{"blanking": {"markers": [null]}}""", "holds an empty name")]
    [InlineData("""{"version": "1"}""", "use a whole number")]
    [InlineData("""{"detection": {"treshold": 4}}""", "unknown key \"detection.treshold\"")]
    [InlineData("""{"filter": {"order": 2.5}}""", "\"filter.order\" is 2.5; use a whole number")]
    [InlineData("""{"filter": null}""", "\"filter\" is null")]
    [InlineData("""{"reference": {"method": "mean, median"}}""", "use none, mean, median, adaptive")]
    [InlineData("""{"reference": {"method": 7}}""", "use none, mean, median, adaptive")]
    [InlineData("""{"filter": {"order": 2, "Order": 3}}""", "given twice")]
    [InlineData("""{"base": "best"}""", "use default, classic, closed-loop")]
    [InlineData("{\n\"filter\": {", "at line 2")]
    [InlineData("[1]", "expected a JSON object")]
    [InlineData("", "not valid JSON")]
    [InlineData("""{"filter": {"highHz": 13000}}""", "below the Nyquist frequency of 12207.03125 Hz")]
    [InlineData("""{"filter": {"lowHz": 7000}}""", "filter.lowHz is 7000")]
    [InlineData("""{"filter": {"order": 9}}""", "filter.order is 9; use 1 to 8")]
    [InlineData("""{"filter": {"notchHz": 55}}""", "use 50 or 60")]
    [InlineData("""{"filter": {"lookAheadMs": 1e999}}""", "lookAheadMs")]
    [InlineData("""{"channels": {"bad": [16]}}""", "is 16; use 0 to 15")]
    [InlineData("""{"channels": {"bad": [1], "good": [1]}}""", "channel 1 is in both")]
    [InlineData("""{"detection": {"frozenNoiseUv": [1]}}""", "each of the 16 channels")]
    public void BadSettingsAreNamed(string json, string expected)
    {
        var error = Assert.Throws<InputException>(() => new Denoiser(new Signal(16, 1).Info, DenoiserProfile.FromJson(json)));
        Assert.Contains(expected, error.Message);
        Assert.DoesNotContain('\n', error.Message);
    }
}
