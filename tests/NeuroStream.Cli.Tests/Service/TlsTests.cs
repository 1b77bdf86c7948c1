using System.Security.Cryptography.X509Certificates;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests.Service;

public sealed class TlsTests
{
    private const string Read = "read-token-for-tests";

    [Fact]
    public async Task TheCommandsSpeakTlsWithTokensFromFilesAndNeverPrintThem()
    {
        using var folder = new TempFolder();
        using var certificate = TestCertificate.SelfSigned();
        File.WriteAllText(folder["cert.pem"], certificate.ExportCertificatePem());
        File.WriteAllText(folder["key.pem"], certificate.GetECDsaPrivateKey()!.ExportPkcs8PrivateKeyPem());
        File.WriteAllText(folder["token"], Read + "\r\n", System.Text.Encoding.Unicode);
        using var service = await ServeProcess.Start(
            "--stopped", "--tls-cert", folder["cert.pem"], "--tls-key", folder["key.pem"], "--read-token-file", folder["token"]);

        Assert.Equal("https", service.Address.Scheme);
        Assert.Contains(
            "stopped", await Command.Succeed("status", "--server", service.Address, "--ca-cert", folder["cert.pem"], "--token-file", folder["token"]));
        Assert.Contains("--token-file", await Command.Refuse("status", "--server", service.Address, "--ca-cert", folder["cert.pem"]));
        Assert.Contains("TLS failed", await Command.Refuse("status", "--server", service.Address, "--token-file", folder["token"]));
        await service.Kill();
        Assert.DoesNotContain(Read, service.Text);
    }
}
