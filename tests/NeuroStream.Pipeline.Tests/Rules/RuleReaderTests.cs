using NeuroStream.Pipeline.Rules;
using NeuroStream.Signals;
using NeuroStream.Tests;
using static NeuroStream.Pipeline.Tests.Rules.Scene;

namespace NeuroStream.Pipeline.Tests.Rules;

public class RuleReaderTests
{
    private const string AnySpike = "'when': {'spikes': 1, 'channels': [2]}";

    [Theory]
    [InlineData(AnySpike + ", 'lockout': 5", "\"lockout\" is not a setting here; use name, when")]
    [InlineData(AnySpike + ", 'lockoutMs': '5'", "\"lockoutMs\" is \"5\"; use a number from 0 to 3600000, without quotes")]
    [InlineData(AnySpike + ", 'délai': 5", "\"délai\" is not a setting")]
    [InlineData("'when': {'spikes': 1, 'units': [0]}", "which begin at 1")]
    [InlineData(AnySpike + ", 'lockoutMs': null", "\"lockoutMs\" is null")]
    [InlineData(AnySpike + ", 'lockoutMs': 1e999", "\"lockoutMs\" is 1e999")]
    [InlineData(AnySpike + ", 'pulseMs': 11", "above the limit of 10")]
    [InlineData(AnySpike + ", 'shamShare': 50", "a number from 0 to 1")]
    [InlineData(AnySpike + ", 'delayMs': [30, 10]", "two rising numbers")]
    [InlineData(AnySpike + ", 'repeat': true", "\"repeat\" is not a setting here")]
    [InlineData(AnySpike + ", 'gate': {}", "gate is empty")]
    [InlineData(AnySpike + ", 'gate': {'line': 'TTL1', 'level': 'up'}", "use high or low")]
    [InlineData("'when': {'spikes': 1}", "\"channels\" is missing")]
    [InlineData("'when': {'spikes': 1, 'channels': []}", "\"channels\" is []")]
    [InlineData("'when': {'spikes': 1, 'channels': [1.5]}", "\"channels\" is [1.5]")]
    [InlineData("'when': {'spikes': 1, 'channels': ['CH9']}", "there is no channel \"CH9\"")]
    [InlineData("'when': {'spikes': 3, 'channels': [2]}", "\"withinMs\" is missing")]
    [InlineData("'when': {'spikes': 1, 'rateAboveHz': 3, 'channels': [2]}", "needs exactly one of")]
    [InlineData("'when': {'rateBelowHz': 3, 'windowMs': 100, 'units': [2]}", "give the units' channels too")]
    [InlineData("'when': {'contaminatedTrial': false}", "use true")]
    [InlineData("'when': {'phaseDeg': 0, 'bandHz': [4, 12], 'channels': [1, 2]}", "give one channel")]
    [InlineData("'when': {'powerAboveUv': 9, 'bandHz': [100, 6000], 'channels': [1]}", "below 5000 Hz")]
    public void AMistakeIsRefusedWithItsRuleAndItsKey(string keys, string message)
    {
        var error = Assert.Throws<InputException>(() => RulePlan.Of(Read(One(keys)), new FakeOutputs()).Start(Scene.Stream, 0));
        Assert.Contains("rule \"r\"", error.Message);
        Assert.Contains(message, error.Message);
    }

    [Theory]
    [InlineData("", "not valid JSON")]
    [InlineData("[]", "use an object")]
    [InlineData("{'rules': [], 'limits': {'maxTotal': 5, 'MaxTotal': 6}}", "is given twice")]
    [InlineData("{}", "\"rules\" is missing")]
    [InlineData("{'rules': [], 'limit': {}}", "\"limit\" is not a setting")]
    [InlineData("{'rules': [], 'limits': {'maxTotl': 5}}", "\"maxTotl\" is not a setting")]
    [InlineData("{'rules': [{'name': 'r', 'send': 'a', " + AnySpike + "}, {'name': 'R'}]}", "a name that no other rule has")]
    public void AMistakeInTheFileIsRefused(string json, string message) => Assert.Contains(message, Assert.Throws<InputException>(() => Read(json)).Message);

    [Fact]
    public void EveryDefaultIsWrittenOutAndReadsBackTheSame()
    {
        var set = Read("\uFEFF// From MATLAB.\n{'Rules': {'name': 'r', 'send': 'a', 'when': {'SPIKES': 1.0, 'channels': 2},},}");
        Assert.Equal(new TriggerLimits(), set.Limits);
        Assert.Equal([2], set.Rules[0].When.Channels!.In(Scene.Stream));
        Assert.Contains("\"lockoutMs\":100", set.Json);
        Assert.Contains("\"maxTotal\":1000", set.Json);
        Assert.Equal(set.Json, Read(set.Json).Json);
    }

    [Theory]
    [InlineData("maxPulseMs")]
    [InlineData("maxRateHz")]
    [InlineData("maxTotal")]
    [InlineData("maxAgeMs")]
    public void LaterRulesKeepTheLimitsAndCannotRaiseThem(string key)
    {
        var ceiling = new TriggerLimits { MaxPulseMs = 5, MaxRateHz = 5, MaxTotal = 5, MaxAgeMs = 5 };
        RuleSet With(string limit) => RuleReader.Read($$"""{"rules": [], "limits": { {{limit}} } }""", "Rules", ceiling);
        Assert.Equal(ceiling, With("").Limits);
        Assert.NotEqual(ceiling, With($"\"{key}\": 4").Limits);
        Assert.Contains("only a restart can raise it", Assert.Throws<InputException>(() => With($"\"{key}\": 6")).Message);
    }
}
