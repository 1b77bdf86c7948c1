using NeuroStream.Pipeline;

namespace NeuroStream.Server;

/// <summary>Units as they go on the wire.</summary>
internal static class UnitMessages
{
    public static V1.GetUnitsResponse Of(SortingStatus status) =>
        new() { Units = { status.Units.Select(Of) }, FromSample = status.FromSample, Learning = Of(status.Learning) };

    public static V1.Learning? Of(LearningStatus? status) => status is null ? null : new()
    {
        Stage = (V1.LearningStage)(status.Stage + 1),
        CollectedS = status.CollectedS,
        WantedS = status.WantedS,
        Message = status.Message,
    };

    private static V1.Unit Of(UnitStatus status) => new()
    {
        Number = status.Unit.Number,
        Channel = status.Unit.MainChannel,
        Single = status.Unit.IsSingle,
        MixtureReason = status.Unit.MixtureReason ?? "",
        AmplitudeUv = status.Unit.AmplitudeUv,
        SignalToNoise = status.Unit.SignalToNoise,
        RefractoryViolations = status.Unit.RefractoryViolations,
        Isolation = status.Unit.Isolation,
        State = (V1.UnitState)(status.Reading.State + 1),
        Spikes = status.Spikes,
        RateHz = status.RateHz,
        Scale = status.Reading.Scale,
        Residual = status.Reading.Residual,
    };
}
