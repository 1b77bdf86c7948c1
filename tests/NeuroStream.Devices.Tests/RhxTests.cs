using System.Net;
using System.Net.Sockets;
using System.Text;
using Microsoft.Extensions.Time.Testing;
using NeuroStream.Devices.Intan;
using NeuroStream.Devices.Links;
using NeuroStream.HardwareSim;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Tests;

public sealed class RhxTests : IDisposable
{
    private readonly RhxRig _rig = new();

    [Theory]
    [InlineData("Record")]
    [InlineData("Trigger")]
    [InlineData("Run")]
    public void ARunInProgressIsJoinedAndLeftAsItWas(string mode)
    {
        _rig.Play();
        _rig.Rhx.Press(mode);
        _rig.Open();
        _rig.Release();
        _rig.ReadMore(3000);
        _rig.Close();

        Assert.Equal(mode, _rig.Rhx.RunMode);
        Assert.DoesNotContain(_rig.Rhx.Heard, commands => commands.Contains("set runmode") || commands.Contains("set tcpnumberdatablocks"));
        Assert.Contains("sends 10 blocks", _rig.LogText);
    }

    [Theory]
    [InlineData("Run", "Stop")]
    [InlineData("Record", "Record")]
    public void ItsOwnRunIsStoppedAtTheEndUnlessItBecameARecording(string mode, string afterwards)
    {
        _rig.Play();
        _rig.Open();
        _rig.ReadMore(1000);
        _rig.Rhx.Press(mode);
        _rig.Close();

        Assert.Equal(afterwards, _rig.Rhx.RunMode);
    }

    [Fact]
    public void AnOperatorWhoStopsRhxIsNotOverruled()
    {
        _rig.Play();
        _rig.Open();
        _rig.ReadMore(1000);
        _rig.Rhx.Press("Stop");
        _rig.WaitUntil(() => _rig.LogText.Contains("RHX is stopped"));
        _rig.Rhx.Press("Record");
        _rig.ReadUntil(() => _rig.Gaps.Count > 0);

        Assert.Equal(("RHX was stopped", true), (_rig.Gaps[0].Cause, _rig.Gaps[0].IsEstimate));
        Assert.Single(_rig.Rhx.Heard, commands => commands.Contains("set runmode"));
    }

    [Theory]
    [InlineData("0-1,127,129")]
    [InlineData("A-000-A-001,A-127,B-001")]
    public void ChosenChannelsSpanPortsAndKeepTheirNames(string channels)
    {
        _rig.Columns = [0, 1, 127, 129];
        _rig.Play(channels: 130, rateHz: 10_000 / 3.0);
        _rig.Open($"channels={channels}");
        _rig.ReadMore(256);

        Assert.Equal(["A-000", "A-001", "A-127", "B-001"], _rig.Source.Info.Channels.Select(channel => channel.Name));
        Assert.Equal(10_000 / 3.0, _rig.Source.Info.SampleRateHz);
    }

    [Fact]
    public void AnEdgeInsideAGapIsANoteAndNotAnEdge()
    {
        // Samples 5248 to 5375 are lost, and with them the rise at 5337.
        _rig.Play(new() { Faults = [new(FaultKind.Loss, 5248, 128)] });
        _rig.Open();
        _rig.ReadMore(6000);

        Assert.Equal(
            [new(5376, MarkerKind.Note, "DIGITAL-IN-03 went high during the gap"), new(5437, MarkerKind.TtlFall, "DIGITAL-IN-03")],
            _rig.Markers.Where(marker => marker.Sample is > 5000 and < 6000));
    }

    [Fact]
    public void APortThatNobodyHasOpenedSaysWhatToPress()
    {
        using var bound = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        bound.Bind(new IPEndPoint(IPAddress.Loopback, 0));

        var error = Assert.Throws<InputException>(() => DeviceSources.Open($"intan-rhx://{bound.LocalEndPoint}?wait=0", _rig.Log, _rig.Timeout));
        Assert.Contains("Remote TCP Control", error.Message);
    }

    [Fact]
    public void AnotherProgramsDataConnectionIsLeftAlone()
    {
        using var waveforms = new OneClientPort(0);
        using var commands = new OneClientPort(0);
        using var other = new TcpClient();
        waveforms.Listen();
        commands.Listen();
        other.Connect(IPAddress.Loopback, waveforms.Port);
        var state = new RhxState(2, 30_000, waveforms);
        state.Obey("set a-001.tcpdataoutputenabled true");
        var opening = Task.Run(() => DeviceSources.Open($"intan-rhx://127.0.0.1:{commands.Port}", _rig.Log, _rig.Timeout));
        _rig.WaitUntil(() =>
        {
            byte[] buffer = new byte[2000];
            if (commands.Client is { Available: > 0 } client)
            {
                client.Send(Encoding.ASCII.GetBytes(state.Obey(Encoding.ASCII.GetString(buffer, 0, client.Receive(buffer)))));
            }

            return opening.IsCompleted;
        });

        Assert.Contains("another program is reading", opening.Exception?.InnerException?.Message);
        Assert.Equal([1], state.EnabledChannels);
    }

    // Built by hand from the published layout: magic, then 128 frames of counter, one channel and the digital word.
    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(5000)]
    public void BlocksAreFoundHoweverTheBytesAreCut(int pieceBytes)
    {
        static byte[] Block(int first) =>
            [0x08, 0x7A, 0xF0, 0x2E, .. Enumerable.Range(first, 128).SelectMany(n => BitConverter.GetBytes(n).Concat<byte>([0x01, 0x80, 0, 0]))];
        byte[] stream = [0x08, 0x7A, .. Block(0), .. Block(128)[..500], .. Block(256), .. Block(384)];
        var info = StreamInfo.Uniform("test", 30_000, 1, SampleFormat.Integer16);
        var (queue, decoder, block) = (new FrameQueue(info, 1000), new RhxDecoder(1, 1), new SignalBlock(info, 1000));
        var timeline = new DeviceTimeline(info, queue, new FakeTimeProvider());
        foreach (byte[] piece in stream.Chunk(pieceBytes))
        {
            piece.CopyTo(decoder.FreeSpace);
            decoder.Decode(piece.Length, timeline);
        }

        queue.Read(block, _rig.Timeout);
        Assert.Equal(Enumerable.Repeat((short)1, 128), block.Integers.ToArray());
        queue.Read(block, _rig.Timeout);
        Assert.Equal((256, 256, "RHX sent a malformed block"), (block.FirstSample, block.FrameCount, block.GapCause));

        // The same bytes under another layout give no sample at all.
        var wrong = new RhxDecoder(2, 1);
        Assert.Throws<IOException>(() =>
        {
            for (int i = 0; i < 10; i++)
            {
                stream.CopyTo(wrong.FreeSpace);
                wrong.Decode(stream.Length, timeline);
            }
        });
        Assert.Equal(512, timeline.NextSample);
    }

    public void Dispose() => _rig.Dispose();
}
