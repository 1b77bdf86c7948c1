using Microsoft.AspNetCore.Http;

namespace NeuroStream.Server.BoothMonitor;

/// <summary>The page's files, which are embedded in this assembly.</summary>
internal static class PageFiles
{
    /// <summary>Changes with the program, so that a page left open over an upgrade knows to reload.</summary>
    public static Guid Build => typeof(PageFiles).Module.ModuleVersionId;

    public static async Task SendAsync(HttpContext http, string name)
    {
        await using var file = typeof(PageFiles).Assembly.GetManifestResourceStream($"monitor/{name}");
        if (file is null)
        {
            await http.ReplyAsync(StatusCodes.Status404NotFound, "There is no such file; the monitor is at /.");
            return;
        }

        http.Response.ContentLength = file.Length;
        http.Response.ContentType = Path.GetExtension(name) switch
        {
            ".html" => "text/html; charset=utf-8",
            ".css" => "text/css; charset=utf-8",
            ".svg" => "image/svg+xml",
            _ => "text/javascript; charset=utf-8",
        };
        await file.CopyToAsync(http.Response.Body, http.RequestAborted);
    }
}
