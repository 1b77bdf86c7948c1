using Grpc.Core;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Server;

/// <summary>The single calls of <c>NeuroStreamService</c>. The proto file says what each does.</summary>
internal sealed partial class ApiService(LivePipeline pipeline, ServerContext server) : V1.NeuroStreamService.NeuroStreamServiceBase
{
    public override Task<V1.GetStatusResponse> GetStatus(V1.GetStatusRequest request, ServerCallContext context)
    {
        var status = Messages.Of(pipeline.Status(), server.Clients.Count);
        status.ClosedLoop = pipeline.Loop is { IsInUse: true } loop ? RuleService.MessageOf(loop.Status()) : null;
        return Task.FromResult(status);
    }

    public override Task<V1.DescribeStreamResponse> DescribeStream(V1.DescribeStreamRequest request, ServerCallContext context) =>
        Task.FromResult(Messages.Of(pipeline.RequireSource(), pipeline.Channels(), pipeline.Profile.Channels));

    public override async Task<V1.MarkResponse> Mark(V1.MarkRequest request, ServerCallContext context)
    {
        var kind = Known((MarkerKind)(request.Kind - 1), "kind", "MARKER_KIND_TRIAL or MARKER_KIND_NOTE");
        var attachTo = Known((AttachTo)request.AttachTo, "attach_to", "ATTACH_TO_NEXT or ATTACH_TO_LAST");
        long? sample = pipeline.Mark(kind, request.Name, request.Attributes, request.HasSample ? request.Sample : null, attachTo);
        if (sample is null)
        {
            return new();
        }

        await pipeline.LateMarkersStored(sample.Value);
        return new() { Sample = sample.Value };
    }

    public override Task<V1.StartAcquisitionResponse> StartAcquisition(V1.StartAcquisitionRequest request, ServerCallContext context) =>
        Task.FromResult(new V1.StartAcquisitionResponse { Sample = pipeline.StartAcquisition() });

    public override Task<V1.StopAcquisitionResponse> StopAcquisition(V1.StopAcquisitionRequest request, ServerCallContext context) =>
        Task.FromResult(new V1.StopAcquisitionResponse { Sample = pipeline.StopAcquisition() });

    public override async Task<V1.StartRecordingResponse> StartRecording(V1.StartRecordingRequest request, ServerCallContext context) =>
        new() { Recording = Messages.Of(await pipeline.StartRecordingAsync(request.Name, request.Metadata)) };

    public override async Task<V1.StopRecordingResponse> StopRecording(V1.StopRecordingRequest request, ServerCallContext context) =>
        new() { Recording = Messages.Of(await pipeline.StopRecordingAsync()) };

    public override Task<V1.GetProfileResponse> GetProfile(V1.GetProfileRequest request, ServerCallContext context) =>
        Task.FromResult(new V1.GetProfileResponse { ProfileJson = pipeline.Profile.ToJson() });

    public override Task<V1.UpdateProfileResponse> UpdateProfile(V1.UpdateProfileRequest request, ServerCallContext context)
    {
        var changed = request switch
        {
            { HasName: true } => pipeline.SwitchProfile(request.Name),
            { HasChangesJson: true } => pipeline.UpdateProfile(request.ChangesJson),
            _ => throw new InputException("The request is empty; set changes_json or name."),
        };
        return Task.FromResult(new V1.UpdateProfileResponse { Sample = changed.Sample, ProfileJson = changed.Profile.ToJson() });
    }

    public override Task<V1.OverruleChannelsResponse> OverruleChannels(V1.OverruleChannelsRequest request, ServerCallContext context)
    {
        var overrule = Known((Overrule)(request.Overrule - 1), "overrule", "OVERRULE_BAD, OVERRULE_GOOD or OVERRULE_AUTOMATIC");
        return Task.FromResult(new V1.OverruleChannelsResponse { Sample = pipeline.OverruleChannels(request.Channels, overrule).Sample });
    }

    public override Task<V1.FreezeThresholdsResponse> FreezeThresholds(V1.FreezeThresholdsRequest request, ServerCallContext context) =>
        Task.FromResult(new V1.FreezeThresholdsResponse { Sample = pipeline.FreezeThresholds(request.Frozen).Sample });

    private static T Known<T>(T value, string field, string choices)
        where T : struct, Enum => Enum.IsDefined(value) ? value : throw new InputException($"{field} is missing or unknown; use {choices}.");
}
