using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Time.Testing;
using NeuroStream.Devices.Intan;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Tests;

/// <summary>RHX belongs to its operator: its recording, its stimulators and its settings.</summary>
public sealed class RhxSafetyTests : IDisposable
{
    private const string OperatorsOutputs = "set a-004.tcpdataoutputenabledhigh true;set a-005.tcpdataoutputenabled true;"
        + "set analog-in-2.tcpdataoutputenabled true;set tcpnumberdatablocksperwrite 7";

    private readonly RhxRig _rig = new();

    [Theory]
    [InlineData(30_000, 32)]
    [InlineData(25_000, 32)]
    [InlineData(20_000, 48)]
    public void ByDefaultNoMoreChannelsAreAskedForThanRhxCanSend(double rateHz, int expected)
    {
        _rig.Play(channels: 256, rateHz: rateHz);
        _rig.Open();
        _rig.ReadMore(1);

        Assert.Equal(expected, _rig.Source.Info.ChannelCount);
        Assert.Matches($"warning: only A-000 to A-0{expected - 1} are read, of 256 .* channels=", _rig.LogText);
        Assert.Contains("of 256 channels", _rig.Markers[0].Name);
    }

    [Fact]
    public void ChannelsBeyondThatAreTakenWithAWarningAndInLargeWrites()
    {
        _rig.Play(channels: 40);
        _rig.Open("channels=0-39");
        _rig.ReadMore(1);

        Assert.Contains("channels= asks for 40", _rig.LogText);
        Assert.StartsWith("Run 10 ", _rig.Rhx.Settings);
    }

    [Theory]
    [InlineData("nothing")]
    [InlineData("currenttimestamp")]
    public void ALinkThatFallsBehindIsLetGoAndTheRecordingGoesOn(string unreadable)
    {
        // RHX sends at a fifth of real time.
        _rig.Model = new() { WriteCostMs = 260, Unreadable = [unreadable] };
        _rig.Play();
        _rig.Rhx.Press("Record");
        _rig.Open();
        _rig.Release();
        _rig.WaitUntil(() => _rig.LogText.Contains("the link was let go") && _rig.Rhx.Settings.Contains("Disconnected"));

        Assert.Matches("let go .* channels=", _rig.LogText);
        Assert.Equal("Record", _rig.Rhx.RunMode);
    }

    [Fact]
    public void AReaderThatIsCatchingUpKeepsItsLinkAndOneThatIsNotLosesIt()
    {
        var clock = new FakeTimeProvider();
        var lag = new RhxLag(1000, writeS: 0, clock);
        long received = uint.MaxValue - 500;
        bool Look(double passedS, int frames)
        {
            clock.Advance(TimeSpan.FromSeconds(passedS));
            return lag.IsDangerous(received += frames);
        }

        // A day on a clock that is 500 ppm slow, then a suspension of 8 s and a recovery.
        Assert.DoesNotContain(true, Enumerable.Range(0, 43_200).Select(_ => Look(2, 1999)));
        Assert.False(Look(8, 0));
        Assert.DoesNotContain(true, Enumerable.Range(0, 4).Select(_ => Look(0.5, 2500)));
        Assert.Equal(0, lag.BehindS, 0.01);

        lag.Correct((uint)(received + 4000), received);
        Assert.Equal([false, true], [Look(0.5, 500), Look(0.5, 500)]);
    }

    [Fact]
    public void TheSimulatorStopsItsRecordingForAClientThatDoesNotRead()
    {
        _rig.Model = new() { OverrunS = 0.2, SampleCostUs = 0, WriteCostMs = 0 };
        _rig.Play(channels: 128);
        _rig.Release();
        _rig.Rhx.Operate(string.Join(';', Enumerable.Range(0, 128).Select(channel => $"set a-{channel:000}.tcpdataoutputenabled true")));
        using var commands = new RhxCommands(("127.0.0.1", new Uri(_rig.Rhx.Address).Port));
        commands.Connect(_rig.Timeout);
        using var stalled = new TcpClient { ReceiveBufferSize = 4096 };
        stalled.Connect(IPAddress.Loopback, Convert.ToInt32(commands.Get("tcpwaveformdataoutputport", _rig.Timeout), null));
        _rig.Rhx.Press("Record");
        _rig.WaitUntil(() => _rig.Rhx.RunMode == "Stop");

        Assert.Contains("overrun", _rig.LogText);
    }

