using Google.Protobuf;
using Grpc.Core;
using NeuroStream.HardwareSim;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>The simulator's call of the push RPC.</summary>
internal sealed class GrpcPushCall : IPushCall
{
    private readonly AsyncClientStreamingCall<V1.PushFramesRequest, V1.PushFramesResponse> _call;
    private readonly CancellationToken _cancellation;

    /// <summary>Returns once the service has answered. A refusal may show only at a later send.</summary>
    public GrpcPushCall(CallInvoker invoker, StreamInfo stream, CancellationToken cancellation)
    {
        _cancellation = cancellation;
        _call = new V1.PushService.PushServiceClient(invoker).PushFrames(cancellationToken: cancellation);
        var format = new V1.PushFormat
        {
            ChannelCount = stream.ChannelCount,
            SampleRateHz = stream.SampleRateHz,
            SampleType = stream.Format == SampleFormat.Integer16 ? V1.PushSampleType.Int16 : V1.PushSampleType.Float32,
            MicrovoltsPerStep = stream.Channels[0].MicrovoltsPerStep,
        };
        Wait(async () =>
        {
            await _call.RequestStream.WriteAsync(new() { Format = format }, cancellation);
            await _call.ResponseHeadersAsync;
        });
    }

    public void Send(long firstSample, ReadOnlyMemory<byte> frames, IReadOnlyList<Marker> markers) => Wait(() => _call.RequestStream.WriteAsync(new()
    {
        FirstSample = firstSample,
        Samples = UnsafeByteOperations.UnsafeWrap(frames),
        Markers =
        {
            markers.Select(marker => new V1.PushMarker
            {
                Sample = marker.Sample,
                Marker = new() { Kind = (V1.MarkerKind)(marker.Kind + 1), Name = marker.Name, Attributes = { marker.Attributes.ToDictionary() } },
            }),
        },
    }));

    public void Complete() => Wait(async () =>
    {
        await _call.RequestStream.CompleteAsync();
        await _call.ResponseAsync;
    });

    public void Dispose() => _call.Dispose();

    private void Wait(Func<Task> step)
    {
        try
        {
            step().GetAwaiter().GetResult();
        }
        catch (RpcException error)
        {
            _call.Dispose();
            _cancellation.ThrowIfCancellationRequested();
            string cause = error.Status.DebugException?.GetBaseException().Message ?? error.Status.Detail;
            throw error.Status is { DebugException: not null } or { StatusCode: StatusCode.Unavailable }
                ? new IOException($"the service cannot be reached ({cause.TrimEnd('.')}); start it with --source push://.", error)
                : new InputException($"the service refused the frames. {cause}", error);
        }
    }
}
