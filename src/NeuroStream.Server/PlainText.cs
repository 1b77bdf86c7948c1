using Microsoft.AspNetCore.Http;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Server;

/// <summary>How every web route answers a person.</summary>
internal static class PlainText
{
    public static Task ReplyAsync(this HttpContext http, int status, string message)
    {
        http.Response.StatusCode = status;
        http.Response.ContentType = "text/plain; charset=utf-8";
        return http.Response.WriteAsync(message + "\n");
    }

    /// <summary>Whether the message is meant for the user. Any other exception stays hidden from clients.</summary>
    public static bool IsRefusal(this Exception error) => error is InputException or PipelineStateException;

    public static Task RefuseAsync(this HttpContext http, Exception refusal) =>
        http.ReplyAsync(refusal is InputException ? StatusCodes.Status400BadRequest : StatusCodes.Status409Conflict, refusal.Message);
}
