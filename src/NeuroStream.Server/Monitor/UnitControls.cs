using Microsoft.AspNetCore.Http;
using NeuroStream.Pipeline;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Server.BoothMonitor;

/// <summary>What the buttons of the page's units do. They have a route of their own, since a command may hold a whole units file.</summary>
internal static class UnitControls
{
    public static Task HandleAsync(HttpContext http, LivePipeline pipeline) =>
        Controls.HandleAsync<Command>(http, ServiceHost.MaxMessageBytes, command => Task.FromResult(Run(command, pipeline.Sorting)));

    public static async Task SendFileAsync(HttpContext http, LivePipeline pipeline)
    {
        try
        {
            await http.ReplyAsync(StatusCodes.Status200OK, await Task.Run(() => LiveSorting.Require(pipeline.Units).ToJson().TrimEnd()));
        }
        catch (PipelineStateException error)
        {
            await http.RefuseAsync(error);
        }
    }

    private static string Run(Command command, LiveSorting sorting)
    {
        switch (command)
        {
            case { Action: "learn", Seconds: { } seconds }:
                return sorting.Learn(seconds).Message;
            case { Action: "cancel" }:
                sorting.CancelLearning();
                return "No units are being learnt.";
            case { Action: "merge", Units: { } units }:
                return sorting.Merge(units).Message;
            case { Action: "drop", Units: { } units }:
                return sorting.Drop(units).Message;
            case { Action: "load", Text: { } json }:
                return sorting.Load(UnitSet.FromJson(json, command.Name ?? "Units")).Message;
            case { Action: "stop" }:
                return sorting.Stop().Message;
            default:
                throw new InputException(Controls.Unknown);
        }
    }

    private sealed record Command(string? Action, double? Seconds, int[]? Units, string? Text, string? Name);
}
