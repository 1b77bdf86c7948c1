using Google.Protobuf;
using NeuroStream.Client;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests.Service;

public sealed class PushTests
{
    [Fact]
    public async Task ASenderThatOutrunsTheServiceWaitsAndIsAnsweredOnceAllIsAcquired()
    {
        const int Channels = 32, Frames = 250_000, Messages = 4;
        using var folder = new TempFolder();

        // Blocks of one frame make the service the slower side, and the messages are twice what its queue holds.
        using var service = await ServeProcess.Start("--source", "push://", "--record", folder["session"], "--block", 1);
        using var client = new NeuroStreamClient(service.Address);
        using var call = new V1.PushService.PushServiceClient(client.Invoker).PushFrames();
        var format = new V1.PushFormat { ChannelCount = Channels, SampleRateHz = 25_000, SampleType = V1.PushSampleType.Int16, MicrovoltsPerStep = 1 };
        var samples = ByteString.CopyFrom(new byte[Frames * Channels * sizeof(short)]);
        for (int message = 0; message < Messages; message++)
        {
            await call.RequestStream.WriteAsync(new() { Format = format, FirstSample = message * Frames, Samples = samples });
        }

        await call.RequestStream.CompleteAsync();
        long answered = (await call.ResponseAsync.WaitAsync(Eventually.Patience)).FrameCount;
        long acquired = (await service.Api.GetStatusAsync(new())).Frames;
        await service.Api.StopRecordingAsync(new());

        var session = new SessionReader(folder["session"]);
        Assert.Equal([Messages * Frames], new[] { answered, acquired, session.FrameCount, session.EndSample }.Distinct());
    }
}
