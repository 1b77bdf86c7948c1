using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using NeuroStream.Recordings.Tables;
using NeuroStream.Server;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>Tokens and certificates. They come from files or the environment, since a command line is visible to every user.</summary>
internal static class Secrets
{
    public const string ReadVariable = "NEUROSTREAM_READ_TOKEN";
    public const string ControlVariable = "NEUROSTREAM_CONTROL_TOKEN";
    public const string ClientVariable = "NEUROSTREAM_TOKEN";
    private const string PasswordVariable = "NEUROSTREAM_TLS_PASSWORD";

    /// <summary>From the file, or without one from the variable. An empty variable is an error, lest a script's slip leave the service open.</summary>
    public static string? Token(string? path, string variable)
    {
        string? text = path is null ? Environment.GetEnvironmentVariable(variable) : TextFile.ReadAllText(path);
        return text is null ? null : AccessPolicy.CheckToken(text, path ?? variable);
    }

    public static (X509Certificate2? Certificate, X509Certificate2Collection? Chain) LoadServerCertificate(string path, string? keyPath)
    {
        string? password = Environment.GetEnvironmentVariable(PasswordVariable);
        try
        {
            var all = IsPem(path) ? LoadPem(path, keyPath, password) : X509CertificateLoader.LoadPkcs12CollectionFromFile(path, password);
            var own = all.FirstOrDefault(certificate => certificate.HasPrivateKey) ?? throw new CryptographicException("It holds no private key.");
            all.Remove(own);
            if (own.NotAfter < DateTime.Now)
            {
                Log.Warning($"{path}: the certificate expired on {own.NotAfter:yyyy-MM-dd}, so clients will refuse it.");
            }

            return (own, all);
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            throw new InputException(
                $"--tls-cert {path} cannot be used ({error.Message.TrimEnd('.')}); "
                + $"give PEM with --tls-key, or PKCS #12, and any password in {PasswordVariable}.",
                error);
        }
    }

    public static X509Certificate2Collection LoadTrusted(string path)
    {
        try
        {
            var trusted = IsPem(path) ? ReadPem(path) : [X509CertificateLoader.LoadCertificateFromFile(path)];
            return trusted.Count > 0 ? trusted : throw new CryptographicException();
        }
        catch (CryptographicException error)
        {
            throw new InputException($"--ca-cert {path} holds no certificate; give the service's, or its authority's, as PEM.", error);
        }
    }

    private static bool IsPem(string path)
    {
        using var file = TextFile.OpenBytes(path);
        Span<byte> head = stackalloc byte[4096];
        return head[..file.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)].IndexOf("-----BEGIN"u8) >= 0;
    }

    private static X509Certificate2Collection ReadPem(string path)
    {
        var all = new X509Certificate2Collection();
        all.ImportFromPem(TextFile.ReadAllText(path));
        return all;
    }

    private static X509Certificate2Collection LoadPem(string path, string? keyPath, string? password)
    {
        string text = TextFile.ReadAllText(path), key = keyPath is null ? text : TextFile.ReadAllText(keyPath);
        using var own = key.Contains("ENCRYPTED PRIVATE KEY", StringComparison.Ordinal)
            ? X509Certificate2.CreateFromEncryptedPem(text, key, password)
            : X509Certificate2.CreateFromPem(text, key);
        var all = ReadPem(path);

        // TLS on Windows cannot use a key that exists only in memory, as one read from PEM does.
        all[0] = X509CertificateLoader.LoadPkcs12(own.Export(X509ContentType.Pkcs12), null);
        return all;
    }
}
