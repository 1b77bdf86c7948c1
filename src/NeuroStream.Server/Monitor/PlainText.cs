using Microsoft.AspNetCore.Http;

namespace NeuroStream.Server.BoothMonitor;

internal static class PlainText
{
    public static Task ReplyAsync(this HttpContext http, int status, string message)
    {
        http.Response.StatusCode = status;
        http.Response.ContentType = "text/plain; charset=utf-8";
        return http.Response.WriteAsync(message + "\n");
    }
}