    [Theory]
    [InlineData("ControllerStimRecord", "")]
    [InlineData("ControllerStimRecordUSB2", "")]
    [InlineData("ControllerOfTomorrow", "")]
    [InlineData("ControllerRecordUSB3", "start=never")]
    public async Task AControllerThatMayNotBeStartedWaitsForTheOperator(string controller, string settings)
    {
        _rig.Model = new() { Controller = controller };
        _rig.Play();
        _rig.Open(settings);
        var reading = Task.Run(() => _rig.ReadMore(1000));
        _rig.WaitUntil(() => _rig.LogText.Contains("RHX is stopped"));
        _rig.Rhx.Press("Run");
        await reading;
        _rig.Close();

        Assert.Equal(settings == "", _rig.LogText.Contains("start=arm-stimulators"));
        Assert.DoesNotContain(_rig.Rhx.Heard, commands => commands.Contains("set runmode"));
        Assert.Equal(0, _rig.FirstTruth);
    }

    [Fact]
    public void StimulatorsAreArmedWhenAskedButNotAgainAfterAReconnection()
    {
        _rig.Model = new() { Controller = "ControllerStimRecord" };
        _rig.Play();
        _rig.Open("start=arm-stimulators");
        _rig.ReadMore(1000);
        _rig.Play();
        _rig.WaitUntil(() => _rig.LogText.Contains("it is not started") && _rig.LogText.Contains("RHX is stopped"));

        Assert.Equal("Stop", _rig.Rhx.RunMode);
    }

    [Fact]
    public void NoRunIsStartedForASourceThatIsNeverRead()
    {
        _rig.Play();
        _rig.Open();
        _rig.WaitUntil(() => _rig.Rhx.Heard.Count(commands => commands.Contains("currenttimestamp")) > 1);
        _rig.Close();

        Assert.DoesNotContain(_rig.Rhx.Heard, commands => commands.Contains("set runmode"));
    }

    [Theory]
    [InlineData("3.4.0", "")]
    [InlineData("3.4.0", "execute connecttcpwaveformdataoutput")]
    [InlineData("3.4.0", "set runmode record")]
    [InlineData("3.5.0", "")]
    [InlineData("3.5.0", "set tcpwaveformdatasocket.status pending")]
    public void RhxIsLeftAsItWasFound(string version, string more)
    {
        _rig.Model = new() { Version = new(version) };
        _rig.Play();
        _rig.Rhx.Operate($"{OperatorsOutputs};{more}");
        string found = _rig.Rhx.Settings;
        _rig.Open();
        _rig.Release();
        _rig.ReadMore(1000);
        Assert.NotEqual(found, _rig.Rhx.Settings);
        _rig.Close();

        Assert.Equal(found, _rig.Rhx.Settings);
    }

    [Theory]
    [InlineData("get type")]
    [InlineData("clearalldataoutputs")]
    [InlineData("set tcpnumberdatablocksperwrite")]
    [InlineData("execute connecttcp")]
    [InlineData("get tcpwaveformdataoutputport")]
    [InlineData("set runmode run")]
    public async Task ABusyRhxIsLeftAsItWasFoundWheneverTheUserGivesUp(string lastCommand)
    {
        _rig.Model = new() { CommandDelayMs = 10 };
        _rig.Play();
        _rig.Rhx.Operate(OperatorsOutputs);
        string found = _rig.Rhx.Settings;
        using var stop = new CancellationTokenSource();
        var serving = Task.Factory.StartNew(
            () =>
            {
                using var source = DeviceSources.Open(_rig.Rhx.Address, _rig.Log, stop.Token);
                for (var block = new SignalBlock(source.Info, 128); source.Read(block, stop.Token);)
                {
                }
            },
            TaskCreationOptions.LongRunning);
        _rig.WaitUntil(() => _rig.Rhx.Heard.Any(commands => commands.Contains(lastCommand)));
        await stop.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => serving);
        Assert.Equal(found, _rig.Rhx.Settings);
    }

    // The rig checks that every value read is that of the channel whose name it has.
    [Theory]
    [InlineData(true, "nothing")]
    [InlineData(false, "nothing")]
    [InlineData(true, "tcpdataoutputenabled")]
    [InlineData(false, "tcpdataoutputenabled")]
    public void OutputsSwappedBetweenRunsAreSetAgainBeforeASampleIsTaken(bool isStopNoticed, string unreadable)
    {
        _rig.Model = new() { Unreadable = [unreadable] };
        _rig.Play();
        _rig.Open("channels=0-3");
        _rig.ReadMore(5000);
        if (isStopNoticed)
        {
            _rig.Rhx.Press("Stop");
            _rig.WaitUntil(() => _rig.LogText.Contains("RHX is stopped"));
        }

        _rig.Rhx.Operate("set runmode stop;set a-002.tcpdataoutputenabled false;set a-005.tcpdataoutputenabled true;set runmode run");
        _rig.ReadUntil(() => _rig.Gaps.Count > 0);
        _rig.ReadMore(1000);
        _rig.Close();

        Assert.Contains("are set again", _rig.LogText);
        Assert.True(Assert.Single(_rig.Gaps).IsEstimate);
        Assert.Equal("Run", _rig.Rhx.RunMode);
    }

    public void Dispose() => _rig.Dispose();
}
