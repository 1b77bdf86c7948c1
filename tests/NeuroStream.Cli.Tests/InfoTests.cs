using System.Text.Json;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests;

public sealed class InfoTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public InfoTests() => File.WriteAllBytes(_folder["raw.dat"], new byte[8000]);

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task JsonHasTheChosenStreamAtTheTopAndWarningsGoToStandardError()
    {
        var result = await Command.Run("info", _folder["raw.dat"], "--channels", 4, "--rate", "24414.0625", "--json");
        var info = JsonDocument.Parse(result.Output).RootElement;
        Assert.Equal((4, 1000, 24414.0625),
            (info.GetProperty("channels").GetInt32(), info.GetProperty("frames").GetInt32(), info.GetProperty("sample_rate_hz").GetDouble()));
        Assert.Equal("raw", info.GetProperty("streams")[0].GetProperty("name").GetString());
        Assert.Contains("--uv-per-step", result.Error);
    }

    [Fact]
    public async Task TextGivesChannelsAndLength()
    {
        string text = await Command.Succeed("info", _folder["raw.dat"], "--channels", 4, "--rate", 2000, "--uv-per-step", "0.195");
        Assert.Contains("4 (CH1 to CH4)", text);
        Assert.Contains("0.5 s, 1000 frames", text);
    }

    [Fact]
    public async Task WrongChannelCountIsRefused() =>
        Assert.Contains("no whole number of frames", await Command.Refuse("info", _folder["raw.dat"], "--channels", 3, "--rate", 2000));
}
