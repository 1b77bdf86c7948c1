using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;
using NeuroStream.Signals;

namespace NeuroStream.Server;

/// <summary>Each includes the ones before it.</summary>
internal enum Permission
{
    None,
    Read,
    Control,
}

/// <summary>What a token allows. Only hashes are kept, so that a token cannot reach a log, and comparing takes the same time whatever its length.</summary>
internal sealed class AccessPolicy
{
    private const int MinTokenLength = 16;
    private const int MaxTokenLength = 1024;
    private const string Scheme = "Bearer ";

    private readonly byte[]? _readHash;
    private readonly byte[]? _controlHash;

    /// <summary>With neither token, anyone may do anything. With either, nobody without one may do anything.</summary>
    /// <exception cref="InputException">The two are the same.</exception>
    public AccessPolicy(string? readToken, string? controlToken)
    {
        if (readToken is not null && readToken == controlToken)
        {
            throw new InputException("The read token and the control token are the same, so every reader could control the service; make them differ.");
        }

        _readHash = readToken is null ? null : Hash(readToken);
        _controlHash = controlToken is null ? null : Hash(controlToken);
    }

    public static AccessPolicy Open { get; } = new(null, null);

    public bool NeedsToken => _readHash is not null || _controlHash is not null;

    /// <summary>Trims a token and checks that it is hard to guess and fits in a header.</summary>
    /// <param name="text">As read.</param>
    /// <param name="origin">The file or variable that it came from, for the message.</param>
    public static string CheckToken(string text, string origin) =>
        text.Trim() is { Length: >= MinTokenLength and <= MaxTokenLength } token && !token.AsSpan().ContainsAnyExceptInRange('!', '~')
            ? token
            : throw new InputException(
                $"{origin}: a token is one word of {MinTokenLength} to {MaxTokenLength} ASCII characters; make one with `openssl rand -hex 24`.");

    public Permission PermissionOf(string? token)
    {
        if (!NeedsToken)
        {
            return Permission.Control;
        }

        byte[] hash = Hash(token ?? "");
        bool controls = CryptographicOperations.FixedTimeEquals(hash, _controlHash);
        bool reads = CryptographicOperations.FixedTimeEquals(hash, _readHash);
        if (controls)
        {
            return Permission.Control;
        }

        return reads ? Permission.Read : Permission.None;
    }

    /// <summary>By the request's <c>Authorization: Bearer</c> header.</summary>
    public Permission PermissionOf(HttpRequest request) =>
        PermissionOf(request.Headers.Authorization is [{ } header] && header.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase)
            ? header[Scheme.Length..].Trim()
            : null);

    private static byte[] Hash(string token) => SHA256.HashData(Encoding.UTF8.GetBytes(token));
}
