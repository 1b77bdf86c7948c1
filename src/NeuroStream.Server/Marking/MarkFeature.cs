using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using NeuroStream.Pipeline;

namespace NeuroStream.Server.Marking;

/// <summary>Marks trials, notes and another clock's sync edges over plain HTTP, for stimulus programs that have no gRPC.</summary>
internal sealed class MarkFeature : IServerFeature
{
    public void Map(WebApplication app, ServerContext context)
    {
        foreach (string kind in new[] { "trial", "note", "sync" })
        {
            app.MapPost($"/mark/{kind}", http => HandleAsync(http, kind, context.Pipeline)).Needs(Permission.Control);
        }
    }

    private static async Task HandleAsync(HttpContext http, string kind, LivePipeline pipeline)
    {
        http.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = MarkRequest.MaxBytes;
        try
        {
            using var body = new MemoryStream();
            await http.Request.Body.CopyToAsync(body, http.RequestAborted);
            var request = new MarkRequest(kind);
            request.AddText(http.Request.QueryString.Value?.TrimStart('?') ?? "");
            request.AddText(MarkRequest.Decode(body.ToArray()));
            long? sample = request.Mark(pipeline);
            if (sample is not null)
            {
                await pipeline.LateMarkersStored(sample.Value);
            }

            await http.Response.WriteAsJsonAsync(new { sample, time_s = sample / pipeline.Stream!.SampleRateHz }, http.RequestAborted);
        }
        catch (Exception error) when (error.IsRefusal())
        {
            await http.RefuseAsync(error);
        }
        catch (BadHttpRequestException error)
        {
            await http.ReplyAsync(error.StatusCode, $"The request is cut short, or over the limit of {MarkRequest.MaxBytes} bytes.");
        }
    }
}
