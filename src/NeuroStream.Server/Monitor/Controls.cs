using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.DependencyInjection;
using NeuroStream.Experiments;
using NeuroStream.Pipeline;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Server.BoothMonitor;

/// <summary>What the page's buttons do. The reply is a sentence for the experimenter, whether it worked or not.</summary>
internal static class Controls
{
    /// <summary>Offered among the profiles, since one from a file could not otherwise be had back without a restart.</summary>
    public const string AsStarted = "as started";

    public const string Unknown = "The command is unknown or lacks a value; reload the page.";

    private const int MaxBodyBytes = 64 << 10;

    public static Task HandleAsync(HttpContext http, LivePipeline pipeline) =>
        HandleAsync<Command>(http, MaxBodyBytes, command => RunAsync(command, pipeline, http.RequestServices));

    /// <summary>Reads a command of at most so many bytes, and replies with what <paramref name="run"/> says of it.</summary>
    public static async Task HandleAsync<TCommand>(HttpContext http, int maxBytes, Func<TCommand, Task<string>> run)
    {
        // A form on another site cannot send this type, which holds even in a browser that sends no Origin.
        if (!http.Request.HasJsonContentType())
        {
            await http.ReplyAsync(StatusCodes.Status415UnsupportedMediaType, "Send a command as application/json.");
            return;
        }

        http.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = maxBytes;
        try
        {
            var command = await JsonSerializer.DeserializeAsync<TCommand>(http.Request.Body, FrameWriter.Json, http.RequestAborted)
                ?? throw new JsonException();

            // A command may wait for the denoiser or the disk, and this may be the thread that serves every socket.
            await http.ReplyAsync(StatusCodes.Status200OK, await Task.Run(() => run(command)));
        }
        catch (Exception error) when (error.IsRefusal())
        {
            await http.RefuseAsync(error);
        }
        catch (Exception error) when (error is JsonException or BadHttpRequestException)
        {
            await http.ReplyAsync(StatusCodes.Status400BadRequest, $"The command is not valid JSON of at most {maxBytes} bytes; reload the page.");
        }
    }

    private static async Task<string> RunAsync(Command command, LivePipeline pipeline, IServiceProvider services)
    {
        switch (command)
        {
            case { Action: "startRecording" }:
                return $"Recording to {(await pipeline.StartRecordingAsync(command.Text?.Trim())).Folder}";
            case { Action: "stopRecording", Text: { } folder } when pipeline.Status().Recording is { } present && present.Folder != folder:
                throw new PipelineStateException("Another recording has begun since you were asked, and it was not stopped.");
            case { Action: "stopRecording" }:
                return $"Saved in {(await pipeline.StopRecordingAsync()).Folder}";
            case { Action: "startAcquisition" }:
                pipeline.StartAcquisition();
                return "Acquisition has started.";
            case { Action: "overrule", Overrule: { } overrule } when Enum.IsDefined(overrule) && (command.Channel is not null || command.Channels is not null):
                return Overruled(pipeline, command.Channel is { } channel ? [channel] : command.Channels ?? [], overrule);
            case { Action: "threshold", Sigma: { } sigma }:
                pipeline.UpdateProfile(profile => profile with { Detection = profile.Detection with { ThresholdSigma = sigma } });
                return $"The threshold is {sigma} times the noise.";
            case { Action: "freeze", Frozen: { } isFrozen }:
                pipeline.FreezeThresholds(isFrozen);
                return isFrozen ? "Thresholds are frozen." : "Thresholds follow the noise.";
            case { Action: "profile", Text: AsStarted }:
                return $"The profile is {pipeline.RestoreProfile().Profile.Name}, as the service was started.";
            case { Action: "profile", Text: { } name }:
                return $"The profile is {pipeline.SwitchProfile(name).Profile.Name}.";
            case { Action: "note", Text: { } text } when !string.IsNullOrWhiteSpace(text):
                return Note(pipeline, text.Trim());
            case { Action: "resetAnswers" }:
                services.GetRequiredService<LiveAnswers>().Reset();
                return "The averages start again from the next trial.";
            case { Action: "arm" } when !services.GetRequiredService<AccessPolicy>().NeedsToken:
                throw new PipelineStateException(RuleService.NeedsToken);
            case { Action: "arm" } when pipeline.Loop is { } loop:
                loop.Arm();
                return "The rules are armed. Esc disarms them.";
            case { Action: "disarm" } when pipeline.Loop is { } loop:
                loop.Disarm();
                return "The rules are disarmed.";
            default:
                throw new InputException(Unknown);
        }
    }

    private static string Overruled(LivePipeline pipeline, int[] channels, Overrule overrule)
    {
        pipeline.OverruleChannels(channels, overrule);
        string names = Wording.List(channels.Select(channel => pipeline.Stream!.Channels[channel].Name));
        string judged = overrule == Overrule.Automatic ? "judged by the signal" : $"marked {overrule.Label()}";
        return $"{names} {(channels.Length == 1 ? "is" : "are")} {judged}.";
    }

    private static string Note(LivePipeline pipeline, string text)
    {
        double timeS = pipeline.Mark(MarkerKind.Note, text)!.Value / pipeline.Stream!.SampleRateHz;
        return pipeline.Status().Recording is null ? $"Noted at {timeS:F1} s, but not saved: nothing is being recorded." : $"Noted at {timeS:F1} s.";
    }

    private sealed record Command(string? Action, string? Text, int? Channel, int[]? Channels, Overrule? Overrule, double? Sigma, bool? Frozen);
}
