using System.CommandLine;
using Microsoft.Extensions.DependencyInjection;
using NeuroStream.Devices.Links;
using NeuroStream.Devices.Push;
using NeuroStream.Server;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>Joins the server's push RPC to the <c>push://</c> source.</summary>
internal sealed class PushSourceFeature : IServeFeature, IPushInlet
{
    private readonly TaskCompletionSource<PushDevice?> _device = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public void AddOptions(Command serve)
    {
    }

    public void Prepare(ServeContext context) => context.Services.AddSingleton<IPushInlet>(this);

    public void DeviceCreated(IDevice device) => _device.SetResult(device as PushDevice);

    public void SourceOpened(ServeContext context, ISignalSource source) => _device.TrySetResult(null);

    public async Task<IPushSender> AdmitAsync(StreamInfo stream, CancellationToken cancellation)
    {
        var device = await _device.Task.WaitAsync(cancellation) ?? throw new InputException(PushService.NotPushSource);
        return new Sender(await Task.Run(() => device.Admit(stream), cancellation));
    }

    private sealed class Sender(PushDevice.Sender sender) : IPushSender
    {
        public bool IsReadyFor(int bytes) => sender.IsReadyFor(bytes);

        public void Write(long firstSample, ReadOnlySpan<byte> frames, IReadOnlyList<Marker> markers) => sender.Write(firstSample, frames, markers);

        public void Dispose() => sender.Dispose();
    }
}
