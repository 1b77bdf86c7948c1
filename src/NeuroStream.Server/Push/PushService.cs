using Grpc.Core;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Server;

internal sealed class PushService(ServerContext server, IPushInlet? inlet = null) : V1.PushService.PushServiceBase
{
    public const string NotPushSource = "The service's source is not push://; start it with --source push://.";

    private const int MaxMarkersPerMessage = 10_000;
    private const int RetryMs = 2;

    public override async Task<V1.PushFramesResponse> PushFrames(IAsyncStreamReader<V1.PushFramesRequest> requestStream, ServerCallContext context)
    {
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(context.CancellationToken, server.Stopping);
        try
        {
            long frameCount = await ReceiveAsync(requestStream, context, ending.Token);

            // The answer is a promise, so it waits until nothing can keep these frames from the recording.
            return await server.Pipeline.CatchUpAsync(ending.Token) ? new() { FrameCount = frameCount } : throw new OperationCanceledException();
        }
        catch (OperationCanceledException) when (!context.CancellationToken.IsCancellationRequested)
        {
            throw new RpcException(new(StatusCode.Unavailable, "The service is ending."));
        }
    }

    private static StreamInfo Describe(V1.PushFormat? format)
    {
        if (format is not { SampleType: V1.PushSampleType.Int16 or V1.PushSampleType.Float32, MicrovoltsPerStep: >= 1e-12 and <= 1e12 })
        {
            throw new InputException("A call's first message must have a format, with a sample_type and a microvolts_per_step above 0.");
        }

        var type = format.SampleType == V1.PushSampleType.Int16 ? SampleFormat.Integer16 : SampleFormat.FloatingPoint32;
        return StreamInfo.Uniform("format", format.SampleRateHz, format.ChannelCount, type, format.MicrovoltsPerStep);
    }

    private static Marker[] MarkersOf(V1.PushFramesRequest request, StreamInfo stream)
    {
        Marker Convert(V1.PushMarker pushed)
        {
            var kind = (MarkerKind)((pushed.Marker?.Kind ?? default) - 1);
            if (pushed.Marker is not { } marker || !Enum.IsDefined(kind))
            {
                throw new InputException("A marker has no kind; give one, such as MARKER_KIND_TRIAL.");
            }

            return MarkerLimits.Check(new(pushed.Sample, kind, marker.Name), marker.Attributes, request.FirstSample, stream);
        }

        return request.Markers.Count switch
        {
            0 => [],
            <= MaxMarkersPerMessage => [.. request.Markers.Select(Convert).OrderBy(marker => marker.Sample)],
            _ => throw new InputException($"A message has {request.Markers.Count} markers, and the limit is {MaxMarkersPerMessage}; send shorter messages."),
        };
    }

    private async Task<long> ReceiveAsync(IAsyncStreamReader<V1.PushFramesRequest> requests, ServerCallContext context, CancellationToken ending)
    {
        var format = await requests.MoveNext(ending) ? requests.Current.Format : null;
        var stream = Describe(format);
        using var sender = await AdmitAsync(stream, ending);
        await context.WriteResponseHeadersAsync([]);
        long frameCount = 0;
        do
        {
            var request = requests.Current;
            if (request.Format is not null && !request.Format.Equals(format))
            {
                throw new InputException("The format changed in mid-call; a session keeps one channel count, rate, type and scale.");
            }

            if (!request.Samples.IsEmpty || request.Markers.Count > 0)
            {
                var markers = MarkersOf(request, stream);
                if (markers.Length > 0 && markers[^1].Sample > request.FirstSample + (request.Samples.Length / stream.BytesPerFrame))
                {
                    server.Pipeline.RequireRoomAhead();
                }

                while (!sender.IsReadyFor(request.Samples.Length) || server.Pipeline.IsRecorderNearlyFull)
                {
                    await Task.Delay(RetryMs, ending);
                }

                sender.Write(request.FirstSample, request.Samples.Span, markers);
                frameCount += request.Samples.Length / stream.BytesPerFrame;
            }
        }
        while (await requests.MoveNext(ending));

        return frameCount;
    }

    private async Task<IPushSender> AdmitAsync(StreamInfo stream, CancellationToken ending)
    {
        try
        {
            return await (inlet ?? throw new InputException(NotPushSource)).AdmitAsync(stream, ending);
        }
        catch (InputException refusal)
        {
            throw new PipelineStateException(refusal.Message, refusal);
        }
    }
}
