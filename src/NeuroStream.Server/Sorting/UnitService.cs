using Grpc.Core;
using NeuroStream.Pipeline;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Server;

/// <summary>
/// The proto file says what each call does. A large set takes a while to read or to prepare, so the work leaves the thread that
/// serves every socket.
/// </summary>
internal sealed class UnitService(LivePipeline pipeline) : V1.UnitService.UnitServiceBase
{
    public override Task<V1.GetUnitsResponse> GetUnits(V1.GetUnitsRequest request, ServerCallContext context) =>
        Task.FromResult(UnitMessages.Of(pipeline.Status().Sorting));

    public override Task<V1.GetUnitsFileResponse> GetUnitsFile(V1.GetUnitsFileRequest request, ServerCallContext context) =>
        Task.Run(() => new V1.GetUnitsFileResponse { UnitsJson = LiveSorting.Require(pipeline.Units).ToJson() });

    public override Task<V1.LearnUnitsResponse> LearnUnits(V1.LearnUnitsRequest request, ServerCallContext context)
    {
        double seconds = request.Seconds == 0 ? LiveSorting.DefaultLearningS : request.Seconds;
        return Task.Run(() => new V1.LearnUnitsResponse { Learning = UnitMessages.Of(pipeline.Sorting.Learn(seconds)) });
    }

    public override async Task<V1.CancelLearningResponse> CancelLearning(V1.CancelLearningRequest request, ServerCallContext context)
    {
        await Task.Run(pipeline.Sorting.CancelLearning);
        return new();
    }

    public override Task<V1.MergeUnitsResponse> MergeUnits(V1.MergeUnitsRequest request, ServerCallContext context) =>
        Task.Run(() => new V1.MergeUnitsResponse { Sample = pipeline.Sorting.Merge(request.Units).Sample });

    public override Task<V1.DropUnitsResponse> DropUnits(V1.DropUnitsRequest request, ServerCallContext context) =>
        Task.Run(() => new V1.DropUnitsResponse { Sample = pipeline.Sorting.Drop(request.Units).Sample });

    public override Task<V1.SetUnitsResponse> SetUnits(V1.SetUnitsRequest request, ServerCallContext context) =>
        Task.Run(() => new V1.SetUnitsResponse { Sample = pipeline.Sorting.Load(UnitSet.FromJson(request.UnitsJson)).Sample });

    public override Task<V1.StopSortingResponse> StopSorting(V1.StopSortingRequest request, ServerCallContext context) =>
        Task.Run(() => new V1.StopSortingResponse { Sample = pipeline.Sorting.Stop().Sample });
}
