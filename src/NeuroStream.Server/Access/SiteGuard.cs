using System.Net;
using Microsoft.AspNetCore.Http;

namespace NeuroStream.Server;

/// <summary>Keeps other web sites that are open in the experimenter's browser away from every web route.</summary>
internal sealed class SiteGuard(ServerSettings settings)
{
    // With no Trusted Types policy allowed, the browser refuses to turn any string into markup.
    private const string Policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'";

    public Task InvokeAsync(HttpContext http, RequestDelegate next)
    {
        var headers = http.Response.Headers;
        headers.ContentSecurityPolicy = Policy;
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";
        headers["Referrer-Policy"] = "same-origin";
        headers["Cross-Origin-Resource-Policy"] = "same-origin";
        if (!IsOwnName(http.Request.Host.Host))
        {
            string remedy = settings.IsLoopback ? "use localhost or 127.0.0.1" : "use its IP address, or give it a token or a certificate for that name";
            return http.ReplyAsync(StatusCodes.Status403Forbidden, $"The service does not answer to this host name; {remedy}.");
        }

        return IsFromAnotherSite(http.Request)
            ? http.ReplyAsync(StatusCodes.Status403Forbidden, "Other web sites may not use the service; open its own page.")
            : next(http);
    }

    /// <summary>A site can point its own name at this machine (DNS rebinding), so only names that no site can own are answered.</summary>
    internal bool IsOwnName(string host)
    {
        var kind = Uri.CheckHostName(host);
        if (kind is UriHostNameType.IPv4 or UriHostNameType.IPv6 || host.Equals("localhost", StringComparison.OrdinalIgnoreCase))
        {
            return true;
        }

        if (kind == UriHostNameType.Dns && settings.Certificate?.MatchesHostname(host) == true)
        {
            return true;
        }

        // On a network the service cannot know all its names, but a rebound site would not have the token.
        return !settings.IsLoopback && (settings.Access.NeedsToken || !host.Contains('.', StringComparison.Ordinal)
            || host.EndsWith(".local", StringComparison.OrdinalIgnoreCase) || host.Equals(Dns.GetHostName(), StringComparison.OrdinalIgnoreCase));
    }

    private static bool IsFromAnotherSite(HttpRequest request)
    {
        if (request.Headers.Origin is { Count: > 0 } origin)
        {
            return !string.Equals(origin, $"{request.Scheme}://{request.Headers.Host}", StringComparison.OrdinalIgnoreCase);
        }

        // Images and scripts are fetched without an Origin. A link from a lab's wiki is welcome.
        bool isLink = HttpMethods.IsGet(request.Method) && request.Headers["Sec-Fetch-Dest"] == "document";
        return !isLink && request.Headers["Sec-Fetch-Site"] is ["cross-site" or "same-site"];
    }
}
